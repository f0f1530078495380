"""`make bench`. Each module with a `run(scale)` yields `harness.Result` rows."""
