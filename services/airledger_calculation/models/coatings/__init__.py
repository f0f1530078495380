"""The parts of the coating model."""
