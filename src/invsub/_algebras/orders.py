"""Orders: subrings that are lattices of full rank, kept in a reduced basis."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from flint import fmpq_mat, fmpz_mat

from invsub._algebras.lattices import (
    divisible_on,
    flatten,
    identity,
    integral_on,
    reduction,
)
from invsub._algebras.matrix_algebra import MatrixAlgebra, divide

_NORM_BITS = 40


@dataclass(frozen=True)
class Order:
    """An order with basis b_1, ..., b_N. Its elements are integer rows of coordinates."""

    table: fmpz_mat
    """Row i holds the coordinates of b_i b_1, ..., b_i b_N."""
    one: fmpz_mat
    norm: fmpz_mat
    """A positive definite form that says which elements are short. No proof depends on it."""
    basis: fmpq_mat
    """The b_i in the coordinates of the matrix algebra."""

    @property
    def dim(self) -> int:
        """The rank N."""
        return self.table.nrows()

    @cached_property
    def multipliers(self) -> list[fmpz_mat]:
        """The matrices ``left(b_i)``."""
        return _squares(self.table)

    def left(self, x: fmpz_mat) -> fmpz_mat:
        """Return the matrix that takes y to xy."""
        terms = (matrix * c for matrix, c in zip(self.multipliers, x.entries(), strict=True) if c != 0)
        return sum(terms, fmpz_mat(self.dim, self.dim))

    def right(self, y: fmpz_mat) -> fmpz_mat:
        """Return the matrix that takes x to xy."""
        return flatten(y * matrix for matrix in self.multipliers)

    def pairing(self, functional: fmpz_mat) -> fmpz_mat:
        """Return the values at b_i b_j of a functional, which is given as a column."""
        return flatten(matrix * functional for matrix in self.multipliers)

    @cached_property
    def trace_form(self) -> fmpz_mat:
        """The traces of ``left(b_i b_j)``."""
        return self.pairing(self.table * flatten([identity(self.dim)]).transpose())

    def left_order(self, ideal: fmpz_mat) -> Order | None:
        """Return the order of the x with x · ideal ⊆ ideal, or None if it is no larger."""
        inverse, denominator = fmpq_mat(ideal).inv().numer_denom()
        action = flatten(ideal * matrix * inverse for matrix in self.multipliers) / denominator
        # The ideal holds the denominator, so denominator · x lies in this order.
        larger = fmpq_mat(divisible_on(action, denominator)) / denominator
        if larger.numer_denom()[1] == 1:
            return None
        return _in_reduced_basis(fmpq_mat(self.table), fmpq_mat(self.one), self.norm, self.basis, larger)

    def under(self, norm: fmpz_mat) -> Order:
        """Return this order reduced under another norm."""
        whole = fmpq_mat(identity(self.dim))
        return _in_reduced_basis(fmpq_mat(self.table), fmpq_mat(self.one), norm, self.basis, whole)


def natural_order(algebra: MatrixAlgebra) -> Order:
    """Return the left order of the span of the basis, under the Frobenius norm.

    If the basis spans all the integer matrices of the algebra, it spans this order.
    """
    products = [row for x in algebra.basis for row in algebra.times_basis(x).tolist()]
    table = fmpq_mat(algebra.dim, algebra.dim**2, divide(fmpz_mat(products), algebra.keys).entries())
    one = divide(algebra.keys_of([algebra.probes]), algebra.keys)
    whole = identity(algebra.dim)
    # If x · span lies in the span, so does x times a multiple of one.
    stabiliser = integral_on(table, whole * one.numer_denom()[1])
    entries = flatten(algebra.basis)
    return _in_reduced_basis(table, one, entries * entries.transpose(), fmpq_mat(whole), stabiliser)


def _in_reduced_basis(
    table: fmpq_mat, one: fmpq_mat, norm: fmpz_mat, basis: fmpq_mat, ring: fmpq_mat
) -> Order:
    """Return the lattice ``ring`` as an order, given the algebra in some other basis."""
    lattice, scale = ring.numer_denom()
    norm = lattice * norm * lattice.transpose()
    change = reduction(norm)
    lattice, norm = change * lattice, change * norm * change.transpose()
    inverse, inverse_scale = fmpq_mat(lattice).inv().numer_denom()
    constants, table_scale = table.numer_denom()
    products = flatten(lattice * matrix * inverse for matrix in _squares(lattice * constants))
    # These divisions raise unless they are exact, which proves that the lattice is a ring.
    numerator, denominator = (one * fmpq_mat(inverse) * scale).numer_denom()
    return Order(
        table=products / (scale * inverse_scale * table_scale),
        one=numerator / (denominator * inverse_scale),
        norm=_rounded(norm),
        basis=fmpq_mat(lattice) * basis / scale,
    )


def _squares(table: fmpz_mat) -> list[fmpz_mat]:
    return [fmpz_mat(table.nrows(), table.nrows(), row) for row in table.tolist()]


def _rounded(form: fmpz_mat) -> fmpz_mat:
    """Scale a positive definite form down, adding enough to the diagonal to keep it so."""
    size = form.nrows()
    excess = min(form[i, i] for i in range(size)).bit_length() - _NORM_BITS
    if excess <= 0:
        return form
    return fmpz_mat(size, size, [entry >> excess for entry in form.entries()]) + identity(size) * size
