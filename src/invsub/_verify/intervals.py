"""Certified intervals. They prove that numbers differ, in whatever fields those lie."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import Any, TypeAlias

import flint

from invsub._fields import expression
from invsub._fields.domain import Domain
from invsub._fields.expression import Expression
from invsub._fields.matrix import Matrix
from invsub._fields.roots import Ball
from invsub._verify.written import Row

Balls: TypeAlias = Any
"""A ``flint.acb_mat``. Arithmetic on it needs the working precision to be set."""

PRECISIONS = (256, 2048)


def of_rows(rows: Sequence[Row], n: int, bits: int) -> Balls:
    return flint.acb_mat(len(rows), n, [_ball(expression.terms(x), bits) for row in rows for x in row])


@lru_cache(maxsize=2**14)
def _ball(terms: Any, bits: int) -> Ball:
    return expression.evaluate(Expression(terms), bits)


def of_matrix(domain: Domain, matrix: Matrix, bits: int) -> Balls:
    return of_rows([tuple(map(domain.written, row)) for row in matrix.tolist()], matrix.ncols, bits)


def least_rank(rows: Sequence[Sequence[Ball]]) -> int:
    """Return a lower bound on the rank, by elimination on entries that are certainly not zero."""
    remaining, rank = [list(row) for row in rows], 0
    while remaining:
        row = remaining.pop(0)
        j = max(range(len(row)), key=lambda j: row[j].abs_lower())
        if not row[j].contains(0):
            rank += 1
            for other in remaining:
                ratio = other[j] / row[j]
                other[:] = [x - ratio * y for x, y in zip(other, row, strict=True)]
    return rank
