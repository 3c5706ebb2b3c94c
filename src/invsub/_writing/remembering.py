"""Writing a row once, when many families share it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

_MOST_ENTRIES = 2**16


def by_identity(write: Callable[[Sequence[Any]], str]) -> Callable[[Sequence[Any]], str]:
    """Cache ``write`` in bounded memory. Hashing a row would cost as much as writing it."""
    known: dict[int, tuple[Sequence[Any], str]] = {}

    def remembered(row: Sequence[Any]) -> str:
        if id(row) not in known:
            if len(known) * (len(row) + 16) >= _MOST_ENTRIES:
                known.clear()
            known[id(row)] = row, write(row)  # Keeping the row keeps its identity from being reused.
        return known[id(row)][1]

    return remembered
