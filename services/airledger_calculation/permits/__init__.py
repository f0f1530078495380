"""Permit limits, rolling totals and potential to emit."""
