"""Matrices in: notations, files and Python objects, and their meaning over a field."""
