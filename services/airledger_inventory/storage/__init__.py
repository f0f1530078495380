"""Tables, migrations and SQL."""
