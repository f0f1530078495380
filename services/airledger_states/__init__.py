"""The rules of single states that several services need."""
