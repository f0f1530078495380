"""Accounts for all that a file holds: counts each emission once, checks its totals, and names what is not read."""
