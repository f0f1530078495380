"""Takes the lines of a request to the estimate equations."""
