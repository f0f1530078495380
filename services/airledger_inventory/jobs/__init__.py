"""The maintenance jobs. Each takes a workspace and its request, makes its edits, and yields findings."""
