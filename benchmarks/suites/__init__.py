"""Each suite measures some inputs and yields its tables."""
