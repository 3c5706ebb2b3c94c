"""The multiple of the identity that makes every matrix invertible."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count

from invsub._errors import InputError
from invsub._fields.domain import Domain
from invsub._fields.field import Field, Scalar
from invsub._fields.matrix import Matrix


def choose_shift(field: Field, matrices: Sequence[Matrix]) -> Scalar | None:
    """Return the first of 0, 1, 2, ... that makes every A + sI invertible, as the paper does.

    A finite field goes on to its other elements, and gives None if none serves. The search ends, since
    each matrix rules out no more values than it has rows.
    """
    polynomials = [matrix.charpoly() for matrix in matrices]
    candidates = field.elements() if field.order else map(field, count())
    return next((s for s in candidates if all(f(-s) != 0 for f in polynomials)), None)


def check_shift(domain: Domain, matrices: Sequence[Matrix], shift: Scalar) -> None:
    """Raise ``InputError`` unless every A + sI is invertible."""
    for number, matrix in enumerate(matrices, 1):
        if matrix.shifted(shift).rank() < matrix.nrows:
            working = choose_shift(domain.field, matrices)
            advice = "no shift serves, so give none" if working is None else f"try {domain.express(working)}"
            raise InputError(f"the shift {domain.express(shift)} makes matrix {number} singular; {advice}")
