"""The lattice of an exact engine."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from math import prod
from random import Random
from typing import TYPE_CHECKING, Any

from invsub._api.family import ExactFamily, Family
from invsub._api.lattice import Lattice
from invsub._api.values import Entry
from invsub._engines.structure.engine import SplitStratum, Structure
from invsub._errors import InputError, UndecidedError
from invsub._families.answer import Answer, Census, Stratum
from invsub._families.cell import Cell
from invsub._families.points import sample_point
from invsub._families.sums import merged
from invsub._fields.expression import Expression, number
from invsub._fields.matrix import Matrix

if TYPE_CHECKING:
    from invsub._api.exact import Exact
    from invsub._api.matrix_set import MatrixSet


class ExactLattice(Lattice):
    """``shift`` is a 1 × 1 matrix, or None to choose one."""

    def __init__(
        self, source: MatrixSet, exact: Exact, method: str, dim: int | None, shift: Matrix | None
    ) -> None:
        super().__init__(source, method, dim)
        self._exact, self._given_shift = exact, shift

    @cached_property
    def _answer(self) -> Answer:
        if self.method == "structure":
            return self._exact.structure
        from invsub._engines.plucker.engine import PluckerAnswer, check_size

        check_size(self.n, self.dims)
        shift = None if self._given_shift is None else self._given_shift.tolist()[0][0]
        answer = PluckerAnswer(self._exact.domain, self._exact.generators, shift)
        answer.check(self.dims)
        return answer

    def _family(self, stratum: Stratum) -> ExactFamily:
        return ExactFamily(self._exact.setting, self._exact.domain, stratum)

    def _families(self, dim: int) -> Iterator[ExactFamily]:
        return map(self._family, self._answer.strata(dim))

    def _census(self, dims: range) -> Census:
        return self._answer.census(dims)

    def _occurring(self, dims: range) -> Iterator[int]:
        """The structure engine finds all dimensions in one pass."""
        if isinstance(self._answer, Structure):
            return iter(sorted({shape.dim for shape in self._census(dims)}))
        return iter(dims)

    def locate(self, subspace: Any) -> tuple[Family, dict[str, Entry]]:
        target = self._exact.subspace(subspace)
        self._selected(target.dim)
        candidates = self._families(target.dim)
        if isinstance(self._answer, Structure):
            stratum = self._answer.stratum_of(target._pieces)
            candidates = iter([self._family(stratum)] if stratum else [])
        for family in candidates:
            if (values := family._values_at(target)) is not None:
                return family, values
        raise InputError("the subspace is not invariant")

    @cached_property
    def _shift(self) -> Matrix | None:
        from invsub._engines.plucker.shift import choose_shift

        field = self._exact.domain.field
        if self._given_shift is not None or (chosen := choose_shift(field, self._exact.generators)) is None:
            return self._given_shift
        return field.matrix([[chosen]])

    @property
    def shift(self) -> Entry | None:
        return None if self._shift is None else self._exact.domain.express(self._shift.tolist()[0][0])

    def eigenvalues(self, family: Family) -> tuple[Entry, ...]:
        if not isinstance(family, ExactFamily) or family.n != self.n:
            raise InputError("expected a family of this lattice")
        if (known := getattr(family._stratum, "eigenvalues", None)) is not None:
            return tuple(known)
        groups = [family._cells] if family._cells else []
        if len(family._cells) > 1 and isinstance(family._stratum, SplitStratum):
            groups = [summand.cells for summand in family._stratum.summands]
        values, p = [self._on(group) for group in groups], self._exact.domain.field.characteristic
        each = ([value[k] for value in values] for k in range(len(self._exact.generators)))
        return tuple(
            sum(v, number(0, p)) if self._shift is None else prod(v, start=number(1, p)) for v in each
        )

    def _on(self, cells: Sequence[Cell]) -> list[Expression]:
        """The values are the same on all members, so any one serves."""
        cell, base = merged(cells), self._exact.domain
        if cell.conditioned:
            closed = cell if base.field.order else cell.lifted(cell.domain.closed("complex"))
            if (sample := sample_point(closed, Random(0))) is None:
                raise UndecidedError("no member of a family was found, to take its eigenvalues from")
            cell = Cell.point(sample[0], closed.lifted(sample[0]).at(sample[1]))
        domain, actions = cell.domain, self._exact.action_on(cell)
        if self._shift is None:
            return [domain.express(-action.charpoly().coeffs()[-2]) for action in actions]
        shift = domain.lift(self._shift, base).tolist()[0][0]
        return [domain.express(action.charpoly()(-shift) * (-1) ** cell.dim) for action in actions]
