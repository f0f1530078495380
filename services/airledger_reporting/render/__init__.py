"""One module for each file format. Each has `render(document) -> bytes`."""
