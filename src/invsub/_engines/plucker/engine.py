"""Algorithm B: the invariant subspaces of one dimension, from decomposable common eigenvectors."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from invsub._engines.plucker.decomposable import decomposable_cells
from invsub._engines.plucker.eigenvectors import ExteriorAction
from invsub._engines.plucker.flag import adapted_basis
from invsub._engines.plucker.shift import check_shift, choose_shift
from invsub._exterior.multivector import check_exterior_dimension
from invsub._families.answer import Census, Stratum, merge
from invsub._families.points import shape_census
from invsub._fields.domain import Domain
from invsub._fields.expression import Expression
from invsub._fields.field import Scalar
from invsub._fields.matrix import Matrix


@dataclass(frozen=True)
class EigenStratum(Stratum):
    """A family of one cell, with the eigenvalue of its multivectors under each matrix's compound."""

    eigenvalues: tuple[Expression, ...]


def check_size(n: int, dims: Iterable[int]) -> None:
    """Raise ``LimitError`` if one of these dimensions is out of the method's reach."""
    for d in dims:
        check_exterior_dimension(n, d)


class PluckerAnswer:
    """The invariant subspaces of one or more square matrices, each dimension computed when asked for.

    A subspace is invariant under an invertible matrix exactly when its multivector is an eigenvector of
    the exterior power, and the shift changes no invariant subspace. Where a small field has no shift, the
    additive compounds serve: they have the same decomposable eigenvectors whatever the matrices are.
    """

    def __init__(self, domain: Domain, matrices: Sequence[Matrix], shift: Scalar | None = None) -> None:
        """Check the shift that is given, or choose one."""
        self.domain, self.matrices = domain, tuple(matrices)
        if shift is None:
            shift = choose_shift(domain.field, matrices)
        else:
            check_shift(domain, matrices, domain.field(shift))
        self._shift = None if shift is None else domain.field.key(shift)
        self._strata: dict[int, list[EigenStratum]] = {}

    @property
    def shift(self) -> Scalar | None:
        """Eigenvalues are determinants of A + sI on the subspace, or traces of A if this is None."""
        return None if self._shift is None else self.domain.field.element(self._shift)

    @cached_property
    def _adapted(self) -> Matrix:
        return adapted_basis(self.domain, self.matrices)

    def strata(self, dim: int) -> Iterator[EigenStratum]:
        """Yield the families of one dimension, by increasing eigenvalues."""
        if dim not in self._strata:
            n, shift = self.matrices[0].nrows, self.shift
            check_size(n, [dim])
            shifted = self.matrices if shift is None else [matrix.shifted(shift) for matrix in self.matrices]
            self._strata[dim] = [
                EigenStratum((cell,), space.eigenvalues)
                for space in ExteriorAction(self.domain, shifted, additive=shift is None).eigenspaces(dim)
                for cell in decomposable_cells(space, n, self.domain, lambda: self._adapted)
            ]
        return iter(self._strata[dim])

    def census(self, dims: range) -> Census:
        """Count the families whose dimension is in ``dims``."""
        check_size(self.matrices[0].nrows, dims)
        return merge(shape_census(stratum.cells[0]) for dim in dims for stratum in self.strata(dim))
