"""Turbine NOx compliance. Start from `analysis.analyze`."""
