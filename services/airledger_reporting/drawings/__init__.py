"""Charts and flow diagrams."""
