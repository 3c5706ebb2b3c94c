"""Completeness in characteristic zero, when some combination of the matrices has n distinct eigenvalues.

An invariant subspace is then a sum of eigenlines of that combination. Which sums are invariant shows in
the non-zero entries of the matrices in the eigenbasis. Intervals certify such entries, and so bound the
invariant subspaces from above: an answer that reaches the bound is complete.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from random import Random

import flint

from invsub._errors import LimitError
from invsub._families.search import Effort
from invsub._fields.field import Polynomial
from invsub._fields.matrix import Matrix
from invsub._fields.roots import Ball
from invsub._verify import intervals
from invsub._verify.findings import RefutedError
from invsub._verify.overlap import repeated
from invsub._verify.submodules import random_element
from invsub._verify.written import Claim, Problem

_MAX_DIMENSION = 80
_ATTEMPTS = 3


def check_by_spectrum(problem: Problem, claims: Sequence[Claim], dims: range, rng: Random) -> bool:
    """Prove that invariant subspaces are distinct and are all there are, or refute it, or return False."""
    if problem.n > _MAX_DIMENSION or any(c.written.parameters or c.written.conditioned for c in claims):
        return False
    generators = problem.generators
    for element in (generators[0], *(random_element(generators, rng, 20) for _ in range(_ATTEMPTS))):
        polynomial = element.charpoly()
        if polynomial.gcd(polynomial.derivative()).degree() == 0:
            break
    else:
        return False
    layers = [layer.integral() for matrix in generators for layer in matrix.layers()]
    height = max(abs(x) + scale for rows, scale in layers for row in rows for x in row).bit_length()
    last = 2048 + 8 * problem.n * height
    for bits in (256 + 2 * height, last):
        with flint.ctx.workprec(bits):
            if (diagram := _diagram(problem, element, polynomial, claims, bits)) is None:
                continue
        eigenvalues, reach, listed = diagram
        effort = Effort((len(claims) + 1000) * 4 * problem.n)
        try:
            missing = next((mask for mask in _closed_sets(reach, dims, effort) if mask not in listed), None)
        except LimitError:
            continue
        if missing is None:
            return True
        if bits == last:
            values = ", ".join(_decimal(x) for i, x in enumerate(eigenvalues) if missing >> i & 1)
            which = "matrix 1" if element is generators[0] else "a combination of the matrices"
            witness = (
                f"the span of the eigenvectors of {which} for {values}" if missing else "the zero subspace"
            )
            if missing and len(generators) > 1:
                witness += f", which is invariant to {bits} bits"
            detail = f"an invariant subspace of dimension {missing.bit_count()} is in no family"
            raise RefutedError("completeness", detail, (), witness)
    return False


def _decimal(ball: Ball) -> str:
    real, imaginary = (0.0 if part.contains(0) else float(part) for part in (ball.real, ball.imag))
    return f"{real:.6g}" + (f"{imaginary:+.6g}*I" if imaginary else "")


def _diagram(
    problem: Problem, element: Matrix, polynomial: Polynomial, claims: Sequence[Claim], bits: int
) -> tuple[list[Ball], list[int], dict[int, Claim]] | None:
    """Return the eigenvalues, the eigenlines that each one forces, and those of each family, as bit masks."""
    n, domain = problem.n, problem.domain
    try:
        eigenvalues, right = intervals.of_matrix(domain, element, bits).eig(right=True)
        left = right.inv()
    except (ValueError, ZeroDivisionError):
        return None
    if (reach := _conjugates(problem, polynomial, eigenvalues, bits)) is None:
        return None
    for matrix in problem.generators:
        rows = (left * intervals.of_matrix(domain, matrix, bits) * right).tolist()
        reach = [mask | _support([row]) for mask, row in zip(reach, rows, strict=True)]
    for k in range(n):
        reach = [mask | reach[k] if mask >> k & 1 else mask for mask in reach]
    listed: dict[int, Claim] = {}
    for claim in claims:
        mask = _support((intervals.of_rows(claim.written.basis, n, bits) * right).tolist())
        if mask.bit_count() != claim.dim:
            return None
        if (first := listed.setdefault(mask, claim)) is not claim:
            raise repeated(first, claim, "both are the span of the same eigenvectors")
    return eigenvalues, reach, listed


def _support(rows: Sequence[Sequence[Ball]]) -> int:
    return sum(1 << j for j in {j for row in rows for j, x in enumerate(row) if not x.contains(0)})


def _conjugates(
    problem: Problem, polynomial: Polynomial, values: Sequence[Ball], bits: int
) -> list[int] | None:
    """With each eigenline, a subspace over the field asked for holds its conjugates over that field."""
    domain, masks = problem.domain, [1 << i for i in range(problem.n)]
    if domain.closure == "real":
        for i, value in enumerate(values):
            mirrors = [j for j, other in enumerate(values) if other.overlaps(value.conjugate())]
            if len(mirrors) != 1:
                return None
            masks[i] |= 1 << mirrors[0]
    for factor, _ in domain.field.factor(polynomial) if domain.closure == "none" else ():
        enclosed = flint.acb_poly([domain.ball(c, bits) for c in factor.coeffs()])
        roots = [i for i, value in enumerate(values) if enclosed(value).contains(0)]
        if len(roots) != factor.degree():
            return None
        for i in roots:
            masks[i] = sum(1 << j for j in roots)
    return masks


def _closed_sets(reach: Sequence[int], sizes: range, effort: Effort) -> Iterator[int]:
    """Yield the sets of these sizes that hold all that their members reach."""
    n, pending = len(reach), [(0, 0)]
    reaching = [sum(1 << j for j in range(n) if reach[j] >> i & 1) for i in range(n)]
    while pending:
        inside, outside = pending.pop()
        effort.spend()
        if inside.bit_count() <= sizes[-1] and n - outside.bit_count() >= sizes[0]:
            i = ((2**n - 1) ^ inside ^ outside).bit_length() - 1
            if i < 0:
                yield inside
            else:
                pending += [(inside | reach[i], outside), (inside, outside | reaching[i])]
