"""Turbines' hourly files. Start from `reading.read_parts`."""
