"""Expected answers, from closed formulas."""

from collections import Counter
from collections.abc import Iterable
from math import comb
from typing import NamedTuple

Cells = Counter[tuple[int, int]]
"""How many families there are of each dimension and number of parameters."""


class Factor(NamedTuple):
    """An irreducible summand, whose endomorphisms are a field of this degree."""

    dim: int
    multiplicity: int = 1
    degree: int = 1


def semisimple(factors: Iterable[Factor]) -> Cells:
    """Count the Schubert cells of a product of Grassmannians.

    A cell takes a pivot from some copies of each factor. The k-th pivot, in copy c, has c - k free entries.
    """
    cells = Counter({(0, 0): 1})
    for dim, multiplicity, degree in factors:
        states = Counter({(d, free, 0): count for (d, free), count in cells.items()})
        for copy in range(multiplicity):
            for (d, free, k), count in list(states.items()):
                states[d + dim, free + degree * (copy - k), k + 1] += count
        cells = Counter()
        for (d, free, _), count in states.items():
            cells[d, free] += count
    return cells


def distinct_eigenvalues(n: int) -> Cells:
    return Counter({(d, 0): comb(n, d) for d in range(n + 1)})


def points(dims: Iterable[int]) -> Cells:
    return Counter((d, 0) for d in dims)


def spins(count: int) -> list[Factor]:
    """Return the Clebsch-Gordan decomposition of ``count`` spins one half."""
    return [
        Factor(count - 2 * k + 1, comb(count, k) - (comb(count, k - 1) if k else 0))
        for k in range(count // 2 + 1)
    ]
