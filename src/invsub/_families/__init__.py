"""Parametric families of subspaces, and polynomial systems split into disjoint cases."""
