"""Semisimple algebras over Q: find a zero divisor, or prove that there is none."""
