"""The exterior algebra, against the paper's Section 3, classical identities and enumeration."""

from functools import reduce
from itertools import product
from random import Random

import oracles
import pytest

from invsub._exterior.compound import additive_compound, exterior_power
from invsub._exterior.divisors import divisor_cases, divisors, is_decomposable
from invsub._exterior.multivector import blades, vector, wedge
from invsub._exterior.relations import constraints, relations
from invsub._families.polynomials import Ring
from invsub._fields.domain import Domain
from invsub._fields.extension import finite_field
from invsub._fields.prime import QQ
from invsub._fields.span import Span


def test_the_exterior_powers_of_section_3():
    third = QQ.matrix([[1, 1, 0, 0], [0, 1, 1, 0], [0, 0, 1, 0], [0, 0, 0, 1]])
    assert exterior_power(third, 2).tolist() == [
        [1, 1, 0, 1, 0, 0],
        [0, 1, 0, 1, 0, 0],
        [0, 0, 1, 0, 1, 0],
        [0, 0, 0, 1, 0, 0],
        [0, 0, 0, 0, 1, 1],
        [0, 0, 0, 0, 0, 1],
    ]
    second = QQ.matrix([[1, 0, 0, 0], [0, 1, 0, 1], [0, 0, 1, 0], [0, 0, 0, 1]])
    assert exterior_power(second, 3).tolist() == [[1, 0, -1, 0], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]]


@pytest.mark.parametrize("field", [QQ, finite_field(3), finite_field(2, 2)])
def test_compounds_respect_products_and_brackets(field):
    a, b = (field.random_matrix(5, 5, Random(seed)) for seed in (1, 2))
    for d in range(6):
        assert exterior_power(a @ b, d) == exterior_power(a, d) @ exterior_power(b, d)
        x, y = additive_compound(a, d), additive_compound(b, d)
        assert additive_compound(a @ b - b @ a, d) == x @ y - y @ x
    assert additive_compound(a, 1) == a
    assert exterior_power(a, 5).tolist() == [[-a.charpoly().coeffs()[0]]]
    assert additive_compound(a, 5).tolist() == [[-a.charpoly().coeffs()[4]]]


def test_the_wedge_product_is_graded_commutative():
    u, v, w = {(0,): 1, (3,): 2}, {(1,): 1, (2,): -1}, {(0, 2): 1, (1, 3): 1}
    assert wedge(u, v) == {blade: -c for blade, c in wedge(v, u).items()}
    assert wedge(u, w) == wedge(w, u) == {(0, 1, 3): 1, (0, 2, 3): 2}
    assert wedge(w, w) == {(0, 1, 2, 3): -2}


def test_the_relation_of_planes_in_four_space_is_the_klein_quadric():
    klein = ((1, (0, 1), (2, 3)), (-1, (0, 2), (1, 3)), (1, (0, 3), (1, 2)))
    found = {relation.terms for relation in relations(4, 2)}
    assert found and found <= {klein, tuple((-c, i, j) for c, i, j in klein)}


@pytest.mark.parametrize(("q", "n", "d"), [(3, 4, 2), (2, 5, 2), (2, 5, 3)])
def test_the_decomposable_multivectors_are_the_grassmannian(q, n, d):
    field, quadrics, count = finite_field(q), list(relations(n, d)), 0
    for values in product(field.elements(), repeat=len(blades(n, d))):
        x = {blade: c for blade, c in zip(blades(n, d), values, strict=True) if c}
        assert is_decomposable(field, x, n) == (bool(x) and all(e.at(x) == 0 for e in quadrics))
        count += is_decomposable(field, x, n)
    assert count == (q - 1) * oracles.gaussian(n, d, q)


def test_divisors_undo_the_product():
    rows = QQ.random_matrix(3, 6, Random(0))
    x = reduce(wedge, map(vector, rows.tolist()))
    assert divisors(QQ, x, 6) == Span.from_right(rows).basis
    assert all(relation.at(x) == 0 for relation in relations(6, 3))
    assert divisors(QQ, {(0, 1, 2): QQ(1), (3, 4, 5): QQ(1)}, 6) is None


def test_constraints_on_parameters():
    ring = Ring(QQ, 2)
    a, b = ring.variables
    assert constraints(ring, {(0, 1): a, (2, 3): b, (0, 2): ring.one, (1, 3): ring.one}, 4) == [a * b - 1]
    assert constraints(ring, {(0, 1, 2): a, (3, 4, 5): b}, 6) == [a * b]
    assert constraints(ring, {(0, 1): a, (0, 2): b}, 4) == []


@pytest.mark.parametrize("field", [finite_field(3), finite_field(2, 2)])
def test_every_value_of_the_parameters_is_in_the_right_case(field):
    ring, rng, n = Ring(field, 2), Random(1), 5
    a, b = ring.variables
    for _ in range(12):
        entries = [a, b, a + b, a * b, a * a + 1, ring.one]
        x = {blade: rng.choice(entries) for blade in rng.sample(blades(n, rng.randint(2, 3)), 4)}
        cases = divisor_cases(Domain(field), ring, x, n)
        for values in product(field.elements(), repeat=2):

            def at(poly, values=values):
                for variable, value in enumerate(values):
                    poly = ring.substitute(poly, variable, ring.constant(value))
                return ring.coefficients(poly).get((), field(0))

            holding = [c for c in cases if not any(map(at, c.equations)) and all(map(at, c.inequations))]
            found = [
                Span.from_right(field.matrix([[*map(at, row)] for row in c.rows])).basis for c in holding
            ]
            expected = divisors(field, {blade: at(c) for blade, c in x.items() if at(c)}, n)
            assert found == ([] if expected is None else [expected])
