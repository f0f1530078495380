"""Monthly weather, which tank models and their import both look up."""
