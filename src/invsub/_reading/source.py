"""What was read, before any entry is evaluated."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, Literal, TypeAlias

from invsub._errors import InputError, LimitError
from invsub._reading.entries.tree import Node
from invsub._reading.limits import check_size

CODE_NOTATIONS = ("python", "sage", "matlab", "julia", "mathematica", "maple", "gap", "magma")
BINARY_NOTATIONS = ("npy", "npz", "mat", "xlsx")
NOTATIONS = ("json", "table", "csv", "latex", *CODE_NOTATIONS, "meataxe", "cycles", "mtx", *BINARY_NOTATIONS)

Action: TypeAlias = Literal["columns", "rows"]
Entry: TypeAlias = Node | str
"""A tree, or the text of one."""
Rows: TypeAlias = Any
"""A sequence of rows of entries, or a two-dimensional numpy array of numbers."""


@dataclass(frozen=True, eq=False)
class Source:
    """One or more square matrices of one size, as written.

    ``names`` has an item for each matrix, "" where the input gives none. ``field`` is the field that the
    input states, and ``action`` the side that its notation implies. ``doubt`` names a system that acts
    on rows and that may as well have written the input.
    """

    matrices: tuple[Rows, ...]
    names: tuple[str, ...]
    field: str | None
    action: Action
    notation: str
    doubt: str = ""

    def __post_init__(self) -> None:
        if not self.matrices:
            raise InputError("no matrix was found")
        for index, rows in enumerate(self.matrices):
            _check_square(rows, self.describe(index))
            if (size := len(rows)) != self.n:
                raise InputError(
                    f"{self.describe(index)} is {size}x{size}, but {self.describe(0)} is {self.n}x{self.n}; "
                    "all must have the same size"
                )
        check_size(self.n, len(self.matrices))

    @property
    def n(self) -> int:
        return len(self.matrices[0])

    def describe(self, index: int) -> str:
        return describe(index, self.names[index])


def source_of(
    named: Iterable[tuple[str, Rows]], notation: str, field: str | None = None, action: Action = "columns"
) -> Source:
    """Make a source of (name, matrix) pairs."""
    pairs = list(named)
    return Source(tuple(m for _, m in pairs), tuple(name for name, _ in pairs), field, action, notation)


def describe(index: int, name: str) -> str:
    """Name a matrix in a message."""
    return f"matrix {index + 1}" + (f" ({name})" if name else "")


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put ``place`` in front of the message of any refusal."""
    try:
        yield
    except (InputError, LimitError) as error:
        raise type(error)(f"{place}: {error}") from None


def is_array(rows: Rows) -> bool:
    return hasattr(rows, "dtype")


def _check_square(rows: Rows, label: str) -> None:
    if not len(rows) or not any(map(len, rows)):
        raise InputError(f"{label} is empty")
    height, width = len(rows), len(rows[0])
    for number, row in enumerate(rows, 1):
        if len(row) != width:
            raise InputError(
                f"{label} is ragged: row {number} has length {len(row)}, but row 1 has length {width}"
            )
    if height != width:
        stacked = "; if it is several matrices, separate them" if width > 1 and height % width == 0 else ""
        raise InputError(f"{label} is {height}x{width}, not square{stacked}")


def merge(sources: Sequence[Source]) -> Source:
    """Make one set of several.

    Permutations fix the points that they do not mention. They suit either action, as the transpose of
    a permutation matrix is its inverse and has the same invariant subspaces.
    """
    if len(sources) == 1:
        return sources[0]
    fields = list(dict.fromkeys(source.field for source in sources if source.field))
    if len(fields) > 1:
        from invsub._reading.fields import parse_field

        if others := [field for field in fields if parse_field(field) != parse_field(fields[0])]:
            raise InputError(f"the inputs state different fields, {fields[0]} and {others[0]}")
    sides = {source.action: source.notation for source in sources if source.notation != "cycles"}
    if len(sides) > 1:
        raise InputError(
            f"the {sides['rows']} input acts on rows, but the {sides['columns']} input acts on columns; "
            "write all the matrices in one notation"
        )
    n = max((source.n for source in sources), default=0)
    check_size(n, sum(len(source.matrices) for source in sources))
    named = [
        (name, _padded(rows, n) if source.notation == "cycles" else rows)
        for source in sources
        for name, rows in zip(source.names, source.matrices, strict=True)
    ]
    notation = "+".join(dict.fromkeys(source.notation for source in sources))
    merged = source_of(named, notation, next(iter(fields), None), next(iter(sides), "rows"))
    return replace(merged, doubt=max(source.doubt for source in sources))


def permutation_matrix(images: Sequence[int]) -> Rows:
    """Return the matrix whose row i has its 1 in column ``images[i]``, counting from 0."""
    return [[0] * image + [1] + [0] * (len(images) - 1 - image) for image in images]


def _padded(rows: Rows, n: int) -> Rows:
    return permutation_matrix([row.index(1) for row in rows] + list(range(len(rows), n)))
