"""The entry point of the floating-point engine. Its result types are in ``results``."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from invsub._engines.numerical.results import (
    Array,
    BlockForm,
    Commutant,
    Eigenspace,
    Factor,
    Family,
    Quality,
)


class Analysis:
    """The invariant subspaces of floating-point matrices that act on columns, over RR if ``real``, else CC.

    ``precision`` is the relative accuracy of the entries (2.2e-16 for doubles, 5e-5 for 0.7071).
    ``tolerance`` is the relative backward error allowed; None derives it from ``precision``.
    Work is done on demand and kept. NaN, infinity, and a complex entry over RR raise InputError.
    """

    n: int
    real: bool
    tolerance: float

    def __init__(
        self, matrices: Sequence[Array], *, real: bool, tolerance: float | None, precision: float, seed: int
    ) -> None:
        raise NotImplementedError

    def triangular(self) -> BlockForm:
        """Return the finest block upper triangular form, in an orthonormal basis; labels index ``factors``."""
        raise NotImplementedError

    def diagonal(self) -> BlockForm:
        """Return the finest block diagonal form, unitary if the set is closed under the adjoint."""
        raise NotImplementedError

    def factors(self) -> tuple[Factor, ...]:
        """Return the classes of composition factors."""
        raise NotImplementedError

    def eigenspaces(self) -> tuple[Eigenspace, ...]:
        """Return the common eigenspaces (over RR, those with real eigenvalues)."""
        raise NotImplementedError

    def is_irreducible(self) -> bool:
        """Say whether zero and the whole space are the only invariant subspaces."""
        raise NotImplementedError

    def is_semisimple(self) -> bool:
        """Say whether the space is a direct sum of irreducible subspaces."""
        raise NotImplementedError

    def is_indecomposable(self) -> bool:
        """Say whether the space is no direct sum of two smaller invariant subspaces."""
        raise NotImplementedError

    def commutant(self) -> Commutant:
        """Return a basis of the commuting matrices, or raise LimitError if that is too large."""
        raise NotImplementedError

    def counts(self) -> tuple[tuple[int, ...], ...]:
        """Return, for each dimension 0..n, how many families have 0, 1, 2, ... parameters.

        Raises UndecidedError unless the set is semisimple or multiplicity-free.
        """
        raise NotImplementedError

    def families(self, dim: int) -> Iterator[Family]:
        """Return the families of dimension ``dim``, lazily. Raises UndecidedError at once, as ``counts``."""
        raise NotImplementedError

    def quality(self) -> Quality:
        """Return the quality of the structure behind ``counts``, ``factors`` and the yes-or-no answers."""
        raise NotImplementedError
