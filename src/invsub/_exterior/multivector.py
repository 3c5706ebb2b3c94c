"""Multivectors and the wedge product."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from itertools import combinations
from math import comb
from typing import Any, TypeAlias

from invsub._errors import LimitError

Blade: TypeAlias = tuple[int, ...]
"""Increasing indices from 0: ``(0, 2)`` is e₁ ∧ e₃."""

Multivector: TypeAlias = Mapping[Blade, Any]
"""The non-zero coefficient of each blade: scalars of one field, or polynomials of one ``Ring``."""

MAX_EXTERIOR_DIMENSION = 3432
"""The largest C(n, d) that is worked in. It admits every d up to n = 14."""


def check_exterior_dimension(n: int, d: int) -> None:
    """Raise ``LimitError`` if the d-th exterior power of n-space is too large to work in."""
    if any(comb(n, k) > MAX_EXTERIOR_DIMENSION for k in range(min(d, n - d) + 1)):
        raise LimitError(
            f"exterior power {d} of a space of dimension {n} has dimension C({n}, {d}), "
            f"which is past the limit of {MAX_EXTERIOR_DIMENSION}"
        )


def blades(n: int, d: int) -> list[Blade]:
    """Return the basis of the d-th exterior power in the paper's order, which is lexicographic."""
    check_exterior_dimension(n, d)
    return list(combinations(range(n), d))


def sign(left: Blade, right: Blade) -> int:
    """Return the signature of the permutation that sorts two disjoint blades written in a row."""
    return -1 if sum(len(left) - bisect_left(left, j) for j in right) % 2 else 1


def without(blade: Blade, index: int) -> Blade:
    return tuple(i for i in blade if i != index)


def including(blade: Blade, index: int) -> Blade:
    return tuple(sorted((*blade, index)))


def vector(entries: Sequence[Any]) -> Multivector:
    """Return a row as a multivector of degree 1."""
    return {(i,): entry for i, entry in enumerate(entries) if entry}


def total(multivectors: Iterable[Multivector]) -> Multivector:
    """Return the sum."""
    found: dict[Blade, Any] = {}
    for multivector in multivectors:
        for blade, c in multivector.items():
            found[blade] = found.get(blade, 0) + c
    return {blade: c for blade, c in found.items() if c}


def wedge(left: Multivector, right: Multivector) -> Multivector:
    """Return the wedge product. Polynomial coefficients still need ``Ring.reduced``."""
    found: dict[Blade, Any] = {}
    for factor, b in right.items():
        signed, products = (b, -b), _products(factor)
        for blade, a in left.items():
            if product := products[blade]:
                joined, odd = product
                known = found.get(joined)
                found[joined] = a * signed[odd] if known is None else known + a * signed[odd]
    return {blade: c for blade, c in found.items() if c}


class _Products(dict[Blade, tuple[Blade, bool] | None]):
    """The multiplication table of one right factor, filled on demand: a blade, and if it is negated."""

    def __init__(self, factor: Blade) -> None:
        self._factor = factor

    def __missing__(self, blade: Blade) -> tuple[Blade, bool] | None:
        joined = tuple(sorted({*blade, *self._factor}))
        disjoint = len(joined) == len(blade) + len(self._factor)
        self[blade] = (joined, sign(blade, self._factor) < 0) if disjoint else None
        return self[blade]


_products = lru_cache(maxsize=128)(_Products)
