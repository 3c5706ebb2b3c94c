"""Reports and JSON documents about the results."""
