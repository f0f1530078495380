"""Bulk numbers as numpy arrays and column messages."""
