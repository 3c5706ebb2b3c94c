"""Where the nodes and edges of a ranked graph go, by the method of Sugiyama, Tagawa and Toda (1981).

An edge gets a place of its own in each row that it passes, so it never meets a node there.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right, insort
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from random import Random
from statistics import fmean

from invsub._writing.diagram.graph import Diagram

_NODE_GAP, _EDGE_GAP = 14.0, 9.0
_MOST_STRETCH = 1.6
_SWEEPS = 8
_MOST_STARTS = 40
_SEGMENTS_IN_ALL_STARTS = 3000
_SETTLING_ROUNDS = 60
_STRAIGHTNESS = 4.0
"""How much harder the inner part of a long edge pulls than others."""

Order = list[list[int]]


@dataclass(frozen=True)
class Layout:
    """The centre of each node, and of each edge in every row from its lower to its upper end."""

    nodes: tuple[float, ...]
    edges: tuple[tuple[float, ...], ...]
    width: float


class Arrangement:
    """An order of each row that has few crossings. It does not depend on the labels."""

    def __init__(self, diagram: Diagram, rng: Random) -> None:
        graph = self._graph = _Layered(diagram)
        starts = min(_MOST_STARTS, _SEGMENTS_IN_ALL_STARTS // (sum(map(len, graph.above)) + 1))
        shuffled = ([rng.sample(row, len(row)) for row in graph.rows] for _ in range(starts))
        self._order = min(map(graph.untangled, [graph.rows, *shuffled]), key=graph.crossings)

    def nodes(self) -> list[int]:
        """Return the nodes from left to right, and from the bottom up."""
        return [v for row in self._order for v in row if v < self._graph.count]

    def placed(self, widths: Sequence[float], wanted: float) -> Layout:
        """Place nodes of these widths from 0 on. They spread, within reason, to fill the ``wanted`` width."""
        room = [width + _NODE_GAP for width in widths] + [_EDGE_GAP] * (len(self._graph.above) - len(widths))
        x = self._graph.settled(self._order, room)
        stretch = min(max((wanted - max(room)) / (max(x) - min(x) + 1), 1), _MOST_STRETCH)
        x = [centre * stretch for centre in x]
        left = min(centre - size / 2 for centre, size in zip(x, room, strict=True))
        return Layout(
            tuple(centre - left for centre in x[: len(widths)]),
            tuple(tuple(x[v] - left for v in path) for path in self._graph.paths),
            max(centre + size / 2 for centre, size in zip(x, room, strict=True)) - left,
        )


class _Layered:
    """The graph with its long edges subdivided. The first ``count`` vertices are the nodes."""

    def __init__(self, diagram: Diagram) -> None:
        self.rows, self.count = diagram.rows(), len(diagram.nodes)
        self.paths: list[list[int]] = []
        total = self.count
        for edge in diagram.edges:
            passed = self.rows[diagram.nodes[edge.lower].rank + 1 : diagram.nodes[edge.upper].rank]
            for vertex, row in enumerate(passed, total):
                row.append(vertex)
            self.paths.append([edge.lower, *range(total, total + len(passed)), edge.upper])
            total += len(passed)
        self.above: Order = [[] for _ in range(total)]
        self.below: Order = [[] for _ in range(total)]
        for a, b in (pair for path in self.paths for pair in pairwise(path)):
            self.above[a].append(b)
            self.below[b].append(a)

    def crossings(self, order: Order) -> int:
        place, total = _places(order), 0
        for row in order:
            ends: list[int] = []
            for end in (end for v in row for end in sorted(place[w] for w in self.above[v])):
                total += len(ends) - bisect_right(ends, end)
                insort(ends, end)
        return total

    def untangled(self, start: Order) -> Order:
        """Sort each row by the mean place of its neighbours, upwards and downwards, and keep the best."""
        order, place = [list(row) for row in start], _places(start)
        seen = [start]
        for sweep in range(_SWEEPS):
            behind = self.below if sweep % 2 else self.above
            for row in order if sweep % 2 else order[::-1]:
                means = {v: fmean([place[w] for w in behind[v]] or [place[v]]) for v in row}
                row.sort(key=means.__getitem__)
                place.update(_places([row]))
            for row in order:
                self._exchange(row, place)
            seen.append([list(row) for row in order])
        return min(seen, key=self.crossings)

    def _exchange(self, row: list[int], place: dict[int, int]) -> None:
        """Move each vertex to the left while that removes crossings."""
        ends = {v: [sorted(place[w] for w in side[v]) for side in (self.below, self.above)] for v in row}

        def crossed(left: int, right: int) -> int:
            pairs = zip(ends[left], ends[right], strict=True)
            return sum(bisect_left(theirs, end) for ours, theirs in pairs for end in ours)

        for k in range(1, len(row)):
            while k and crossed(row[k], row[k - 1]) < crossed(row[k - 1], row[k]):
                row[k - 1], row[k], k = row[k], row[k - 1], k - 1
        place.update(_places([row]))

    def settled(self, order: Order, room: Sequence[float]) -> list[float]:
        """Lessen the squared slants of the edges, one row at a time, keeping the order and the room."""
        x = [0.0] * len(room)
        for turn in range(_SETTLING_ROUNDS):
            for row in order if turn % 2 else order[::-1]:
                pulls = [self._pull(v, x) if turn else (0.0, 1.0) for v in row]
                for v, centre in zip(row, _nearest(pulls, [room[v] for v in row]), strict=True):
                    x[v] = centre
        return x

    def _pull(self, v: int, x: Sequence[float]) -> tuple[float, float]:
        """Return where a vertex would like to be, and how strongly."""
        others = self.below[v] + self.above[v] or [v]
        weights = [_STRAIGHTNESS if min(v, w) >= self.count else 1.0 for w in others]
        return fmean([x[w] for w in others], weights), sum(weights)


def _places(order: Order) -> dict[int, int]:
    return {v: k for row in order for k, v in enumerate(row)}


def _nearest(pulls: Sequence[tuple[float, float]], room: Sequence[float]) -> list[float]:
    """Return the centres without overlap that are nearest to the wishes, by pooling adjacent violators."""
    offsets = [end - size / 2 for end, size in zip(accumulate(room), room, strict=True)]
    pools: list[tuple[float, float, int]] = []
    for (wish, weight), offset in zip(pulls, offsets, strict=True):
        mean, size = wish - offset, 1
        while pools and pools[-1][0] > mean:
            other, heavy, more = pools.pop()
            mean = (mean * weight + other * heavy) / (weight + heavy)
            weight, size = weight + heavy, size + more
        pools.append((mean, weight, size))
    shifts = (mean for mean, _, size in pools for _ in range(size))
    return [shift + offset for shift, offset in zip(shifts, offsets, strict=True)]
