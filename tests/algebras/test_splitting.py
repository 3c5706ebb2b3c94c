"""Algebras of known structure, in scrambled bases, get the answer that theory gives."""

import random

import pytest
from algebras.known_algebras import (
    cyclic_over_seven,
    field,
    general,
    matrices,
    quaternions,
    regular,
    repeated,
    scrambled,
    seven_by_nine,
    special_linear,
    tensor,
    unimodular,
)
from flint import fmpq_mat, fmpz

from invsub._algebras.splitting import Division, Unsplit, ZeroDivisor, split_algebra

HAMILTON = quaternions(-1, -1)


def skewed(size, rng):
    return unimodular(size, rng, steps=30)


def split(basis, change, seed=0):
    """Split a scrambled copy, and check that an element returned is what it claims to be."""
    rng = random.Random(seed)
    basis = scrambled(basis, change, rng)
    result = split_algebra(basis, rng)
    if not isinstance(result, Division):
        assert fmpq_mat([matrix.entries() for matrix in [*basis, result.element]]).rank() == len(basis)
    if isinstance(result, ZeroDivisor):
        assert 0 < result.element.rank() < result.element.nrows()
    return result


def hilbert_symbol(a, b, p):
    """The symbol at an odd prime (Serre, A Course in Arithmetic, III.1.2)."""
    alpha, beta = (dict(fmpz(x).factor()).get(fmpz(p), 0) for x in (a, b))
    unit = (-1) ** (alpha * beta) * (a // p**alpha) ** beta * (b // p**beta) ** alpha
    return fmpz(unit % p).jacobi(p)


def conic_has_point(a, b):
    """The symbol at 2 follows from the others, by reciprocity."""
    primes = [int(p) for x in (a, b) for p, _ in fmpz(x).factor() if p != 2]
    return max(a, b) > 0 and all(hilbert_symbol(a, b, p) == 1 for p in primes)


@pytest.mark.parametrize("change", [skewed, general])
@pytest.mark.parametrize(("size", "copies"), [(2, 1), (2, 3), (3, 3), (4, 2), (4, 4), (7, 1)])
def test_matrices_over_q_split(size, copies, change):
    assert isinstance(split(repeated(matrices(size), copies), change), ZeroDivisor)


SPLIT = {
    "M2(Q(√5))": repeated(tensor(matrices(2), field(-5, 0)), 2),
    "M3(Q(i))": repeated(tensor(matrices(3), field(1, 0)), 3),
    "M2(Q(√2, i))": repeated(tensor(matrices(2), tensor(field(-2, 0), field(1, 0))), 2),
    "M2(Q(∛2))": repeated(tensor(matrices(2), field(-2, 0, 0)), 2),
    "M2(H)": repeated(tensor(matrices(2), HAMILTON), 2),
    "M2((-1, 3))": repeated(tensor(matrices(2), quaternions(-1, 3)), 2),
    "H ⊗ (-1, 3), of index 2": tensor(HAMILTON, quaternions(-1, 3)),
    "H ⊗ Q(i)": tensor(HAMILTON, field(1, 0)),
    "H ⊗ Q(√-3)": tensor(HAMILTON, field(3, 0)),
    "H ⊗ Q(ζ5)": tensor(HAMILTON, field(1, 1, 1, 1)),
    "(-1, 1000033), a prime that is 1 mod 4": quaternions(-1, 1000033),
    "cyclic, 13 being a norm": cyclic_over_seven(13),
}


@pytest.mark.parametrize("name", SPLIT)
def test_simple_algebras_with_zero_divisors_split(name):
    assert isinstance(split(SPLIT[name], skewed), ZeroDivisor)


DIVISION = {
    "Q": (repeated(matrices(1), 3), 1, 1),
    "Q(ζ13)": (repeated(field(*[1] * 12), 2), 12, 1),
    "Q(√2, √3, i)": (tensor(field(-2, 0), tensor(field(-3, 0), field(1, 0))), 8, 1),
    "H": (HAMILTON, 1, 2),
    "(-1, 3)": (quaternions(-1, 3), 1, 2),
    "H ⊗ Q(√2)": (tensor(HAMILTON, field(-2, 0)), 2, 2),
    "H ⊗ Q(√5)": (tensor(HAMILTON, field(-5, 0)), 2, 2),
    "H ⊗ Q(√-7), where 2 splits": (tensor(HAMILTON, field(7, 0)), 2, 2),
    "(-1, 3) ⊗ Q(∛2), of odd degree": (tensor(quaternions(-1, 3), field(-2, 0, 0)), 3, 2),
    "cyclic, 2 being inert": (cyclic_over_seven(2), 1, 3),
}


@pytest.mark.parametrize("change", [skewed, general])
@pytest.mark.parametrize("name", DIVISION)
def test_division_algebras_are_proved(name, change):
    basis, centre_degree, index = DIVISION[name]
    assert split(basis, change) == Division(centre_degree, index)


def test_the_group_7_by_9_has_schur_index_3():
    assert split_algebra(seven_by_nine(), random.Random(0)) == Division(4, 3)


@pytest.mark.parametrize("digits", [1, 2, 10, 20])
def test_quaternions_follow_their_hilbert_symbols(digits):
    rng = random.Random(digits)
    for seed in range(12):
        a, b = (rng.choice((-1, 1)) * rng.randint(1, 10**digits) for _ in range(2))
        if seed % 2:
            b = rng.randint(1, 10 ** (digits // 2)) ** 2 - a or 1
        expected = ZeroDivisor if conic_has_point(a, b) else Division
        assert isinstance(split(quaternions(a, b), general, seed), expected), (a, b)


@pytest.mark.parametrize(
    "basis", [regular([1, 0, 2, 3], [1, 2, 3, 0]), special_linear(3), field(-1, *[0] * 11)], ids=len
)
def test_group_algebras_are_halved_at_the_centre(basis):
    element = split_algebra(basis, random.Random(0)).element
    assert all(element * matrix == matrix * element for matrix in basis)
    assert len(basis) / 4 <= element.rank() <= 3 * len(basis) / 4


def test_a_discriminant_that_does_not_factor_is_undecided():
    # The primes are 3 mod 4, so there is no zero divisor, and no proof of that without them.
    result = split(quaternions(-1, (2**127 - 1) * (2**521 - 1)), unimodular)
    assert isinstance(result, Unsplit)
    assert "196 digits that could not be factored" in result.reason
    assert [factor.degree() for factor, _ in result.element.charpoly().factor()[1]] == [2]


def test_one_ramified_prime_is_proof_enough():
    assert split(quaternions(-1, 3 * (2**127 - 1) * (2**521 - 1)), unimodular) == Division(1, 2)


def test_the_seed_fixes_the_answer():
    assert split(SPLIT["H ⊗ Q(i)"], skewed) == split(SPLIT["H ⊗ Q(i)"], skewed)


def test_a_dependent_basis_is_refused():
    with pytest.raises(ValueError, match="dependent"):
        split_algebra([*HAMILTON, HAMILTON[1] * 2], random.Random(0))
