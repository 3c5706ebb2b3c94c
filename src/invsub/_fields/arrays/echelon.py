"""Reduced echelon forms by halving the rows, so that nearly all the work is in products.

Each row in turn, reduced by those above it, takes its first non-zero column as its pivot. One pass
therefore finds both the reduced echelon form and the rows that are independent of earlier ones.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from invsub._fields.arrays.arithmetic import Arithmetic, Array

_ROWS = 32
_BIT_ROWS = 64
"""So many rows are eliminated one by one."""

_SLACK = 6
"""A window has so many more columns than rows, which nearly always gives random rows their pivots."""


class Echelon(NamedTuple):
    """Row i has 1 at ``pivots[i]``, 0 at the other pivots and ``tail[i]`` at the columns ``free``.

    It took its pivot from row ``sources[i]`` of the input. Only ``free`` is sorted.
    """

    pivots: Array
    sources: Array
    free: Array
    tail: Array

    def in_order(self) -> Echelon:
        order = self.pivots.argsort()
        return Echelon(self.pivots[order], self.sources[order], self.free, self.tail.take(order, axis=0))

    def basis(self) -> Array:
        rank = len(self.pivots)
        result = spread(self.tail, self.free, rank + len(self.free))
        result[np.arange(rank), self.pivots] = 1
        return result

    def residue(self, arithmetic: Arithmetic, rows: Array) -> Array:
        """Return the coordinates of the rows in the quotient by this space."""
        return arithmetic.minus_product(_columns(rows, self.free), _columns(rows, self.pivots), self.tail)


def _run(indices: Array) -> slice | None:
    """Return the indices as a slice if they are consecutive."""
    if not len(indices):
        return slice(0)
    start, stop = indices.item(0), indices.item(-1) + 1
    consecutive = stop - start == len(indices) and indices.tobytes() == np.arange(start, stop).tobytes()
    return slice(start, stop) if consecutive else None


def _columns(a: Array, indices: Array) -> Array:
    run = _run(indices) if a.size > 4096 else None
    return a.take(indices, axis=1, mode="wrap") if run is None else a[:, run]


def spread(a: Array, positions: Array, ncols: int) -> Array:
    """Put the columns at ``positions`` of a wider matrix that is otherwise zero."""
    result = np.zeros((len(a), ncols), a.dtype)
    result[:, _run(positions) or positions] = a
    return result


def _others(indices: Array, n: int) -> Array:
    taken = np.zeros(n, bool)
    taken[indices] = True
    return (~taken).nonzero()[0]


def _from_basis(basis: Array, pivots: Array | list[int], sources: Array | list[int]) -> Echelon:
    pivots = np.asarray(pivots, np.intp)
    free = _others(pivots, basis.shape[1])
    return Echelon(pivots, np.asarray(sources, np.intp), free, _columns(basis, free))


def echelon(arithmetic: Arithmetic, a: Array) -> Echelon:
    """Return the reduced echelon form of the rows."""
    nrows, ncols = a.shape
    if not a.size:
        return _from_basis(a[:0], [], [])
    if arithmetic.p == 2:
        if nrows <= _BIT_ROWS:
            return _eliminate_bits(a)
    elif nrows <= _ROWS:
        return _eliminate(arithmetic, a) if a.size <= 2048 + 2 * nrows**2 else _by_window(arithmetic, a)
    half = min(nrows // 2, max(2 * ncols, nrows // 8))
    upper = echelon(arithmetic, a[:half])
    if not len(upper.free):
        return upper
    return _joined(arithmetic, upper, upper.residue(arithmetic, a[half:]), np.arange(half, nrows))


def _joined(arithmetic: Arithmetic, upper: Echelon, residues: Array, sources: Array) -> Echelon:
    """Add rows, given by their residues and their places in the input."""
    if not (len(residues) and np.count_nonzero(residues[-1])):
        kept = (residues != 0).any(axis=1).nonzero()[0]
        if not len(kept):
            return upper
        residues, sources = residues.take(kept, axis=0), sources[kept]
    lower = echelon(arithmetic, residues)
    return Echelon(
        np.concatenate((upper.pivots, upper.free[lower.pivots])),
        np.concatenate((upper.sources, sources[lower.sources])),
        upper.free[lower.free],
        np.concatenate((lower.residue(arithmetic, upper.tail), lower.tail)),
    )


def _by_window(arithmetic: Arithmetic, a: Array) -> Echelon:
    """Eliminate a few long rows on their first columns, and repeat the steps on the rest by one product."""
    nrows = len(a)
    window = a[:, : nrows + _SLACK]
    if 4 * np.count_nonzero(window) < window.size:
        used = (a != 0).any(axis=0).nonzero()[0]
        if len(used) < a.shape[1]:
            narrow = echelon(arithmetic, a.take(used, axis=1))
            return _from_basis(spread(narrow.basis(), used, a.shape[1]), used[narrow.pivots], narrow.sources)
        if 8 * np.count_nonzero(window) < window.size:
            return _eliminate(arithmetic, a)
    width = window.shape[1]
    work = np.concatenate((window, np.eye(nrows, dtype=a.dtype)), axis=1)
    work, pivots, sources = _gauss_jordan(arithmetic, work, width)
    rows = arithmetic.product(work[:, width:], a)
    if len(sources) == nrows:
        return _from_basis(rows, pivots, sources)
    upper = _from_basis(rows.take(sources, axis=0), pivots, sources)
    rest = _others(upper.sources, nrows)
    return _joined(arithmetic, upper, _columns(rows.take(rest, axis=0), upper.free), rest)


def _eliminate(arithmetic: Arithmetic, a: Array) -> Echelon:
    rows, pivots, sources = _gauss_jordan(arithmetic, a, a.shape[1])
    return _from_basis(rows if len(sources) == len(a) else rows.take(sources, axis=0), pivots, sources)


def _gauss_jordan(arithmetic: Arithmetic, a: Array, width: int) -> tuple[Array, list[int], list[int]]:
    """Return the reduced rows in their places, the pivots among the first columns, and the pivots' rows.

    A step adds less than p² to an entry, so reduction waits wherever the integers have room.
    """
    p = arithmetic.p
    largest = (len(a) + 1) * p**3
    work = a.astype(np.int32 if largest < 2**31 else np.int64)
    modulus, eager = np.array(p, work.dtype), largest >= 2**63
    pivots, sources, scales = [], [], [1] * len(a)
    for i, unreduced in enumerate(work):
        row = unreduced % modulus
        filled = row.nonzero()[0]
        if not len(filled) or (j := filled.item(0)) >= width:
            continue
        pivots.append(j)
        sources.append(i)
        scales[i] = inverse = pow(row.item(j), -1, p)
        factors = work[:, j, None] * inverse
        factors %= modulus
        factors[i, 0] = 0
        work -= factors * row
        if eager:
            work -= work // modulus * modulus
    work *= np.array(scales, work.dtype)[:, None]
    work -= work // modulus * modulus
    return work.astype(a.dtype), pivots, sources


def _eliminate_bits(a: Array) -> Echelon:
    """Over GF(2) a row is one integer, with its first column in the highest bit."""
    packed = np.packbits(a, axis=1)
    size, data = packed.shape[1], packed.tobytes()
    rows: dict[int, int] = {}
    sources = []
    for i in range(len(a)):
        row = int.from_bytes(data[i * size : (i + 1) * size])
        while (lead := row.bit_length()) in rows:
            row ^= rows[lead]
        if row:
            rows[lead] = row
            sources.append(i)
    mask = 0
    for lead in sorted(rows):
        row = rows[lead]
        while lower := row & mask:
            row ^= rows[lower.bit_length()]
        rows[lead] = row
        mask |= 1 << lead - 1
    packed = np.frombuffer(b"".join([row.to_bytes(size) for row in rows.values()]), np.uint8)
    basis = np.unpackbits(packed.reshape(len(rows), size), axis=1, count=a.shape[1])
    return _from_basis(basis, [8 * size - lead for lead in rows], sources)
