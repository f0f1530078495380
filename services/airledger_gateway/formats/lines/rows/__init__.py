"""Reads the rows of a planned table into entries, one for each emission. Start from `views.read`."""
