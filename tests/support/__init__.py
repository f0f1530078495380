"""What the tests share: servers, databases and small helpers."""
