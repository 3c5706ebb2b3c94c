"""Planted modules over Q, and floating-point checks of exact answers."""

import numpy as np
from oracles import planted, scrambled

from invsub._fields.prime import QQ

SPLIT_PRIME = 1801
"""It is 1 modulo 24 and 2 is a cube, so every factor below splits completely."""


def quaternions(a, b):
    """Return i and j acting on the algebra with i² = a and j² = b."""
    i = [[0, 1, 0, 0], [a, 0, 0, 0], [0, 0, 0, -1], [0, 0, -a, 0]]
    j = [[0, 0, 1, 0], [0, 0, 0, 1], [b, 0, 0, 0], [0, b, 0, 0]]
    return [i, j]


ROTATION, ROOT_TWO, CUBE_ROOT = [[0, 1], [-1, 0]], [[0, 1], [2, 0]], [[0, 1, 0], [0, 0, 1], [2, 0, 0]]
GAUSSIAN_PLANE = [
    [[0, 1, 0, 0], [-1, 0, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]],
    [[0, 0, 1, 0], [0, 0, 0, 1], [1, 0, 0, 0], [0, 1, 0, 0]],
]
# Each simple module over Q, with the dimensions of its factors over R and over C.
KINDS = [
    ([[[0]], [[1]]], [1], [1]),
    ([[[2]], [[0]]], [1], [1]),
    ([ROTATION, [[1, 0], [0, 1]]], [2], [1, 1]),
    ([ROOT_TWO, ROOT_TWO], [1, 1], [1, 1]),
    ([[[0, 1], [-1, -1]], [[0, 1], [1, 0]]], [2], [2]),
    ([CUBE_ROOT, [[0] * 3] * 3], [1, 2], [1, 1, 1]),
    (quaternions(-1, -1), [4], [2, 2]),
    (quaternions(-1, 3), [2, 2], [2, 2]),
    (GAUSSIAN_PLANE, [4], [2, 2]),
]


def rational_module(rng, n, density=None):
    """Return integer matrices, and the sorted sizes of their composition factors over each field."""
    kinds, chosen = rng.sample([k for k in KINDS if len(k[0][0]) <= n], rng.randint(1, 3)), []
    while fitting := [k for k in kinds if len(k[0][0]) + sum(len(c[0][0]) for c in chosen) <= n]:
        chosen.append(rng.choice(fitting))
    factors = [[QQ.matrix(m) for m in kind[0]] for kind in chosen]
    density = rng.choice([0, 0.3, 0.7]) if density is None else density
    matrices = scrambled(planted(QQ, factors, rng, density), rng)
    sizes = {
        "QQ": sorted(len(kind[0][0]) for kind in chosen),
        "RR": sorted(d for kind in chosen for d in kind[1]),
        "CC": sorted(d for kind in chosen for d in kind[2]),
    }
    return [matrix.integral()[0] for matrix in matrices], sizes


def is_invariant(matrices, columns):
    """Check in floating point that the columns are independent and span an invariant subspace."""
    if not columns.size:
        return True
    basis, singular, _ = np.linalg.svd(columns / np.linalg.norm(columns, axis=0), full_matrices=False)
    images = [np.array(m, complex) @ basis for m in matrices]
    scale = max(1, *(np.abs(m).max() for m in matrices)) / singular[-1]
    leaks = (np.abs(image - basis @ (basis.conj().T @ image)).max() for image in images)
    return singular[-1] > 1e-11 and all(leak < 1e-13 * scale for leak in leaks)


def points_over(lattice, p):
    """Count the points that the cells of a paving have over a field with p elements."""
    return tuple(sum(count * p**k for k, count in enumerate(row)) for row in lattice.counts().by_dim)
