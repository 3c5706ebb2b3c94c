"""The public classes and functions. The package's own namespace exports them."""
