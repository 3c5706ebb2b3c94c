from itertools import accumulate, groupby
from random import Random

import numpy as np
import pytest
import sympy
from oracles import jordan, planted, random_module, scrambled
from rational_modules import SPLIT_PRIME, rational_module

import invsub
from invsub._fields.extension import finite_field
from invsub._fields.prime import QQ


def blocks_of(form, matrix):
    ends = list(accumulate(form.sizes))
    return [matrix[end - size : end, end - size : end] for size, end in zip(form.sizes, ends, strict=True)]


def check(form, matrices, p=0):
    """The matrices are conjugate to the returned ones, which have the shape that is claimed."""
    change, results = form.to_numpy()
    labels = np.repeat(range(len(form.sizes)), form.sizes)
    outside = labels[:, None] > labels if form.form == "triangular" else labels[:, None] != labels
    for matrix, result in zip(matrices, results, strict=True):
        difference = np.array(matrix) @ change - change @ result
        scale = np.abs(change).max() * max(1, np.abs(result).max())
        assert not (difference % p).any() if p else np.abs(difference).max() < 1e-9 * scale
        assert not result[outside].any()
    if p:
        assert finite_field(p).matrix(change.tolist()).rank() == len(change)
    else:
        assert np.linalg.matrix_rank(change / np.linalg.norm(change, axis=0)) == len(change)


@pytest.mark.parametrize("field", ["QQ", "RR", "CC"])
@pytest.mark.parametrize("seed", range(10))
def test_planted_blocks_are_recovered(field, seed):
    matrices, sizes = rational_module(Random(seed), 7)
    triangular, diagonal = map(invsub.MatrixSet(matrices, field).block_form, ("triangular", "diagonal"))
    check(triangular, matrices)
    check(diagonal, matrices)
    assert sorted(triangular.sizes) == sizes[field]
    if field == "CC":
        modular = invsub.MatrixSet(matrices, f"GF({SPLIT_PRIME})").block_form("diagonal")
        assert sorted(diagonal.sizes) == sorted(modular.sizes)


@pytest.mark.parametrize("field", ["QQ", "RR", "CC"])
@pytest.mark.parametrize("seed", range(10, 18))
def test_isomorphic_blocks_are_equal_and_adjacent(field, seed):
    matrices, sizes = rational_module(Random(seed), 8, density=0)
    source = invsub.MatrixSet(matrices, field)
    form = source.block_form("diagonal")
    assert sorted(form.sizes) == sizes[field]
    stacks = zip(*(blocks_of(form, matrix) for matrix in form.to_numpy()[1]), strict=True)
    runs = [len(list(run)) for _, run in groupby(np.round(stack, 9).tolist() for stack in stacks)]
    assert sorted(runs) == sorted(factor.multiplicity for factor in source.composition_factors())


@pytest.mark.parametrize("p", [2, 3, 7])
@pytest.mark.parametrize("seed", range(6))
def test_summands_of_a_direct_sum_are_those_of_its_terms(p, seed):
    field, rng = finite_field(p), Random(seed)
    first, second = random_module(field, 6, rng)[:2], random_module(field, 5, rng)[:2]

    def summands(matrices):
        rows = [matrix.array().tolist() for matrix in matrices]
        form = invsub.MatrixSet(rows, f"GF({p})").block_form("diagonal")
        check(form, rows, p)
        return list(form.sizes)

    total = scrambled([field.diagonal([a, b, a]) for a, b in zip(first, second, strict=True)], rng)
    assert sorted(summands(total)) == sorted(2 * summands(first) + summands(second))


@pytest.mark.parametrize("partition", [(3, 2, 2, 1), (4,), (1, 1, 1)], ids=str)
def test_summands_of_one_matrix_are_its_jordan_blocks(partition):
    matrix = scrambled([jordan(QQ, partition)], Random(1))[0].integral()[0]
    source = invsub.MatrixSet(matrix)
    assert sorted(source.block_form("diagonal").sizes) == sorted(partition)
    assert source.is_triangularisable()
    assert source.is_diagonalisable() == (max(partition) == 1)
    assert source.is_indecomposable() == (len(partition) == 1)


def test_a_large_planted_module_over_a_finite_field():
    field, rng = finite_field(3), Random(2)
    small, large = ([field.random_matrix(d, d, rng) for _ in range(3)] for d in (8, 15))
    glued = planted(field, [small, large], Random(4), density=1)
    total = scrambled([field.diagonal(blocks) for blocks in zip(glued, small, glued, strict=True)], rng)
    rows = [matrix.array() for matrix in total]
    form = invsub.MatrixSet(rows, "GF(3)").block_form("diagonal")
    check(form, rows, 3)
    assert sorted(form.sizes) == [8, 23, 23]


def test_real_planes_of_a_generic_matrix_carry_their_rotations():
    matrix = QQ.random_matrix(6, 6, Random(3)).integral()[0]
    form = invsub.MatrixSet(matrix, "RR").block_form("diagonal")
    check(form, [matrix])
    assert form.sizes.count(2) == np.iscomplex(np.linalg.eigvals(matrix)).sum() // 2 > 0


@pytest.mark.parametrize("field", ["RR", "CC"])
def test_linked_factors_of_high_degree_are_transformed_without_a_joint_field(field):
    rng = Random(8)
    polynomials = [[-1, -1, 0, 0, 0, 1], [-3, 1], [-1, -1, 0, 0, 1]]
    factors = [[m, m.scaled(0)] for m in map(QQ.companion, map(QQ.polynomial, polynomials))]
    matrices = [m.integral()[0] for m in planted(QQ, factors, rng, density=1)]
    check(invsub.MatrixSet(matrices, field).block_form(), matrices)


@pytest.mark.parametrize("field", ["QQ", "CC"])
def test_permutation_matrices_get_an_orthogonal_basis(field):
    cycle = np.kron(np.eye(2, dtype=int), np.eye(3, dtype=int)[[1, 2, 0]])
    form = invsub.MatrixSet([cycle], field).block_form("diagonal", orthogonal=True)
    change = form.to_sympy()[0]
    check(form, [cycle])
    assert form.orthogonal
    assert (change.H * change).applyfunc(sympy.expand).is_diagonal()


def test_oblique_summands_get_a_warning_but_a_flag_is_always_orthogonal():
    source = invsub.MatrixSet([[1, 1], [0, 2]])
    with pytest.warns(invsub.InvsubWarning, match="no orthogonal basis"):
        assert not source.block_form("diagonal", orthogonal=True).orthogonal
    change = source.block_form("triangular", orthogonal=True).to_sympy()[0]
    assert (change.T * change).is_diagonal()


def test_for_rows_the_basis_is_the_rows_of_p():
    matrix = sympy.Matrix([[1, 2, 0], [0, 1, 0], [3, 0, 2]])
    change, (result,) = invsub.MatrixSet(matrix, action="rows").block_form().to_sympy()
    assert change * matrix * change.inv() == result
    assert result.is_lower
