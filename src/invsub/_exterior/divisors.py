"""The divisors of a decomposable multivector (Section 4.2 of the paper)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any

from invsub._exterior.multivector import Blade, Multivector, including, sign, vector, wedge, without
from invsub._exterior.relations import constraints
from invsub._families.cases import solvable
from invsub._families.factoring import cancelled
from invsub._families.groebner import interreduced, remainder
from invsub._families.polynomials import Poly, Ring
from invsub._families.splits import simplified
from invsub._families.system import System
from invsub._fields.domain import Domain
from invsub._fields.field import Field
from invsub._fields.matrix import Matrix


def contractions(multivector: Multivector, pivot: Blade, n: int, zero: Any) -> list[list[Any]]:
    """Solve u ∧ Λ = 0 for a decomposable Λ whose coefficient x at the blade ``pivot`` is not zero.

    By Cramer's rule the solutions have a basis that is x times the identity at the pivot's columns. Its
    other entries are, up to sign, the coefficients of the blades that differ from the pivot in one index.
    """
    rows = []
    for i in pivot:
        rest, row = without(pivot, i), [zero] * n
        for j in range(n):
            if j not in rest and (c := multivector.get(including(rest, j))):
                row[j] = c * (sign(rest, (i,)) * sign(rest, (j,)))
        rows.append(row)
    return rows


def divisors(field: Field, multivector: Multivector, n: int) -> Matrix | None:
    """Return the subspace of a totally decomposable multivector, and None for zero or any other.

    The rows are in echelon form from the right, and the multivector is its last coefficient times their
    product. Comparing the two tests the Plücker relations that contain that coefficient, which suffice.
    """
    if not multivector:
        return None
    pivot = max(multivector)
    inverse = 1 / multivector[pivot]
    monic = {blade: c * inverse for blade, c in multivector.items()}
    rows = contractions(monic, pivot, n, field(0))
    one: Multivector = {(): field(1)}
    return field.matrix(rows, n) if reduce(wedge, map(vector, rows), one) == monic else None


def is_decomposable(field: Field, multivector: Multivector, n: int) -> bool:
    """Tell whether a multivector is a product of independent vectors. Zero is not."""
    return divisors(field, multivector, n) is not None


@dataclass(frozen=True)
class DivisorCase:
    """Where ``equations`` vanish and ``inequations`` do not, ``rows`` are a basis of the divisors.

    ``inhabited`` is False when it is not known whether any value of the parameters is in this case.
    """

    equations: Sequence[Poly]
    inequations: Sequence[Poly]
    rows: Sequence[Sequence[Poly]]
    inhabited: bool


def divisor_cases(domain: Domain, ring: Ring, multivector: Multivector, n: int) -> list[DivisorCase]:
    """Return disjoint cases that cover the values at which the multivector is totally decomposable.

    The cases are told apart by the last coefficient that is not zero, and keep the given parameters.
    """
    equations, cases = constraints(ring, multivector, n), []
    for pivot in sorted(multivector, reverse=True):
        if leading := remainder(ring, multivector[pivot], equations):
            # The variables ride along as a row, to show what each is replaced by.
            rows = [ring.variables, *contractions(multivector, pivot, n, ring.zero)]
            system = simplified(System(domain, ring, rows, equations, [leading]))
            if (
                system
                and (known := solvable(domain, ring, system.equations, system.inequations)) is not False
            ):
                cases.append(_case(system, bool(known)))
            equations = interreduced(ring, [*equations, leading])
    return cases


def _case(system: System, inhabited: bool) -> DivisorCase:
    ring, (values, *rows) = system.ring, system.rows
    replaced = [x - value for x, value in zip(ring.variables, values, strict=True) if x != value]
    rows = [cancelled(ring, row, list(map(ring.monic, system.inequations))) for row in rows]
    return DivisorCase([*replaced, *system.equations], system.inequations, rows, inhabited)
