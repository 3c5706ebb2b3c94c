"""Certified decimal values of algebraic numbers."""

from __future__ import annotations

from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal

import flint

from invsub._fields.expression import Expression, enclosure, named
from invsub._fields.roots import Root, precisions

MAX_DIGITS = 10_000
_GUARD_DIGITS = 10


def decimal_parts(value: Expression, digits: int) -> tuple[Decimal, Decimal]:
    """Return the real and the imaginary part, each within one unit of its last significant digit.

    A part is given as zero only when it is far below the last digit of the other part.
    """
    bits = 4 * (digits + _GUARD_DIGITS)
    balls = (enclosure(value, bits + extra) for extra in precisions())
    pairs = ((ball.real, ball.imag) for ball in balls)
    parts = next(pair for pair in pairs if all(x.contains(0) or x.rel_accuracy_bits() >= bits for x in pair))
    context = Context(prec=digits, Emin=MIN_EMIN, Emax=MAX_EMAX)
    texts = ("0" if x.contains(0) else x.mid().str(digits + _GUARD_DIGITS, radius=False) for x in parts)
    real, imaginary = map(context.create_decimal, texts)
    return real, imaginary


def isolating_parts(root: Root, digits: int) -> tuple[Decimal, Decimal]:
    """Return ``digits`` or more digits: enough to be twice as near to this root as to any conjugate."""

    def isolates(parts: tuple[Decimal, Decimal], bits: int) -> bool:
        with flint.ctx.workprec(bits):
            point = flint.acb(*(flint.arb(str(part)) for part in parts))
            distances = [abs(point - Root(root.minpoly, i).enclosure(bits)) for i in range(root.degree)]
            own = 2 * distances.pop(root.index)
            return all(own < distance for distance in distances)

    first = next(precisions())
    counts = (digits * bits // first for bits in precisions())
    attempts = ((decimal_parts(named(root), count), 4 * count + first) for count in counts)
    return next(parts for parts, bits in attempts if isolates(parts, bits))
