"""Hourly emissions from annual tons and schedules."""
