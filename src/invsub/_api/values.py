"""Small values that the results share."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, TypeAlias

Action: TypeAlias = Literal["columns", "rows"]
Entry: TypeAlias = Any
"""An ``Expression`` in an exact result. In a numerical one, a float, a complex or a ``LinearForm``."""
Rows: TypeAlias = tuple[tuple[Entry, ...], ...]


@dataclass(frozen=True)
class Setting:
    """What a result is about: the size, the name of the field, and the side that the matrices act on.

    Only the adjoint action of a Lie algebra has ``basis_names``.
    """

    n: int
    field: str
    action: Action
    basis_names: tuple[str, ...] = ()


class Factor(NamedTuple):
    """A composition factor. ``degree`` is the dimension of its endomorphism ring: 1 if it never splits."""

    dim: int
    multiplicity: int
    degree: int


class Accuracy(NamedTuple):
    """How far a numerical result can be trusted.

    It is exact for matrices within ``residual`` of the given ones, relative to their norms. ``gap`` is the
    least ratio of a singular value that was kept to one that was taken for zero at this ``tolerance``.
    """

    residual: float
    gap: float
    tolerance: float


class Counts(NamedTuple):
    """One item for each dimension of a lattice.

    Over a finite field an item of ``by_dim`` is the number of subspaces. Otherwise it says how many
    families without conditions have 0, 1, 2, ... parameters, and ``conditioned`` says that of the others.
    """

    by_dim: tuple[Any, ...]
    conditioned: tuple[tuple[int, ...], ...]


@dataclass(frozen=True)
class LinearForm:
    """A numerical entry that depends on parameters: ``constant`` plus a multiple of each named one."""

    constant: complex
    slopes: tuple[tuple[str, complex], ...]

    def __repr__(self) -> str:
        return " + ".join([repr(self.constant), *(f"{slope!r}*{name}" for name, slope in self.slopes)])

    def _sympy_(self) -> Any:
        import sympy

        return sympy.Add(self.constant, *(slope * sympy.Symbol(name) for name, slope in self.slopes))


class Result:
    """An immutable result that prints as a report, and shows as mathematics in a notebook."""

    def __setattr__(self, name: str, value: object) -> None:
        if not name.startswith("_"):
            raise AttributeError(f"cannot set {name!r}: results are immutable")
        super().__setattr__(name, value)

    def __str__(self) -> str:
        return self.text()

    def text(self, *, full: bool = False, digits: int | None = None) -> str:
        """Return the report. ``full`` abridges nothing, and ``digits`` asks for decimals."""
        return self._written("text", full, digits)

    def latex(self, *, full: bool = False, digits: int | None = None) -> str:
        """Return LaTeX for a paper that loads amsmath and longtable."""
        return self._written("latex", full, digits)

    def _repr_html_(self) -> str:
        return self._written("html", False, None)

    def _written(self, form: str, full: bool, digits: int | None) -> str:
        from invsub._api.display.objects import written

        return written(self, form, full, digits)
