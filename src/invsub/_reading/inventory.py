"""The distinct entries of some matrices, so that each is parsed and evaluated once."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from functools import cached_property
from itertools import chain
from typing import Any, TypeVar

from invsub._errors import InputError, LimitError
from invsub._reading.entries import decimals
from invsub._reading.entries.parser import parse
from invsub._reading.entries.tree import Node, complex_node, decimal, walk
from invsub._reading.source import Entry, Rows, is_array, located

_T = TypeVar("_T")
_SAMPLE = 500


def binary_node(value: Any) -> Node:
    """Write a binary float or complex number by the shortest decimals that its type reads back."""
    return complex_node(decimal(str(value.real)), decimal(str(value.imag)))


class Inventory:
    """One matrix. ``label`` names it in messages. Plain integers are never visited one by one."""

    def __init__(self, rows: Rows, label: str) -> None:
        self.label, self.rows = label, rows
        if is_array(rows) and rows.dtype.kind in "fc":
            self.rows = _checked(rows, label)
        self.is_binary = is_array(self.rows) and self.rows.dtype.kind in "fc"
        self.is_integral = not self.is_binary and (
            is_array(self.rows) or set(map(type, chain.from_iterable(rows))) <= {int}
        )

    @cached_property
    def entries(self) -> Sequence[Sequence[Entry]]:
        if self.is_binary:
            import numpy as np

            values, indices = np.unique(self.rows, return_inverse=True)
            nodes = list(map(binary_node, values))
            return [[nodes[i] for i in row] for row in indices.reshape(self.rows.shape).tolist()]
        rows: Sequence[Sequence[Entry]] = self.rows.tolist() if is_array(self.rows) else self.rows
        return rows

    @cached_property
    def trees(self) -> dict[Entry, Node]:
        """The tree of each distinct entry, in reading order; none for a matrix of plain integers."""
        distinct = () if self.is_integral else dict.fromkeys(chain.from_iterable(self.entries))
        return self._each(((e, e) for e in distinct), lambda e: parse(e) if isinstance(e, str) else e)

    def evaluated(self, value: Callable[[Node], _T]) -> dict[Entry, _T]:
        return self._each(self.trees.items(), value)

    def _each(self, pairs: Iterable[tuple[Entry, Any]], function: Callable[[Any], _T]) -> dict[Entry, _T]:
        found = {}
        for entry, argument in pairs:
            try:
                found[entry] = function(argument)
            except (InputError, LimitError):
                with located(self.place(entry)):
                    raise
        return found

    def place(self, entry: Entry) -> str:
        """Say where an entry first stands."""
        row = next(i for i, row in enumerate(self.entries) if entry in row)
        return f"{self.label}, row {row + 1}, column {self.entries[row].index(entry) + 1}".lstrip(", ")

    @cached_property
    def _numerals(self) -> tuple[list[Decimal], list[int]]:
        """The decimals and the integer entries; of a large array, a sample if that has a long decimal."""
        if self.is_binary:
            import numpy as np

            sizes = np.unique(np.abs([self.rows.real, self.rows.imag]))[::-1]
            sample = [Decimal(str(size)) for size in sizes[:: len(sizes) // _SAMPLE + 1]]
            if not all(map(decimals.is_short, sample)):
                return sample, []
        found = [part for tree in self.trees.values() for part in walk(tree) if isinstance(part, Decimal)]
        return found, [tree for tree in self.trees.values() if isinstance(tree, int)]

    @cached_property
    def long_decimals(self) -> list[Decimal]:
        return [value for value in self._numerals[0] if not decimals.is_short(value)]

    @property
    def rounding(self) -> float | None:
        return decimals.rounding(*self._numerals)

    @property
    def precision(self) -> float:
        """The relative accuracy of the long decimals and of the binary type."""
        precision = decimals.DOUBLE_PRECISION
        if self.long_decimals:
            written, integers = self._numerals
            precision = decimals.accuracy(self.long_decimals, [*written, *map(Decimal, integers)])
        if self.is_binary:
            import numpy as np

            precision = max(precision, float(np.finfo(self.rows.dtype).eps))
        return precision


def _checked(array: Any, label: str) -> Any:
    """Refuse NaN and infinity, and pass to real numbers or integers where nothing is lost."""
    import numpy as np

    if not (finite := np.isfinite(array)).all():
        i, j = np.argwhere(~finite)[0]
        raise InputError(f"{label}, row {i + 1}, column {j + 1}: {array[i, j]} is not a finite number")
    if array.dtype.kind == "c" and array.imag.any():
        return array
    real = array.real
    is_whole = (real == np.rint(real)).all() and np.abs(real).max() <= 2 ** min(
        np.finfo(real.dtype).nmant, 62
    )
    return real.astype(np.int64) if is_whole else real
