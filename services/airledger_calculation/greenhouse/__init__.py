"""Greenhouse gases: Tier 1 from fuel, and CO2 equivalent."""
