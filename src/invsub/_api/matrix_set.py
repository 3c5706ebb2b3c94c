"""A set of matrices, and the questions that can be asked of it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from invsub._api.block_form import BlockForm, Eigenspace
from invsub._api.exact import Exact
from invsub._api.family import Family
from invsub._api.lattice import Lattice
from invsub._api.subspace import Subspace
from invsub._api.values import Accuracy, Action, Factor, Result, Rows, Setting
from invsub._errors import InputError, UndecidedError
from invsub._reading.interpret import ExactInput, as_floats, interpret
from invsub._reading.objects import read_objects

if TYPE_CHECKING:
    from invsub._api.numerical import Numerical

METHODS = ("structure", "plucker")
FORMS = ("triangular", "diagonal")


class MatrixSet(Result):
    """Square matrices of one size over a field. Work that one question needs is kept for the next.

    ``matrices`` is a list of matrices or one alone: nested lists, arrays, SymPy or FLINT matrices, pasted
    text, or a ``Path``. ``field`` is ``"QQ"``, ``"RR"``, ``"CC"``, ``"GF(9)"``, ``"QQ(sqrt(2), I)"`` and so
    on; the default is the input's own finite field, or else ``"CC"``. ``action`` is ``"columns"`` (AW ⊆ W)
    or ``"rows"``. Floats that are not short decimals are treated numerically: ``exact`` forbids that, and a
    ``tolerance`` asks for it. ``seed`` changes only the random choices.
    """

    _backend: Exact | Numerical

    def __init__(
        self,
        matrices: Any,
        field: str | None = None,
        *,
        action: Action | None = None,
        exact: bool = False,
        tolerance: float | None = None,
        seed: int = 0,
    ) -> None:
        if not isinstance(seed, int):
            raise InputError(f"the seed must be a whole number, not {seed!r}")
        source = read_objects(matrices)
        read = interpret(source, field=field, action=action, exact=exact, tolerance=tolerance)
        self._names = tuple(read.names)
        side: Action = "rows" if read.action == "rows" else "columns"
        if isinstance(read, ExactInput):
            setting = Setting(read.matrices[0].nrows, read.field_name, side)
            domain = replace(read.domain, field=read.domain.field.for_size(setting.n))
            generators = [domain.field.convert(m if side == "rows" else m.T) for m in read.matrices]
            self._backend = Exact(setting, domain, generators, seed)
            if read.rounding is not None and not exact:
                from invsub._api.rounding import warn_if_rounding_hides_structure

                warn_if_rounding_hides_structure(self._backend, as_floats(source).matrices, read.rounding)
        else:
            from invsub._api.numerical import Numerical

            setting = Setting(len(read.matrices[0]), read.field_name, side)
            self._backend = Numerical(setting, read.matrices, read.tolerance, read.precision, seed)

    def _with(self, backend: Exact) -> MatrixSet:
        other = object.__new__(MatrixSet)
        other._backend, other._names = backend, self._names
        return other

    @property
    def _setting(self) -> Setting:
        return self._backend.setting

    def _name_basis(self, names: tuple[str, ...]) -> None:
        """Mark a new set as the adjoint action of a Lie algebra with this basis."""
        self._backend.setting = replace(self._backend.setting, basis_names=names)

    def _exact(self, what: str) -> Exact:
        if not isinstance(self._backend, Exact):
            raise UndecidedError(f"{what} needs exact matrices, and these are in floating point")
        return self._backend

    def __repr__(self) -> str:
        count = len(self._names)
        return f"<MatrixSet of {count} {'matrix' if count == 1 else 'matrices'} on {self.field}^{self.n}>"

    # What was read

    @property
    def n(self) -> int:
        return self._backend.setting.n

    @property
    def field(self) -> str:
        return self._backend.setting.field

    @property
    def action(self) -> Action:
        return self._backend.setting.action

    @property
    def names(self) -> tuple[str, ...]:
        return self._names

    @property
    def basis_names(self) -> tuple[str, ...]:
        """The basis of the Lie algebra, if the set comes from ``ideals``. Otherwise it is empty."""
        return self._backend.setting.basis_names

    @cached_property
    def matrices(self) -> tuple[Rows, ...]:
        """The matrices as they were read, row by row."""
        return self._backend.matrices()

    @property
    def is_exact(self) -> bool:
        return isinstance(self._backend, Exact)

    @property
    def accuracy(self) -> Accuracy | None:
        """For matrices in floating point, how far the factors and the yes-or-no answers can be trusted."""
        return None if isinstance(self._backend, Exact) else self._backend.accuracy()

    # The main answers

    def lattice(self, method: str = "structure", *, dim: int | None = None, shift: Any = None) -> Lattice:
        """Return all invariant subspaces, or only those of dimension ``dim``, which is less work.

        ``shift`` is the s that makes every A + sI invertible, for ``Lattice.eigenvalues``.
        """
        return self._backend.lattice(self, _one_of(METHODS, method, "method"), dim, shift)

    def block_form(self, form: str = "triangular", *, orthogonal: bool = False) -> BlockForm:
        """Return the finest simultaneous block ``"triangular"`` or block ``"diagonal"`` form.

        Isomorphic irreducible blocks are equal, and adjacent where the extensions allow. ``orthogonal``
        asks for an orthogonal basis, and warns if the summands allow none.
        """
        return self._backend.block_form(self, _one_of(FORMS, form, "form"), orthogonal)

    def common_eigenvectors(self) -> list[Eigenspace]:
        """Return each tuple of eigenvalues that has a common eigenvector, with the space of them."""
        return self._backend.eigenspaces()

    # Structure

    def composition_factors(self) -> tuple[Factor, ...]:
        """Return the irreducible blocks of the triangular form, up to isomorphism, by dimension."""
        return self._backend.factors()

    def is_irreducible(self) -> bool:
        """Tell whether zero and the whole space are the only invariant subspaces."""
        return self.composition_factors()[0].dim == self.n

    def is_absolutely_irreducible(self) -> bool:
        """Tell whether the set is irreducible over every larger field too."""
        return self.is_irreducible() and self.composition_factors()[0].degree == 1

    def is_semisimple(self) -> bool:
        """Tell whether every invariant subspace has an invariant complement."""
        return self._backend.is_semisimple()

    def is_indecomposable(self) -> bool:
        """Tell whether the space is no direct sum of two smaller invariant subspaces."""
        return len(self.block_form("diagonal").sizes) == 1

    def is_triangularisable(self) -> bool:
        """Tell whether one change of basis over this field makes every matrix triangular."""
        return self.composition_factors()[-1].dim == 1

    def is_diagonalisable(self) -> bool:
        """Tell whether one change of basis over this field makes every matrix diagonal."""
        return self.is_triangularisable() and self.is_semisimple()

    def commutant(self) -> tuple[Rows, ...]:
        """Return a basis of the matrices that commute with the whole set."""
        return self._backend.commutant()

    def minimal_subspaces(self) -> Iterator[Family]:
        """Yield the minimal non-zero invariant subspaces, as disjoint families."""
        return self._exact("listing the minimal subspaces").extremal(minimal=True)

    def maximal_subspaces(self) -> Iterator[Family]:
        """Yield the maximal proper invariant subspaces, as disjoint families."""
        return self._exact("listing the maximal subspaces").extremal(minimal=False)

    def socle(self) -> Subspace:
        """Return the sum of the minimal invariant subspaces."""
        return self._exact("the socle").socle()

    def radical(self) -> Subspace:
        """Return the intersection of the maximal invariant subspaces."""
        return self._exact("the radical").radical()

    # Given subspaces. Each argument is a Subspace, a list of vectors, or one vector.

    def span(self, vectors: Any) -> Subspace:
        """Return the span of the vectors, invariant or not."""
        return self._exact("a span").subspace(vectors)

    def generated_by(self, vectors: Any) -> Subspace:
        """Return the least invariant subspace that contains the vectors."""
        exact = self._exact("a generated subspace")
        return exact.generated(exact.subspace(vectors))

    def is_invariant(self, subspace: Any) -> bool:
        span = self.span(subspace)
        return self.generated_by(span).dim == span.dim

    def complement(self, subspace: Any) -> Subspace | None:
        """Return an invariant complement of an invariant subspace, or None if it has none."""
        exact = self._exact("a complement")
        return exact.complement(exact.subspace(subspace))

    def restriction(self, subspace: Any) -> MatrixSet:
        """Return the action on an invariant subspace, in the basis ``span(subspace).basis``."""
        exact = self._exact("a restriction")
        return self._with(exact.induced(exact.subspace(subspace), quotient=False))

    def quotient(self, subspace: Any) -> MatrixSet:
        """Return the action modulo an invariant subspace, on the last unit vectors that complete it."""
        exact = self._exact("a quotient")
        return self._with(exact.induced(exact.subspace(subspace), quotient=True))


def invariant_subspaces(
    matrices: Any,
    field: str | None = None,
    *,
    method: str = "structure",
    dim: int | None = None,
    shift: Any = None,
    action: Action | None = None,
    exact: bool = False,
    tolerance: float | None = None,
    seed: int = 0,
) -> Lattice:
    """Return all the subspaces that the matrices leave invariant. See ``MatrixSet`` and its ``lattice``.

    >>> lattice = invariant_subspaces([[[1, 1], [0, 1]]], field="QQ")
    >>> [family.basis for family in lattice.families(dim=1)]
    [((1, 0),)]
    """
    source = MatrixSet(matrices, field, action=action, exact=exact, tolerance=tolerance, seed=seed)
    return source.lattice(method, dim=dim, shift=shift)


def _one_of(choices: tuple[str, ...], value: str, what: str) -> str:
    if value not in choices:
        raise InputError(f"the {what} must be {' or '.join(choices)}, not {value!r}")
    return value
