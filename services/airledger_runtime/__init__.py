"""What every service shares: settings, the server, callers, logs and calls to other services."""
