"""Emissions fees. docs/methods/fees.md gives the rules in words."""
