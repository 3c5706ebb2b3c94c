"""Scalars, matrices and factoring over exact fields: one interface, several back ends."""
