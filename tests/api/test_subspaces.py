"""Subspaces as values and the structural questions, against the full list over a small field."""

import pickle
from functools import reduce
from itertools import product
from operator import add, and_
from random import Random

import numpy as np
import pytest
import sympy
from oracles import random_module

import invsub
from invsub._fields.extension import finite_field

SHEAR = [[1, 1, 0], [0, 1, 0], [0, 0, 1]]


def small_module(seed, p=2):
    matrices = [m.array().tolist() for m in random_module(finite_field(p), 5, Random(seed))]
    source = invsub.MatrixSet(matrices, f"GF({p})")
    return source, list(source.lattice().subspaces())


def members(families):
    values = ((f, v) for f in families for v in product(range(2), repeat=len(f.parameters)))
    return sorted(str(family.member(*point).basis) for family, point in values)


@pytest.mark.parametrize("seed", range(12))
def test_extremes_socle_and_radical_follow_from_the_list(seed):
    source, spaces = small_module(seed + 8)
    zero, *middle, whole = spaces
    minimal = [w for w in spaces[1:] if not any(u < w for u in middle)]
    maximal = [w for w in spaces[:-1] if not any(w < u for u in middle)]
    assert members(source.minimal_subspaces()) == sorted(str(w.basis) for w in minimal)
    assert members(source.maximal_subspaces()) == sorted(str(w.basis) for w in maximal)
    assert source.socle() == reduce(add, minimal)
    assert source.radical() == reduce(and_, maximal)
    assert source.is_semisimple() == (source.radical() == zero) == (source.socle() == whole)
    lines = sum(2**space.subspace.dim - 1 for space in source.common_eigenvectors())
    assert lines == sum(w.dim == 1 for w in spaces)


@pytest.mark.parametrize("seed", range(12))
def test_complements_generated_spaces_and_families_follow_from_the_list(seed):
    source, spaces = small_module(seed)
    rng, lattice, n = Random(seed), source.lattice(), source.n
    for space in rng.sample(spaces, min(5, len(spaces))):
        complements = [u for u in spaces if u.dim + space.dim == n and (u & space).dim == 0]
        assert source.complement(space) in (complements or [None])
        family, values = lattice.locate(space)
        assert family.member(**values) == space
        vector = [rng.randrange(2) for _ in range(n)]
        assert source.generated_by(vector) == next(u for u in spaces if vector in u)
        if 0 < space.dim < n:
            assert source.restriction(space).lattice().count() == sum(u <= space for u in spaces)
            assert source.quotient(space).lattice().count() == sum(space <= u for u in spaces)
    assert len(set(spaces)) == len(spaces)


@pytest.mark.parametrize("seed", range(4))
def test_the_commutant_is_the_kernel_of_the_commutators(seed):
    matrices = [sympy.Matrix(m) for m in ([[seed, 1, 0], [0, 1, 0], [0, 0, 1]], sympy.diag(1, 1, seed))]
    basis = [sympy.Matrix(x) for x in invsub.MatrixSet(matrices).commutant()]
    unit = sympy.eye(3)
    system = sympy.Matrix.vstack(
        *(sympy.kronecker_product(m, unit) - sympy.kronecker_product(unit, m.T) for m in matrices)
    )
    assert sympy.Matrix([list(x) for x in basis]).rank() == len(basis) == 9 - system.rank()
    assert all(x * m == m * x for x in basis for m in matrices)


def test_common_eigenvectors_come_with_exact_eigenvalues():
    spaces = invsub.MatrixSet([[[0, -1], [1, 0]], [[1, -2], [2, 1]]]).common_eigenvectors()
    found = {tuple(map(sympy.sympify, space.eigenvalues)): space.subspace.to_sympy() for space in spaces}
    i = sympy.I
    assert found == {(i, 1 + 2 * i): sympy.Matrix([i, 1]), (-i, 1 - 2 * i): sympy.Matrix([-i, 1])}


def test_parameters_range_over_the_field_that_was_asked_for():
    family = next(f for f in invsub.invariant_subspaces(SHEAR, "RR").families(1) if f.parameters)
    assert ["sqrt(2)", 0, 1] in family.member(a="sqrt(2)")
    with pytest.raises(invsub.InputError):
        family.member("I")
    with pytest.raises(invsub.InputError, match="one value each for a"):
        family.member()


def test_vectors_may_be_lists_arrays_or_sympy_columns():
    source = invsub.MatrixSet(SHEAR)
    wanted = source.span([[1, 0, 0]])
    for vectors in ([2, 0, 0], np.array([3, 0, 0]), sympy.Matrix([1, 0, 0]), [sympy.Matrix([1, 0, 0])]):
        assert source.span(vectors) == wanted
    with pytest.raises(invsub.InputError, match="vector 1 has 2 entries"):
        source.span([1, 0])


def test_a_subspace_that_is_not_invariant_is_refused():
    source = invsub.MatrixSet(SHEAR)
    assert not source.is_invariant([0, 1, 0])
    for ask in (source.complement, source.restriction, source.quotient, source.lattice().locate):
        with pytest.raises(invsub.InputError, match="not invariant"):
            ask([0, 1, 0])


def test_a_member_of_a_huge_grassmannian_is_located_directly():
    lattice = invsub.invariant_subspaces(np.eye(24, dtype=int), "QQ")
    rows = np.random.default_rng(0).integers(-3, 4, (12, 24))
    family, values = lattice.locate(rows)
    assert len(values) == 144
    assert family.member(**values) == lattice.source.span(rows)


@pytest.mark.parametrize("field", ["QQ", "RR", "CC", "GF(9)", "QQ(sqrt(2))"])
@pytest.mark.parametrize("method", ["structure", "plucker"])
def test_results_can_be_pickled(field, method):
    matrix = [[0, 2, 0, 0], [1, 0, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]]
    lattice = invsub.invariant_subspaces(matrix, field, method=method)
    families, form = list(lattice), lattice.source.block_form()
    assert list(pickle.loads(pickle.dumps(lattice))) == families == pickle.loads(pickle.dumps(families))
    assert pickle.loads(pickle.dumps(form)).matrices == form.matrices


@pytest.mark.parametrize("dim", [-1, 4, 1.5, "2", True])
def test_a_dimension_out_of_range_is_refused(dim):
    with pytest.raises(invsub.InputError, match="from 0 to 3"):
        invsub.invariant_subspaces(SHEAR, dim=dim)


def test_a_markov_matrix_in_floating_point_keeps_its_eigenvalue_one():
    source = invsub.MatrixSet([[1 / 3, 1 / 2, 0], [1 / 3, 1 / 4, 1 / 7], [1 / 3, 1 / 4, 6 / 7]])
    assert not source.is_exact
    assert source.accuracy.residual < 1e-14
    assert any(abs(space.eigenvalues[0] - 1) < 1e-14 for space in source.common_eigenvectors())
    assert source.lattice().count() == 8


def test_rounded_decimals_that_hide_structure_get_a_warning():
    """Both matrices fix the line through (cos 30°, sin 30°), up to rounding."""
    matrices = [
        [[0.75, 0.433], [0.433, 0.25]],
        [[0.5, 0.866], [0.866, -0.5]],
        [[0.567, 0.75], [-0.25, 1.433]],
    ]
    with pytest.warns(invsub.InvsubWarning, match="--tolerance"):
        assert invsub.MatrixSet(matrices).is_irreducible()
    assert not invsub.MatrixSet(matrices, tolerance=1e-3).is_irreducible()
