"""All the invariant subspaces of a set of matrices."""

from __future__ import annotations

import math
import os
from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from invsub._api.family import ExactFamily, Family
from invsub._api.subspace import Subspace
from invsub._api.values import Accuracy, Action, Counts, Entry, Result, Setting
from invsub._errors import InputError, UndecidedError
from invsub._families.answer import Census
from invsub._families.points import is_surely_infinite

if TYPE_CHECKING:
    from invsub._api.matrix_set import MatrixSet


class Lattice(Result, ABC):
    """Disjoint families that hold every invariant subspace whose dimension is in ``dims``.

    Nothing is listed until it is asked for, and most lattices are counted without being listed.
    """

    def __init__(self, source: MatrixSet | Setting, method: str, dim: int | None) -> None:
        self._source, self._method = source, method
        self._dims = range(source.n + 1)
        self._dims = self._selected(dim)

    @property
    def source(self) -> MatrixSet:
        """The matrices. A lattice from ``load`` has none, and raises ``UndecidedError``."""
        if isinstance(self._source, Setting):
            raise UndecidedError("this needs the matrices, which a saved answer does not hold")
        return self._source

    @property
    def _setting(self) -> Setting:
        return self._source if isinstance(self._source, Setting) else self._source._setting

    @property
    def action(self) -> Action:
        return self._source.action

    @property
    def n(self) -> int:
        return self._source.n

    @property
    def field(self) -> str:
        return self._source.field

    @property
    def method(self) -> str:
        """``"structure"``, ``"plucker"``, ``"numerical"``, or ``"saved"`` for a lattice from ``load``."""
        return self._method

    @property
    def dims(self) -> range:
        """The dimensions that this lattice covers: all of them, unless one was asked for."""
        return self._dims

    @property
    def accuracy(self) -> Accuracy | None:
        """None for an exact lattice."""
        return None

    @abstractmethod
    def _families(self, dim: int) -> Iterator[Family]: ...

    @abstractmethod
    def _census(self, dims: range) -> Census: ...

    @property
    def _over_finite_field(self) -> bool:
        return self.field.startswith("GF")

    def _selected(self, dim: int | None) -> range:
        if dim is None:
            return self._dims
        if isinstance(dim, bool) or not hasattr(dim, "__index__") or not 0 <= dim <= self.n:
            raise InputError(f"the dimension must be a whole number from 0 to {self.n}, not {dim!r}")
        if dim not in self._dims:
            raise InputError(f"this lattice was made for dimension {self._dims[0]} only")
        return range(dim, dim + 1)

    def families(self, dim: int | None = None) -> Iterator[Family]:
        """Yield the families of one dimension, or of all in increasing order, lazily."""
        dims = self._selected(dim)
        return (family for d in self._occurring(dims) for family in self._families(d))

    def _occurring(self, dims: range) -> Iterator[int]:
        return iter(dims)

    def __iter__(self) -> Iterator[Family]:
        return self.families()

    def counts(self) -> Counts:
        """Count by dimension, as the ``count`` command does."""
        tables: dict[bool, dict[int, dict[int, int]]] = {False: {}, True: {}}
        for shape, count in self._census(self._dims).items():
            row = tables[shape.conditioned].setdefault(shape.dim, {})
            row[shape.parameters] = row.get(shape.parameters, 0) + count
        plain, conditioned = (
            [tuple(row.get(k, 0) for k in range(max(row, default=-1) + 1)) for row in rows]
            for rows in ([table.get(d, {}) for d in self._dims] for table in tables.values())
        )
        return Counts(tuple(map(sum, plain) if self._over_finite_field else plain), tuple(conditioned))

    def count(self, dim: int | None = None) -> int | float:
        """Return the number of invariant subspaces, of one dimension or of all. It may be ``math.inf``.

        Raises ``UndecidedError`` if that hangs on the real or rational points of a curve or a surface.
        """
        census = self._census(self._selected(dim))
        if any(shape.parameters and not shape.conditioned for shape in census):
            return math.inf
        if any(shape.conditioned for shape in census):
            cells = (
                c for f in self.families(dim) if isinstance(f, ExactFamily) and f.inhabited for c in f._cells
            )
            if any(map(is_surely_infinite, cells)):
                return math.inf
            raise UndecidedError(f"it is not known how many solutions the conditions have in {self.field}")
        return sum(census.values())

    def is_finite(self) -> bool:
        """Tell whether there are finitely many invariant subspaces."""
        return self._over_finite_field or self.count() != math.inf

    def subspaces(self, dim: int | None = None) -> Iterator[Subspace]:
        """Yield every invariant subspace, lazily. There must be finitely many."""
        if not self._over_finite_field and self.count(dim) == math.inf:
            raise InputError(
                f"there are infinitely many invariant subspaces over {self.field}; use families()"
            )
        return (
            subspace
            for family in self.families(dim)
            for subspace in (family._subspaces() if isinstance(family, ExactFamily) else [family.member()])
        )

    def locate(self, subspace: Any) -> tuple[Family, dict[str, Entry]]:
        """Return the family of an invariant subspace, or of the span of vectors, and its parameters."""
        raise UndecidedError("locating a subspace needs exact matrices")

    @property
    def shift(self) -> Entry | None:
        """The s behind ``eigenvalues``. None if no s makes every A + sI invertible."""
        raise UndecidedError("the eigenvalues of exterior powers need exact matrices")

    def eigenvalues(self, family: Family) -> tuple[Entry, ...]:
        """Return the determinant of each A + sI on the members of a family, or without a shift the trace."""
        raise UndecidedError("the eigenvalues of exterior powers need exact matrices")

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the JSON of ``invsub solve`` to a file, completely or not at all."""
        from invsub._api.display import documents
        from invsub._api.display.selection import Selection
        from invsub._writing.files import write_atomically
        from invsub._writing.json_text import document

        write_atomically(path, document(documents.solve(Selection(self))))

    def draw(self, path: str | os.PathLike[str], format: str | None = None) -> None:
        """Write the Hasse diagram in the ``format`` svg, png, pdf or dot, by default that of the suffix.

        A lattice that is too large to draw gets its composition structure instead.
        """
        from invsub._api.hasse import format_of, picture
        from invsub._writing.files import write_atomically

        write_atomically(path, [picture(self, format_of(path, format))])

    def __repr__(self) -> str:
        which = "" if len(self._dims) > 1 else f" of dimension {self._dims[0]}"
        return f"<Lattice of invariant subspaces{which} in {self.field}^{self.n}>"
