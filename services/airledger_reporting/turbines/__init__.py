"""Reports on turbine analyses."""
