"""Norms on a simple algebra under which short elements of a maximal order tend to be singular.

Over R the algebra is a product of matrix algebras over R, C and H. Under the Frobenius norm of
that product a short element has a small determinant, which is an integer (Ivanyos, Rónyai and
Schicho, "Splitting full matrix algebras over algebraic number fields", 2012). The norm is only
approximate, and only guides a search whose findings are exact.
"""

from __future__ import annotations

import random
from typing import cast

from flint import acb, acb_mat, ctx, fmpz_mat, fmpz_poly

from invsub._algebras.lattices import identity
from invsub._algebras.matrix_algebra import random_matrix
from invsub._algebras.orders import Order
from invsub._algebras.search import minimal_polynomial, subfield_generator

_RANDOM_BOUND = 2**20


def frobenius_norm(order: Order, degree: int, field_degree: int, rng: random.Random) -> fmpz_mat:
    """Return a positive definite form close to a multiple of a random such norm.

    An eigenspace of right multiplication by the generator of a maximal subfield is a minimal left
    ideal over C. One is taken for each place of the centre.
    """
    generator = subfield_generator(order, field_degree, rng)
    polynomial, powers = minimal_polynomial(order, generator, field_degree)
    multipliers = [order.right(power) for power in powers[:-1]]
    bits = 64 + 4 * max(entry.bit_length() for entry in order.table.entries())
    coordinates: list[list[acb]] = [[] for _ in range(order.dim)]
    with ctx.workprec((field_degree + 4) * bits):
        shuffle = acb_mat(order.right(random_matrix(1, order.dim, _RANDOM_BOUND, rng)))
        taken: list[acb_mat] = []
        for root in roots(polynomial):
            projector = _projector(polynomial, root, multipliers)
            # Right multiplication links two ideals just when they belong to one embedding.
            if any(not _may_vanish(other * shuffle * projector) for other in taken):
                continue
            ideal = acb_mat(random_matrix(degree, order.dim, _RANDOM_BOUND, rng)) * projector
            taken += [ideal, ideal.conjugate()]
            try:
                into, out_of = _unitary_frame(ideal, ideal.conjugate() * shuffle * projector, rng)
            except ZeroDivisionError:  # An unlucky draw. The norm is poorer, but still a norm.
                continue
            for row, matrix in zip(coordinates, order.multipliers, strict=True):
                row += (into * acb_mat(matrix) * out_of * 2**bits).entries()
        parts = [[part.mid().floor() for z in row for part in (z.real, z.imag)] for row in coordinates]
        embedding = fmpz_mat([[part.unique_fmpz() or 0 for part in row] for row in parts])
    return embedding * embedding.transpose() + identity(order.dim)


def roots(polynomial: fmpz_poly) -> list[acb]:
    """Return the distinct complex roots. The real ones have an imaginary part of exactly zero."""
    return [root for root, _ in cast("list[tuple[acb, int]]", polynomial.complex_roots())]


def _projector(polynomial: fmpz_poly, root: acb, powers: list[fmpz_mat]) -> acb_mat:
    """Return polynomial(x) / (x - root) at the matrix that has these powers."""
    value, coefficient = acb_mat(powers[0] * 0), acb(0)
    for exponent in reversed(range(len(powers))):
        coefficient = coefficient * root + polynomial[exponent + 1]
        value += acb_mat(powers[exponent]) * coefficient
    return value


def _unitary_frame(ideal: acb_mat, mirrored: acb_mat, rng: random.Random) -> tuple[acb_mat, acb_mat]:
    """Return P and Q such that P · left(x) · Q has the Frobenius norm of x acting on the ideal.

    ``mirrored`` is the image of the basis under an antilinear module map J, which is zero at a
    complex place. At a real place the ideal gets the form |v|² + |Jv|², which J preserves once it
    is scaled. Any other form would stretch the real algebra.
    """
    size = ideal.nrows()
    functionals = acb_mat(random_matrix(ideal.ncols(), size, _RANDOM_BOUND, rng))
    read = functionals * (ideal * functionals).inv()
    mirror = (mirrored * read).conjugate()
    determinant = mirror.det()
    if determinant.contains(0):
        return ideal, read
    mirror /= abs(determinant).root(size)
    frame = acb_mat([a + b for a, b in zip(acb_mat(identity(size)).tolist(), mirror.tolist(), strict=True)])
    adjoint = frame.conjugate().transpose()
    return adjoint * (frame * adjoint).inv() * ideal, read * frame


def _may_vanish(matrix: acb_mat) -> bool:
    return all(entry.contains(0) for entry in matrix.entries())
