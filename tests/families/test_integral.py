"""Short rational bases span all the integer points of their subspaces."""

from itertools import accumulate
from random import Random

import pytest
from oracles import scrambled

from invsub._families.integral import adapted_basis, is_integral
from invsub._fields.prime import QQ


@pytest.mark.parametrize("sizes", [(5,), (3, 4), (34,), (20, 14)])
def test_each_step_has_the_lattice_of_the_first_rows_of_a_unimodular_matrix(sizes):
    rng, n = Random(0), sum(sizes) + 4
    shear = QQ.matrix([[rng.randint(-1, 1) if j < i else int(i == j) for j in range(n)] for i in range(n)])
    (unimodular,) = scrambled([shear], rng)
    ends = list(accumulate(sizes))
    mixed = [
        QQ.random_matrix(size, end, rng) @ unimodular.rows(range(end))
        for size, end in zip(sizes, ends, strict=True)
    ]
    found = QQ.stack(adapted_basis(mixed))
    for end in ends:
        change = unimodular.rows(range(end)).coordinates(found.rows(range(end)))
        assert change @ unimodular.rows(range(end)) == found.rows(range(end))
        assert is_integral(change)
        assert abs(change.raw.det()) == 1
