"""Real planes of complex vectors, written in the sum and the product of two conjugate roots.

A root r and its conjugate satisfy x² = sx - q with s and q real. So a vector of polynomials in r is
a + rb with real a and b, and these span the same real plane as the vector and its conjugate.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import lru_cache
from math import comb

from invsub._families.cell import Cell
from invsub._fields import expression
from invsub._fields.domain import Domain, fraction
from invsub._fields.expression import Expression, named, number
from invsub._fields.field import Polynomial, Scalar
from invsub._fields.prime import QQ
from invsub._fields.roots import Root, vanishing

_LARGEST_SIMPLE_DEGREE = 3


@dataclass(frozen=True)
class RealPair(Cell):
    """The real span of complex rows. ``domain`` is the real domain ``base`` with one more root."""

    base: Domain = field(kw_only=True)

    @property
    def dim(self) -> int:
        return 2 * self.constant.nrows

    def split(self, value: Scalar) -> tuple[Expression, Expression]:
        """Write an element as a + rb with real a and b."""
        root = self.domain.tower[-1].root
        a, b = number(0), number(0)
        for monomial, c in expression.terms(self.domain.written(value)):
            rest = Expression([(tuple(power for power in monomial if power[0] != root), c)])
            low, high = _power(root, dict(monomial).get(root, 0))
            a, b = a + rest * low, b + rest * high
        return a, b

    def real_rows(self) -> list[list[Expression]]:
        """Return the parts a of all rows, then the parts b."""
        pairs = [[self.split(x) for x in row] for row in self.constant.tolist()]
        return [[pair[k] for pair in row] for k in (0, 1) for row in pairs]


def resolved(cell: Cell) -> Cell:
    """Return a cell as plain rows, building the real field of a pair."""
    if not isinstance(cell, RealPair):
        return cell
    real = pair_domain(cell.base, cell.domain)[0]
    return Cell.point(real, real.field.matrix([[real.element(x) for x in row] for row in cell.real_rows()]))


def pair_domain(base: Domain, complex_domain: Domain) -> tuple[Domain, Scalar, Scalar]:
    """Adjoin to ``base`` the sum and the product of the last root of a domain and its conjugate."""
    trace, norm = trace_and_norm(complex_domain.tower[-1].root)
    real = base.holding(trace).holding(norm)
    return real, real.element(trace), real.element(norm)


def pair_is_simple(complex_domain: Domain) -> bool:
    """Tell whether the real field of a pair is small enough to be the clearer way to write it."""
    root = complex_domain.tower[-1].root
    constants = [s for x in trace_and_norm(root) for s in expression.symbols(x) if isinstance(s, Root)]
    return len(constants) < 2 or max(s.degree for s in constants) <= _LARGEST_SIMPLE_DEGREE


@lru_cache(maxsize=1024)
def trace_and_norm(root: Root) -> tuple[Expression, Expression]:
    """Return the sum and the product of a root and its conjugate, each as a number of its own."""
    a, b = named(root), named(root.conjugate())
    sums, products = _pair_factors(root.minpoly)
    return _identified(a + b, sums), _identified(a * b, products)


@lru_cache(maxsize=4096)
def _power(root: Root, exponent: int) -> tuple[Expression, Expression]:
    if exponent == 0:
        return number(1), number(0)
    (a, b), (trace, norm) = _power(root, exponent - 1), trace_and_norm(root)
    return -norm * b, a + trace * b


@lru_cache(maxsize=64)
def _pair_factors(minpoly: tuple[int, ...]) -> list[list[Polynomial]]:
    """Factor the polynomials of the sums and of the products of two roots, built from their power sums."""
    monic, n = QQ.monic(QQ.polynomial(minpoly)).coeffs()[::-1], len(minpoly) - 1
    count, p = comb(n, 2), [QQ(n)]
    for k in range(1, 2 * count + 1):
        lower = sum((monic[j] * p[k - j] for j in range(1, min(k - 1, n) + 1)), QQ(0))
        p.append(-lower - (k * monic[k] if k <= n else 0))
    steps = range(count + 1)
    sums = [(sum(comb(k, j) * p[j] * p[k - j] for j in range(k + 1)) - 2**k * p[k]) / 2 for k in steps]
    products = [(p[k] ** 2 - p[2 * k]) / 2 for k in steps]
    return [[f for f, _ in QQ.factor(_from_power_sums(powers))] for powers in (sums, products)]


def _from_power_sums(powers: list[Scalar]) -> Polynomial:
    coefficients = [QQ(1)]
    for k in range(1, len(powers)):
        coefficients.append(-sum(coefficients[j] * powers[k - j] for j in range(k)) / k)
    return QQ.polynomial(coefficients[::-1])


def _identified(value: Expression, factors: list[Polynomial]) -> Expression:
    candidates: list[Expression] = []
    for factor in factors:
        if factor.degree() == 1:
            candidates.append(number(-fraction(factor.coeffs()[0])))
        elif factor.degree() == 2:
            candidates += [domain.express(x) for domain, x in Domain(QQ, "real").irreducible_roots(factor)]
        else:
            candidates += [named(root) for root in Root.all(factor) if root.is_real]
    return vanishing(candidates, lambda x, bits: expression.evaluate(x - value, bits), 1)[0]
