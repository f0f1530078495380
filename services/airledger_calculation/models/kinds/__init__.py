"""A module for each source model. It declares a `Model` at its top level, and is found without registration."""
