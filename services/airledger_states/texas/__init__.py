"""Texas's inventory file."""
