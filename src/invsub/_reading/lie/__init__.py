"""Lie algebras, from brackets or structure constants."""
