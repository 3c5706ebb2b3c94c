"""Homomorphisms between actions, isomorphism classes, and splitting by endomorphisms."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import scipy.linalg

from invsub._engines.numerical.decisions import EPSILON, Trial
from invsub._engines.numerical.results import Array
from invsub._engines.numerical.spectra import clusters, random_element, reordered, schur
from invsub._engines.numerical.subspaces import narrowed, real_span, svd, traceless
from invsub._errors import LimitError

MAX_UNKNOWNS = 1700
MAX_ENTRIES = 40_000_000
_ALL_ENTRIES_UNKNOWN = 200


def homomorphisms(source: Array, target: Array, trial: Trial) -> tuple[Array, float]:
    """Return an orthonormal stack that spans the M with targetᵢ M = M sourceᵢ, and a bound on its error.

    The stack is real if both actions are.
    """
    source, target = narrowed(source), narrowed(target)
    p, q = target.shape[1], source.shape[1]
    if p * q <= _ALL_ENTRIES_UNKNOWN:
        candidates = np.eye(p * q).reshape(-1, p, q)
    else:
        candidates = _candidates(source, target, trial)
    if not len(candidates):
        return candidates, 0.0
    triangle: Array = np.zeros((0, len(candidates)))
    for left, right in zip(target, source, strict=True):
        images = (left @ candidates - candidates @ right).reshape(len(candidates), -1)
        triangle = np.asarray(np.linalg.qr(np.vstack([triangle, images.T]), mode="r"))
    _, values, directions = svd(triangle)
    rank = len(values) - trial.nullity(values)
    noise = max(values[rank:].max(initial=0), min(trial.evidence.dropped, trial.tolerance), p * q * EPSILON)
    error = noise / values[:rank].min(initial=1)
    return np.tensordot(directions[rank:].conj(), candidates, 1), float(error)


def _candidates(source: Array, target: Array, trial: Trial) -> Array:
    """Span the maps that respect the generalised eigenspaces of one random element, as homomorphisms do."""
    p, q = target.shape[1], source.shape[1]
    both = np.array([scipy.linalg.block_diag(*pair) for pair in zip(target, source, strict=True)])
    element = random_element(both, 2 if len(both) > 1 else 0, trial.rng)
    above, below = schur(element[:p, :p]), schur(element[p:, p:])
    triangle = scipy.linalg.block_diag(above[0], below[0])
    groups = clusters(triangle, triangle.diagonal(), trial.threshold)
    marks = [np.isin(np.arange(p + q), group) for group in groups]
    marks = [mark for mark in marks if mark[:p].any() and mark[p:].any()]
    unknowns = sum(int(mark[:p].sum() * mark[p:].sum()) for mark in marks)
    if unknowns > MAX_UNKNOWNS or unknowns * p * q > MAX_ENTRIES:
        raise LimitError(
            f"the maps that commute with a block of size {p} need {unknowns} unknowns, past the limit of "
            f"{min(MAX_UNKNOWNS, MAX_ENTRIES // (p * q))} in floating point; give the matrices exactly"
        )
    maps = [np.zeros((p * q, 0))]
    for mark in marks:
        images = reordered(*above, mark[:p])[:, : mark[:p].sum()]
        coimages = reordered(*below, ~mark[p:])[:, q - mark[p:].sum() :]
        maps.append(np.kron(images, coimages.conj()))
    span = np.linalg.qr(np.hstack(maps))[0]
    if np.isrealobj(both):
        span = real_span(span, unknowns)
    return span.T.reshape(unknowns, p, q)


def classify(actions: Sequence[Array], trial: Trial, *, irreducible: bool) -> tuple[list[int], list[Array]]:
    """Label indecomposable actions by isomorphism class, in order of appearance.

    Also return, for each, the basis in which it equals the first of its class.
    """
    firsts: dict[int, list[tuple[int, Array, Array]]] = {}
    labels: list[int] = []
    bases = []
    for action in actions:
        size = action.shape[1]
        label, basis = max(labels, default=-1) + 1, np.eye(size)
        traces = _traces(action)
        known = firsts.setdefault(size, [])
        distances = [abs(traces - other).max() for _, _, other in known]
        for index in np.argsort(distances, kind="stable"):
            if distances[index] > 2 * trial.threshold:
                trial.keep(distances[index])
                known.append((label, action, traces))
                break
            found = _isomorphism(known[index][1], action, trial, irreducible)
            if found is not None:
                label, basis = known[index][0], found
                break
        else:
            known.append((label, action, traces))
        labels.append(label)
        bases.append(basis)
    return labels, bases


def _traces(action: Array) -> Array:
    """Return the mean eigenvalues of the matrices and of their products in pairs."""
    pairs = np.tensordot(action, action, ((1, 2), (2, 1))).ravel() / 2
    return np.asarray(np.concatenate([np.trace(action, axis1=1, axis2=2), pairs]) / action.shape[1])


def _isomorphism(source: Array, target: Array, trial: Trial, irreducible: bool) -> Array | None:
    """Return an isomorphism, scaled like a unitary matrix, or None.

    Between irreducibles any homomorphism is one. An endomorphism of an indecomposable is invertible or
    nilpotent, so there a map is one if a round trip through it has a trace.
    """
    maps, error = homomorphisms(source, target, trial)
    if not len(maps):
        return None
    best = maps[-1]
    if not irreducible:
        returns, return_error = homomorphisms(target, source, trial)
        if not len(returns):
            return None
        left, values, _ = svd(np.tensordot(maps, returns, ((1, 2), (2, 1))))
        if values[0] <= 4 * (error + return_error):
            return None
        trial.keep(values[0])
        best = np.tensordot(left[:, 0].conj(), maps, 1)
    largest = best.flat[np.argmax(abs(best))]
    return np.asarray(best * (np.sqrt(len(best)) * abs(largest) / largest))


def summands(endomorphisms: Array, error: float, trial: Trial, *, real: bool) -> tuple[Array, Array] | None:
    """Return two complementary invariant subspaces, or None if there are none.

    On an indecomposable space the eigenvalues of an endomorphism φ share their real part, so Re tr φ² ≤ 0
    once the trace is removed. Conversely a projection makes it positive. The φ that makes it greatest has
    little nilpotent part, and the widest gap in the real parts of its eigenvalues splits the space.
    """
    maps = traceless(endomorphisms if real else np.concatenate([endomorphisms, 1j * endomorphisms]))
    if not len(maps):
        return None
    values, vectors = np.linalg.eigh(np.tensordot(maps, maps, ((1, 2), (2, 1))).real)
    if values[-1] <= 4 * error:
        trial.drop(values[-1])
        return None
    trial.keep(np.sqrt(values[-1]))
    triangle, basis = schur(np.tensordot(vectors[:, -1], maps, 1))
    parts = np.sort(triangle.diagonal().real)
    count = int(np.argmax(np.diff(parts))) + 1
    lower = triangle.diagonal().real <= parts[count - 1]
    first, second = (reordered(triangle, basis, mark)[:, : mark.sum()] for mark in (lower, ~lower))
    if real:
        return real_span(first, first.shape[1]), real_span(second, second.shape[1])
    return first, second
