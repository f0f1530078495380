"""The reports. Each module declares a `Report`, or a list of them."""
