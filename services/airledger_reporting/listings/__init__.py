"""Filters, groups and totals emissions into tables."""
