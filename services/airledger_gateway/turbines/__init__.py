"""Turbines' hourly files. Start from `uploads.read_parts`."""
