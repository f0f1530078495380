"""The calculation service: estimates, totals and checks, as pure functions behind servicers."""
