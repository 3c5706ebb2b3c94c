"""What an exact engine returns: the strata of the set of invariant subspaces, and their counts."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from operator import add
from typing import NamedTuple, Protocol

import flint

from invsub._families.cell import Cell

_MOST_PAIRS = 1000


@dataclass(frozen=True)
class Stratum:
    """One family: the direct sums of one member of each cell. Cells may lie in different domains."""

    cells: tuple[Cell, ...]


class Shape(NamedTuple):
    """What is counted of a family. Over a finite field subspaces are counted, by ``dim`` alone."""

    dim: int
    parameters: int = 0
    conditioned: bool = False
    doubtful: bool = False
    """It is not known whether the family has a member."""


Census = Mapping[Shape, int]


def convolve(left: Census, right: Census) -> Census:
    """Count the direct sums of one family from each side."""
    if len(left) * len(right) > _MOST_PAIRS:
        ring = flint.fmpz_mpoly_ctx.get(Shape._fields)
        a, b = (ring.from_dict({tuple(map(int, s)): n for s, n in side.items()}) for side in (left, right))
        pairs = ((*map(int, shape), int(count)) for shape, count in (a * b).terms())
    else:
        pairs = ((*map(add, a, b), m * n) for a, m in left.items() for b, n in right.items())
    total: Counter[Shape] = Counter()
    for dim, parameters, conditioned, doubtful, count in pairs:
        total[Shape(dim, parameters, bool(conditioned), bool(doubtful))] += count
    return total


def merge(censuses: Iterable[Census]) -> Census:
    """Count a disjoint union."""
    total: Counter[Shape] = Counter()
    for census in censuses:
        total.update(census)
    return total


class Answer(Protocol):
    """All invariant subspaces, computed when asked for."""

    def strata(self, dim: int) -> Iterator[Stratum]:
        """Yield the disjoint families of one dimension, in the same order on every run."""

    def census(self, dims: range) -> Census:
        """Count the families whose dimension is in ``dims``."""
