"""Damped least squares for the linear equations between blocks."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import scipy.linalg

from invsub._engines.numerical.results import Array
from invsub._engines.numerical.subspaces import adjoint

Map = Callable[[Array], Array]
_DIRECT_UNKNOWNS = 2600
_STEPS = 600


def solve_directly(apply: Map, back: Map, gram: Array, target: Array, damping: float) -> Array:
    """Minimise ‖apply(x) − target‖, ignoring singular values well below ``damping``.

    ``back`` is the adjoint of ``apply``, and ``gram`` the matrix of their composite, which is overwritten.
    Repeated correction removes the bias of the damping and the rounding of the normal equations.
    """
    floor = 1e-14 * np.sqrt(len(gram)) * gram.diagonal().real.max()
    gram[np.diag_indices(len(gram))] += max(damping**2, floor)
    factor = scipy.linalg.cho_factor(gram, overwrite_a=True, check_finite=False)
    solution = np.zeros_like(back(target))
    rest = target
    for _ in range(30):
        step = scipy.linalg.cho_solve(factor, back(rest).ravel(), check_finite=False)
        solution = solution + step.reshape(solution.shape)
        before, rest = np.linalg.norm(rest), target - apply(solution)
        if not 1e-16 < np.linalg.norm(rest) < 0.7 * before:
            break
    return solution


def solve_iteratively(apply: Map, back: Map, target: Array, damping: float) -> tuple[Array, bool]:
    """Minimise ‖apply(x) − target‖² + ‖damping · x‖² by LSQR, and say whether that converged."""
    from scipy.sparse.linalg import LinearOperator, lsqr

    sample = back(target)
    operator = LinearOperator(
        dtype=sample.dtype,
        shape=(target.size, sample.size),
        matvec=lambda x: apply(x.reshape(sample.shape)).ravel(),
        rmatvec=lambda y: back(y.reshape(target.shape)).ravel(),
    )
    size = float(np.linalg.norm(target))
    accuracy = min(1e-3, 1e-13 / max(size, 1e-13))
    flat = target.ravel().astype(sample.dtype)
    solution, _, steps, *_ = lsqr(operator, flat, damping, atol=accuracy, btol=accuracy, iter_lim=_STEPS)
    return solution.reshape(sample.shape), steps < _STEPS


def sylvester(left: Array, right: Array, target: Array, damping: float) -> tuple[Array, bool]:
    """Return the Y that best solves leftᵢ Y − Y rightᵢ = targetᵢ for all i, and whether it is the best."""
    p, q = target.shape[1:]
    left_star, right_star = adjoint(left), adjoint(right)

    def apply(unknown: Array) -> Array:
        return np.asarray(left @ unknown - unknown @ right)

    def back(image: Array) -> Array:
        return np.asarray((left_star @ image - image @ right_star).sum(axis=0))

    if p * q > _DIRECT_UNKNOWNS:
        return solve_iteratively(apply, back, target, damping)
    if p * q == 1:
        differences = left - right
        weight = np.vdot(differences, differences).real
        return back(target) / (weight if weight > damping**2 else np.inf), True
    # The Gram matrix is a sum of Kronecker products, which is one matrix product with its axes exchanged.
    outer = np.concatenate([-left_star, -left, [(left_star @ left).sum(axis=0), np.eye(p)]])
    inner = np.concatenate([right, right_star, [np.eye(q), (right @ right_star).sum(axis=0)]])
    gram = np.tensordot(outer, inner, (0, 0)).transpose(0, 3, 1, 2).reshape(p * q, p * q)
    return solve_directly(apply, back, gram, target, damping), True
