"""The parts of the equipment leak model."""
