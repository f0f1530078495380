"""Totals by category, pollutant, source and point."""
