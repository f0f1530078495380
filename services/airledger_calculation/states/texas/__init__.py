"""Emissions as Texas lists them. Start from `itemised_emissions.itemise`."""
