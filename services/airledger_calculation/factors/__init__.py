"""The emission factor library."""
