"""Takes lines of inputs through the equations, and words what is wrong with any. Start from `estimate.estimate`."""
