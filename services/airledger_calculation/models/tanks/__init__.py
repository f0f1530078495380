"""The parts of the tank model, which roof landings share."""
