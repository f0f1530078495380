"""One module or folder for each file format. Each declares a `Format`."""
