"""Krylov sequences, their relations, and the characteristic polynomial."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator
from random import Random

import numpy as np

from invsub._fields.arrays.arithmetic import Arithmetic, Array, Multiplier
from invsub._fields.arrays.echelon import echelon
from invsub._fields.arrays.sparse import SparseRows


class Sequence:
    """The rows v, vA, vA², ..., computed as far as they are asked for.

    With the power A^s at hand, one product turns the last s rows into the next s. Squaring doubles s,
    and is done while it costs less than it saves.
    """

    def __init__(self, arithmetic: Arithmetic, a: Array, vector: Array, capacity: int) -> None:
        self._arithmetic, self._power, self._stride = arithmetic, a, 1
        sparse = SparseRows.of(arithmetic, a.T) if len(a) > 200 else None
        self._dense = sparse is None
        self._step: Multiplier = sparse.after if sparse else arithmetic.multiplier(a)
        self._rows = np.empty((capacity, len(a)), a.dtype)
        self._rows[:1], self._known = vector, 1

    def first(self, count: int) -> Array:
        rows, known = self._rows, self._known
        goal = _stride(self._arithmetic, rows.shape[1], count - known) if self._dense else 1
        while known < count:
            if self._stride < goal and 2 * self._stride <= known:
                self._power, self._stride = self._step(self._power), 2 * self._stride
                self._step = self._arithmetic.multiplier(self._power)
            stop = min(known + self._stride, count)
            rows[known:stop] = self._step(rows[known - self._stride : stop - self._stride])
            known = stop
        self._known = known
        return rows[:count]


def _stride(arithmetic: Arithmetic, n: int, count: int) -> int:
    """Return how many rows to advance at once, for ``count`` more rows of length n."""
    if n <= 200:
        return count * 1000 // (n * n + 4000) // 2 + 1
    return 1


def cycle(arithmetic: Arithmetic, a: Array, vector: Array) -> tuple[list[int], Array]:
    """Return the coefficients of the least monic f with v f(A) = 0, and the rows below its degree.

    A short cycle is caught at a few lengths on the way. There the first columns mostly suffice to show
    that the rows are still independent.
    """
    n = len(a)
    sequence = Sequence(arithmetic, a, vector, n + 1)
    for count in [n // part + 2 for part in (64, 16, 4) if n >= 8 * part] + [n + 1]:
        rows = sequence.first(count)
        found = echelon(arithmetic, np.ascontiguousarray(rows.T))
        if len(found.free):
            break
    degree = len(found.pivots)
    return [*_negated(arithmetic, found.in_order().tail[:, 0]), 1], rows[:degree]


def _negated(arithmetic: Arithmetic, vector: Array) -> list[int]:
    result: list[int] = arithmetic.negative(vector).astype(np.int64).tolist()
    return result


def _cycles(arithmetic: Arithmetic, a: Array, vectors: Array, length: int) -> tuple[list[list[int]], Array]:
    """Follow several vectors for ``length`` rows each, as far as each one closes modulo those before it.

    Return their polynomials in those quotients, and a basis of the invariant subspace that they span.
    """
    step, layers = arithmetic.multiplier(a), [vectors]
    for _ in range(length - 1):
        layers.append(step(layers[-1]))
    rows = np.stack(layers, axis=1).reshape(-1, len(a))
    found = echelon(arithmetic, np.ascontiguousarray(rows.T)).in_order()
    pivots, polynomials, start = found.pivots.tolist(), [], 0
    for end in range(length, len(rows) + 1, length):
        stop = bisect_left(pivots, end)
        if stop - start == length:
            break
        if stop > start:
            polynomials.append([*_negated(arithmetic, found.tail[start:stop, end - length - start]), 1])
        start = stop
    return polynomials, rows.take(found.pivots[:start], axis=0)


def cyclic_factors(arithmetic: Arithmetic, a: Array, rng: Random) -> Iterator[list[int]]:
    """Yield the polynomials of a chain of cyclic subquotients. Their product is the characteristic one.

    A random vector nearly always has a cycle of the greatest length, so after a short one many more are
    followed together. The draws decide the time only, and each round makes the quotient smaller.
    """
    length = len(a)
    while n := len(a):
        count = n // length if 2 * length <= n else 1
        vectors = arithmetic.random(count, n, rng)
        vectors[0, 0] = 1
        polynomials, rows = _cycles(arithmetic, a, vectors, length + 1) if count > 1 else ([], a[:0])
        if not polynomials:
            polynomial, rows = cycle(arithmetic, a, vectors[:1])
            polynomials, length = [polynomial], len(rows)
        else:
            length = max(map(len, polynomials)) - 1
        yield from polynomials
        if len(rows) == n:
            return
        span = echelon(arithmetic, rows)
        a = span.residue(arithmetic, a.take(span.free, axis=0))
