"""The parts of the stack test model."""
