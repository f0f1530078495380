"""Calculations for one state's forms."""
