"""The solutions of a polynomial system, as disjoint cells that are as few and simple as can be found."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from random import Random

from invsub._errors import LimitError
from invsub._families.cell import Cell
from invsub._families.groebner import groebner, has_zero, is_unwieldy, remainder
from invsub._families.polynomials import Poly, Ring
from invsub._families.search import Effort, random_solution, unconditioned
from invsub._families.splits import forced_split, optional_splits, simplified
from invsub._families.system import System
from invsub._fields.domain import Domain
from invsub._progress import report

_RIVALS = 4
"""How many splits of one system are compared."""
_COMPARING_STEPS = 60
"""After this many systems, the first split is taken without a look at others."""
_SPLITTING_STEPS = 600
"""After this many, equations stay unless they yield roots."""
_MAX_DEPTH = 60
_SEARCH_STEPS = 20_000


def split_cases(
    domain: Domain,
    ring: Ring,
    rows: Sequence[Sequence[Poly]],
    ncols: int,
    equations: Sequence[Poly],
    inequations: Sequence[Poly] = (),
) -> list[Cell]:
    """Return disjoint cells that cover exactly the row spaces at the solutions.

    At each solution the rows must be independent, and different solutions must give different spaces.
    Variables that occur nowhere are ignored. A cell lies in a larger domain if it needs a root.
    """
    cells = []
    for case in _Solver().solve(System(domain, ring, rows, equations, inequations)):
        if (known := _has_member(case)) is not False:
            conditions = _generators(case), case.inequations
            cells.append(Cell.of(case.domain, case.ring, case.rows, ncols, *conditions, bool(known)))
    return cells


def solvable(
    domain: Domain, ring: Ring, equations: Sequence[Poly], inequations: Sequence[Poly] = ()
) -> bool | None:
    """Tell whether there is a solution in what the domain allows, or None if that is not known."""
    system = simplified(System(domain, ring, [], equations, inequations))
    if system is None:
        return False
    if domain.closure == "complex" and (known := _has_member(system)) is not None:
        return known
    verdict: bool | None = False
    for known in map(_has_member, _Solver().solve(system)):
        if known:
            return True
        verdict = None if known is None else verdict
    return verdict


class _Solver:
    """One search for the best way to split a system. Its bounds cost simplicity, never correctness."""

    def __init__(self) -> None:
        self._steps = 0
        self._solved: dict[Hashable, list[System]] = {}

    def solve(self, start: System, depth: int = 0) -> list[System]:
        system = simplified(start)
        if system is None:
            return []
        if (
            not (system.equations or system.inequations)
            or depth > _MAX_DEPTH
            or is_unwieldy(system.equations)
        ):
            return [system]
        if system.key not in self._solved:
            self._steps += 1
            report("splitting cases", self._steps)
            self._solved[system.key] = self._best(system, depth + 1)
        return self._solved[system.key]

    def _best(self, system: System, depth: int) -> list[System]:
        if not system.equations:
            return self._merged([system], depth)
        if (forced := forced_split(system)) is not None:
            return [case for branch in forced for case in self.solve(branch, depth)]
        if system.inequations and has_zero(system.ring, system.equations, system.inequations) is False:
            return []
        best = [system]
        for split in islice(optional_splits(system), _RIVALS if self._steps < _SPLITTING_STEPS else 0):
            cases = [case for branch in split for case in self.solve(branch, depth)]
            best = min(best, self._merged(cases, depth), key=_cost)
            if self._steps > _COMPARING_STEPS or not any(c.equations or c.inequations for c in best):
                break
        return self._merged(best, depth) if best == [system] else best

    def _merged(self, cases: Sequence[System], depth: int) -> list[System]:
        """Drop each inequation whose zeros on its case are other cases, or are none, and those cases too.

        The zeros must be the same cases to the letter, so the rows stay independent and injective.
        """
        merged = dict(enumerate(cases))
        for i in range(len(cases)):
            for poly in merged[i].inequations if i in merged else ():
                wider = replace(merged[i], inequations=[g for g in merged[i].inequations if g != poly])
                if (zeros := self._zeros(wider.given([poly]), depth)) is None:
                    continue
                others = {case.key: j for j, case in merged.items() if j != i}
                absorbed = {others[key] for key in zeros if key in others}
                if len(absorbed) == len(zeros):
                    merged = {j: case for j, case in merged.items() if j not in absorbed} | {i: wider}
        return list(merged.values())

    def _zeros(self, system: System, depth: int) -> list[Hashable] | None:
        """Return the keys of a system's cases, or None if they need too large a field."""
        with suppress(LimitError):
            if self._steps < _COMPARING_STEPS:
                return [case.key for case in self.solve(system, depth)]
            return [case.key] if (case := simplified(system)) else []
        return None


def _cost(cases: Sequence[System]) -> tuple[int, ...]:
    """Prefer fewer equations, then fewer cases with any condition, then fewer cases."""
    return (
        sum(bool(case.equations) for case in cases),
        sum(len(case.equations) for case in cases),
        sum(bool(case.equations or case.inequations) for case in cases),
        len(cases),
        sum(len(case.inequations) for case in cases),
    )


def _has_member(case: System) -> bool | None:
    """Decide a simplified system, if the closure, a search or a lucky point can."""
    ring = case.ring
    if not case.equations and not (ring.field.order and case.inequations):
        return True
    if case.domain.closure == "complex":
        return has_zero(ring, case.equations, case.inequations)
    bare = replace(case, rows=[])
    variables = sorted({*case.unknowns, *(v for poly in case.inequations for v in ring.used(poly))})
    with suppress(LimitError):
        if 0 < ring.field.order ** len(variables) < _SEARCH_STEPS // 2:
            return any(unconditioned(bare))
        if random_solution(bare, variables, Random(0)):
            return True
        if ring.field.order:
            return any(unconditioned(bare, Effort(_SEARCH_STEPS)))
    return None


def _generators(case: System) -> list[Poly]:
    """Leave out the equations that follow from simpler ones."""
    if is_unwieldy(case.equations):
        return list(case.equations)
    kept: list[Poly] = []
    basis: list[Poly] = []
    for equation in case.equations:
        if remainder(case.ring, equation, basis):
            kept.append(equation)
            basis = groebner(case.ring, [*basis, equation]) or basis
    return kept
