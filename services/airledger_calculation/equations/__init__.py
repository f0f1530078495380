"""The equations: pure functions of numbers and arrays, each with its units, its range and its source.

They make no calls and report no findings. Their callers check that each input is in range. Start from `emissions`.
docs/model.md says what the COMPASS-EI manual is.
"""
