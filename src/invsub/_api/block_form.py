"""A change of basis to block form, and common eigenspaces."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Any, NamedTuple

from invsub._api import entries
from invsub._api.subspace import Subspace
from invsub._api.values import Accuracy, Entry, Result, Rows

if TYPE_CHECKING:
    from invsub._api.matrix_set import MatrixSet


class Eigenspace(NamedTuple):
    """All the vectors on which matrix k is the scalar ``eigenvalues[k]``."""

    eigenvalues: tuple[Entry, ...]
    subspace: Subspace


class BlockForm(Result, ABC):
    """With ``basis`` as the columns of ``P``, each P⁻¹AP is block upper triangular or block diagonal.

    For matrices that act on rows, ``basis`` is the rows of ``P``, and each PAP⁻¹ is block lower triangular
    or block diagonal.
    """

    def __init__(self, source: MatrixSet, form: str, sizes: tuple[int, ...], orthogonal: bool) -> None:
        self._source, self._form, self._sizes, self._orthogonal = source, form, sizes, orthogonal

    @property
    def source(self) -> MatrixSet:
        """The matrices as they were given."""
        return self._source

    @property
    def form(self) -> str:
        """``"triangular"`` or ``"diagonal"``."""
        return self._form

    @property
    def sizes(self) -> tuple[int, ...]:
        """The sizes of the blocks, in order."""
        return self._sizes

    @property
    def orthogonal(self) -> bool:
        """Whether the basis was made orthogonal. A numerical one is then orthonormal."""
        return self._orthogonal

    @property
    @abstractmethod
    def basis(self) -> Rows:
        """The n new basis vectors."""

    @property
    def P(self) -> Rows:
        """The change of basis, row by row."""
        return self.basis if self._source.action == "rows" else entries.transposed(self.basis)

    @property
    @abstractmethod
    def matrices(self) -> tuple[Rows, ...]:
        """The transformed matrices, row by row. Raises ``LimitError`` if they need too large a field."""

    @property
    def accuracy(self) -> Accuracy | None:
        """None for an exact form."""
        return None

    def to_numpy(self) -> tuple[Any, list[Any]]:
        """Return P and the transformed matrices as arrays."""
        n = self._source.n
        return entries.to_numpy(self.P, n), [entries.to_numpy(matrix, n) for matrix in self.matrices]

    def to_sympy(self) -> tuple[Any, list[Any]]:
        """Return P and the transformed matrices as SymPy matrices."""
        n = self._source.n
        return entries.to_sympy(self.P, n), [entries.to_sympy(matrix, n) for matrix in self.matrices]

    def __repr__(self) -> str:
        return f"<BlockForm, {self._form} over {self._source.field}, with sizes {list(self._sizes)}>"
