"""Proofs under faults and load. Each stays on loopback, stops by itself, and fails with an AssertionError."""
