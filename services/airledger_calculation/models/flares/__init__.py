"""The parts of the flare model."""
