"""Rational echelon forms, rebuilt from their values modulo primes."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from math import isqrt
from random import Random

import flint

from invsub._errors import LimitError
from invsub._fields.extension import Extension
from invsub._fields.field import Field
from invsub._fields.matrix import Matrix, combination
from invsub._fields.prime import QQ, prime_field
from invsub._modules.module import Module

_MOST_PRIMES = 3000
_LEAST_DIMENSION_FOR_FLOATS = 40


def reductions(modules: Sequence[Module], rng: Random) -> Iterator[list[Module]]:
    """Yield modules over one number field modulo prime ideals of degree one that divide no denominator."""
    field, n = modules[0].field, max(module.dim for module in modules)
    layers = [[[layer.integral() for layer in g.layers()] for g in module.generators] for module in modules]
    p = rng.randrange(2**20, 2**21) if n >= _LEAST_DIMENSION_FOR_FLOATS else rng.randrange(2**60, 2**61)
    for _ in range(_MOST_PRIMES):
        p = next(candidate for candidate in range(p + 1, 2 * p) if flint.fmpz(candidate).is_prime())
        target = prime_field(p).for_size(n)
        try:
            powers = _generator_powers(field, target)
            images = [
                [combination(powers, [target.matrix(rows).scaled(1 / target(d)) for rows, d in g]) for g in m]
                for m in (layers if powers else ())
            ]
        except ZeroDivisionError:
            continue
        if powers:
            yield [Module(target, m.dim, tuple(g)) for m, g in zip(modules, images, strict=True)]
    raise LimitError(f"the entries of the answer are too long to rebuild from {_MOST_PRIMES} primes")


def _generator_powers(field: Field, target: Field) -> list[int]:
    if not isinstance(field, Extension):
        return [1]
    roots = target.polynomial(field.modulus.coeffs()).roots()
    return [min(int(root) for root, _ in roots) ** k for k in range(field.degree)] if roots else []


def lift(
    modules: Sequence[Module],
    compute: Callable[[list[Module]], Matrix],
    holds: Callable[[Matrix], bool],
    rng: Random,
) -> Matrix:
    """Return a rational basis that ``holds``, of a space that ``compute`` finds modulo some prime.

    The space must be canonical, so that its echelon forms modulo almost all primes are those of one
    rational space. Unlucky primes cost time and never the truth, since ``holds`` is exact.
    """
    by_pivots: dict[tuple[int, ...], tuple[list[int], int]] = {}
    primes = reductions(modules, rng)
    while True:
        reduced = next(primes)
        echelon, pivots = compute(reduced).rref()
        p = echelon.field.characteristic
        new = list(map(int, echelon.flattened().tolist()[0]))
        old, modulus = by_pivots.get(pivots, ([0] * len(new), 1))
        inverse = pow(modulus, -1, p)
        residues = [a + (b - a) * inverse % p * modulus for a, b in zip(old, new, strict=True)]
        by_pivots[pivots] = residues, modulus * p
        if (entries := _reconstruct(residues, modulus * p)) is not None:
            candidate = QQ.matrix([entries]).reshaped(echelon.nrows, echelon.ncols)
            if holds(candidate):
                return candidate


def _reconstruct(residues: list[int], modulus: int) -> list[flint.fmpq] | None:
    """Find small fractions with these residues. Entries of an echelon form share their denominator."""
    bound, denominator, fractions = isqrt(modulus // 2), 1, []
    for residue in residues:
        numerator = residue * denominator % modulus
        if numerator >= modulus - bound:
            numerator -= modulus
        elif numerator > bound:
            previous, factors = modulus, (0, 1)
            while numerator > bound:
                quotient = previous // numerator
                previous, numerator = numerator, previous - quotient * numerator
                factors = factors[1], factors[0] - quotient * factors[1]
            denominator *= factors[1]
            if abs(denominator) > bound:
                return None
        fractions.append(flint.fmpq(numerator, denominator))
    return fractions
