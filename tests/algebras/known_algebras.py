"""Algebras whose structure is known from theory, as bases of rational matrices."""

from itertools import product

from flint import fmpq_mat, fmpz_mat


def unit(size):
    return fmpq_mat([[int(i == j) for j in range(size)] for i in range(size)])


def kronecker(a, b):
    return fmpq_mat([[x * y for x in p for y in q] for p in a.tolist() for q in b.tolist()])


def tensor(first, second):
    return [kronecker(a, b) for a in first for b in second]


def repeated(basis, copies):
    return tensor(basis, [unit(copies)])


def matrices(size):
    return [fmpq_mat(size, size, row) for row in unit(size * size).tolist()]


def field(*coefficients):
    """Q[x] modulo the monic polynomial with these lower coefficients, the constant first."""
    size = len(coefficients)
    companion = fmpq_mat([*unit(size).tolist()[1:], [-c for c in coefficients]])
    return [companion**k for k in range(size)]


def quaternions(a, b):
    i = fmpq_mat([[0, 1, 0, 0], [a, 0, 0, 0], [0, 0, 0, 1], [0, 0, a, 0]])
    j = fmpq_mat([[0, 0, 1, 0], [0, 0, 0, -1], [b, 0, 0, 0], [0, -b, 0, 0]])
    return [unit(4), i, j, i * j]


def cyclic(centre, splitter, conjugate, power):
    """The cyclic algebra of degree 3 with u x = conjugate(x) u and u³ = power, a central matrix."""
    size = splitter.nrows()
    corner, shift = fmpq_mat([[0, 0, 0], [0, 0, 0], [1, 0, 0]]), fmpq_mat([[0, 1, 0], [0, 0, 1], [0, 0, 0]])
    u = kronecker(shift, unit(size)) + kronecker(corner, power)
    x = fmpq_mat(3 * size, 3 * size)
    for place in matrices(3)[::4]:
        x += kronecker(place, splitter)
        splitter = conjugate(splitter)
    return [kronecker(unit(3), z) * x**i * u**j for z in centre for i in range(3) for j in range(3)]


def cyclic_over_seven(power):
    """(K, power), where K is the cubic field of conductor 7."""
    return cyclic([unit(3)], field(-1, -2, 1)[1], lambda x: x * x - 2 * unit(3), power * unit(3))


def seven_by_nine():
    """The faithful component of the group algebra of 7:9, with centre Q(√-7, √-3)."""
    zeta, omega = kronecker(field(*[1] * 6)[1], unit(2)), kronecker(unit(6), field(1, 1)[1])
    period = zeta + zeta**2 + zeta**4
    return cyclic([unit(12), period, omega, period * omega], zeta, lambda x: x * x, omega)


def regular(*generators):
    """The regular representation of the permutation group with these generators."""
    group = [tuple(range(len(generators[0])))]
    for g in group:
        group.extend({tuple(s[i] for i in g) for s in generators} - set(group))
    place = {g: k for k, g in enumerate(group)}
    basis = [fmpq_mat(len(group), len(group)) for _ in group]
    for g, h in product(group, repeat=2):
        basis[place[g]][place[tuple(g[i] for i in h)], place[h]] = 1
    return basis


def special_linear(p):
    points = list(product(range(p), repeat=2))
    upper = [points.index(((x + y) % p, y)) for x, y in points]
    return regular(upper, [points.index((x, (x + y) % p)) for x, y in points])


def unimodular(size, rng, steps=6):
    rows = unit(size).tolist()
    for _ in range(steps * size):
        i, j = rng.sample(range(size), 2)
        sign = rng.choice((-1, 1))
        rows[i] = [x + sign * y for x, y in zip(rows[i], rows[j], strict=True)]
    return fmpq_mat(rows)


def general(size, rng, bound=9):
    draws = (fmpz_mat(size, size, [rng.randint(-bound, bound) for _ in range(size**2)]) for _ in range(99))
    return fmpq_mat(next(matrix for matrix in draws if matrix.det() != 0))


def scrambled(basis, change, rng):
    """Conjugate by a random ``change``, and hide the basis by passing to the echelon one."""
    size = basis[0].nrows()
    matrix = change(size, rng)
    inverse = matrix.inv()
    echelon, _ = fmpq_mat([(inverse * b * matrix).entries() for b in basis]).rref()
    return [fmpq_mat(size, size, row) for row in echelon.tolist()]
