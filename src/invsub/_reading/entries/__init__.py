"""Entries: their syntax, and their exact and floating-point values."""
