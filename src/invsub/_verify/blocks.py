"""The checks of an exact block form."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import accumulate, pairwise
from random import Random

from invsub._errors import LimitError
from invsub._fields import expression
from invsub._fields.domain import Domain
from invsub._fields.expression import Expression
from invsub._fields.matrix import Matrix
from invsub._fields.span import Span
from invsub._verify import intervals
from invsub._verify.constants import holding
from invsub._verify.findings import Finding, RefutedError, Status, listed, span_text
from invsub._verify.soundness import Soundness
from invsub._verify.submodules import MAX_COMMUTANT_DIMENSION, commutant, section, split
from invsub._verify.written import Claim, Problem, Row, Written, as_cell, element, foreign

_LARGEST_DEGREE = 16
_ENDOMORPHISMS = 8


def check_blocks(
    problem: Problem, basis: Sequence[Row], sizes: Sequence[int], form: str, rng: Random
) -> Iterator[Finding]:
    """Check that the basis gives this block form, and that no block splits further."""
    windows = list(pairwise(accumulate(sizes, initial=0)))
    spans = [tuple(basis[start if form == "diagonal" else 0 : stop]) for start, stop in windows]
    claims = [Claim(k, Written((), rows), problem) for k, rows in enumerate([tuple(basis), *spans])]
    try:
        outcome = Soundness(problem, rng).check(claims)
    except RefutedError as error:
        fault, number = error.finding, error.finding.families[0]
        name = "the basis" if not number else f"block {number}"
        if number > 1 and form != "diagonal":
            name = f"the span of blocks 1 to {number}"
        detail = fault.detail.replace(f"the basis of family {number}", name).replace(f"family {number}", name)
        raise RefutedError(
            fault.claim, detail, (), fault.witness if fault.claim == "field" else None
        ) from None
    weakest = next(s for s in ("not checked", "sampled", "proved") if s in outcome)
    yield Finding(weakest, "block form", f"the vectors are a basis, in which each matrix is block {form}")
    finest: dict[Status, list[int]] = {}
    for number, (rows, size) in enumerate(zip(spans, sizes, strict=True), 1):
        status: Status = "proved" if size == 1 else "not checked"
        with suppress(LimitError):
            if size > 1:
                status = _unsplit(problem, rows, size, form, number, rng)
        finest.setdefault(status, []).append(number)
    quality = "indecomposable" if form == "diagonal" else "irreducible"
    how = {"proved": quality, "sampled": "random elements found no split", "not checked": "too large to test"}
    for status, numbers in finest.items():
        yield Finding(status, "finest form", f"{listed('block', 'blocks', numbers)}: {how[status]}")


def _unsplit(problem: Problem, rows: Sequence[Row], size: int, form: str, number: int, rng: Random) -> Status:
    """Test the last ``size`` rows, modulo those before them, by Norton's test and by their endomorphisms."""
    cell = as_cell(Written((), tuple(rows)), problem.domain, problem.n, related=False)
    domain, lower = cell.domain, Span.of(cell.constant.rows(range(cell.dim - size)))
    if domain.field.degree > _LARGEST_DEGREE and not domain.field.order:
        return "not checked"
    vectors, action = section(lower, cell.constant, problem.over(domain))
    verdict = split(action, rng)
    if isinstance(verdict, Matrix) and form != "diagonal":
        witness = span_text(domain, verdict @ vectors) + ", with the blocks before it"
        raise RefutedError("finest form", f"block {number} is reducible", (), witness)
    if verdict is True and domain.closure == "none":
        return "proved"
    if size > MAX_COMMUTANT_DIMENSION:
        return "not checked"
    ring = commutant(action)
    if ring.nrows == 1 and (verdict is True or form == "diagonal"):
        return "proved"
    for _ in range(_ENDOMORPHISMS):
        if _decomposes(domain, (domain.field.random_matrix(1, ring.nrows, rng) @ ring).reshaped(size, size)):
            witness = f"a matrix that commutes with it has coprime factors over {problem.field_name}"
            raise RefutedError(
                "finest form", f"block {number} is a direct sum of smaller blocks", (), witness
            )
    return "sampled"


def _decomposes(domain: Domain, endomorphism: Matrix) -> bool:
    """By Fitting's lemma, coprime factors of its characteristic polynomial give summands."""
    (factor, _), *others = domain.field.factor(endomorphism.charpoly())
    if others or domain.closure == "none" or factor.degree() == 1:
        return bool(others)
    if domain.closure == "complex" or factor.degree() > 2:
        return True
    constant, middle, _ = factor.coeffs()
    return domain.sign(middle * middle - 4 * constant) > 0


def check_transformed(problem: Problem, basis: Sequence[Row], matrices: Sequence[Sequence[Row]]) -> Finding:
    """Check that each matrix acts on the basis vectors by the rows of its stated transform."""
    domain, status = problem.domain, "proved"
    if len(matrices) != len(problem.generators):
        detail = f"the answer has {len(matrices)} matrices, but the input has {len(problem.generators)}"
        raise RefutedError("transformed matrices", detail)
    for k, (generator, stated) in enumerate(zip(problem.generators, matrices, strict=True), 1):
        given = [tuple(map(domain.express, row)) for row in generator.tolist()]
        if not Written((), (*basis, *stated)).roots:
            rows, image = (
                as_cell(Written((), tuple(m)), domain, problem.n).constant for m in (basis, stated)
            )
            verdicts: list[bool | None] = [(rows @ generator - image @ rows).is_zero()]
        else:
            pairs = (
                zip(_times(v, given), _times(c, basis), strict=True)
                for v, c in zip(basis, stated, strict=True)
            )
            verdicts = [_is_zero(domain, x - y) for row in pairs for x, y in row]
        if False in verdicts:
            raise RefutedError("transformed matrices", f"matrix {k} in the new basis is not the one stated")
        status = "sampled" if None in verdicts else status
    if status == "sampled":
        return Finding("sampled", "transformed matrices", f"correct to {intervals.PRECISIONS[-1]} bits")
    return Finding("proved", "transformed matrices", "each is the given matrix in the new basis")


def _times(vector: Row, matrix: Sequence[Row]) -> list[Expression]:
    used = [(x, row) for x, row in zip(vector, matrix, strict=True) if expression.terms(x)]
    return [sum((x * row[j] for x, row in used), expression.number(0)) for j in range(len(vector))]


def _is_zero(base: Domain, value: Expression) -> bool | None:
    if not expression.evaluate(value, intervals.PRECISIONS[-1]).contains(0):
        return False
    with suppress(LimitError):
        domain = holding(base, foreign(Written((), ((value,),)).roots, base), related=True)
        return bool(element(domain, value) == 0)
    return None
