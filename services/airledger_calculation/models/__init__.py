"""Source models: tanks, leaks, flares and the like. Each is a module in `kinds`. See docs/architecture.md."""
