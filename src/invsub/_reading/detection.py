"""Telling notations apart by their content."""

from __future__ import annotations

from invsub._reading.notations.tables import read_table
from invsub._reading.source import Source


def read_notation(text: str, notation: str | None) -> Source:
    """Read normalised text that is not JSON."""
    return read_table(text, notation)
