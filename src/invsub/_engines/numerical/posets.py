"""The order ideals of a poset with weighted points, counted without listing and listed lazily."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from invsub._engines.numerical.results import Array
from invsub._errors import LimitError

MAX_SUBPOSETS = 200_000


def members(points: int) -> list[int]:
    """Return the points of a set that is given by its bits."""
    return [point for point in range(points.bit_length()) if points >> point & 1]


class Poset:
    """The points 0, 1, ..., with i ≤ j where ``linked[i, j]``. Sets of points are bit masks."""

    def __init__(self, linked: Array, weights: Sequence[int]) -> None:
        self.weights = weights
        self.everything = (1 << len(weights)) - 1
        self.below, self.above = (
            [sum(1 << int(point) for point in np.flatnonzero(row)) for row in rows]
            for rows in (linked.T, linked)
        )
        self._counts: dict[int, Array] = {}

    def components(self, points: int) -> Iterator[int]:
        """Yield the connected components of a set of points."""
        while points:
            component = fresh = points & -points
            while fresh:
                point = fresh.bit_length() - 1
                reached = (self.below[point] | self.above[point]) & points & ~component
                component |= reached
                fresh ^= reached | 1 << point
            yield component
            points &= ~component

    def counts(self, points: int) -> Array:
        """Return the number of ideals of ``points`` that have weight 0, 1, 2, ...

        Components are independent. In one, an ideal holds a point and all below it, or nothing from it up.
        """
        if points not in self._counts:
            if len(self._counts) > MAX_SUBPOSETS:
                raise LimitError(f"counting the subspaces takes more than {MAX_SUBPOSETS} partial counts")
            total = np.ones(1, object)
            for component in self.components(points):
                without, within, taken = self._branches(component)
                counts = np.zeros(self._weight(component) + 1, object)
                for rest, shift in ((without, 0), (within, self._weight(taken))):
                    part = self.counts(rest)
                    counts[shift : shift + len(part)] += part
                total = np.convolve(total, counts)
            self._counts[points] = total
        return self._counts[points]

    def ideals(self, weight: int) -> Iterator[list[int]]:
        """Yield the ideals of the given weight. The counts prune every branch that holds none."""
        pending = [(self.everything, 0, weight)]
        while pending:
            points, chosen, missing = pending.pop()
            if missing == 0:
                yield members(chosen)
            elif 0 < missing < len(counts := self.counts(points)) and counts[missing]:
                without, within, taken = self._branches(points)
                pending += [
                    (without, chosen, missing),
                    (within, chosen | taken, missing - self._weight(taken)),
                ]

    def _branches(self, points: int) -> tuple[int, int, int]:
        """Pick a central point. Return what stays open without it, and with it, and what it brings along."""
        point = max(
            members(points),
            key=lambda p: (self.below[p] & points).bit_count() * (self.above[p] & points).bit_count(),
        )
        return points & ~self.above[point], points & ~self.below[point], points & self.below[point]

    def _weight(self, points: int) -> int:
        return sum(self.weights[point] for point in members(points))
