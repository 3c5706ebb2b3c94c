"""What an exact engine returns: the strata of the set of invariant subspaces, and their counts."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from invsub._families.cell import Cell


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
    total: Counter[Shape] = Counter()
    for a, m in left.items():
        for b, k in right.items():
            total[Shape(a[0] + b[0], a[1] + b[1], a[2] or b[2], a[3] or b[3])] += m * k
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
