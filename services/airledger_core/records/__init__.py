"""The kinds of record, their rules, and the forms in which they travel."""
