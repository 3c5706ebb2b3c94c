"""Composition series of a quiver, chosen so that their Schubert cells meet the lattice simply.

A flag is a basis. Each factor is a run of rows: a seed, then its images under the loops.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from invsub._fields.matrix import Matrix
from invsub._fields.span import Span
from invsub._modules.module import Module
from invsub._modules.quiver import Quiver
from invsub._modules.words import standard_basis


def flags(quiver: Quiver) -> Iterator[Matrix]:
    """Yield flags, the most promising first."""
    for variant in (quiver, replace(quiver, arrows=quiver.arrows[::-1]))[: len(quiver.arrows) or 1]:
        yield path_flag(variant)
        upside_down = path_flag(variant.dual()).inverse().T
        yield _layered(quiver, upside_down.rows(range(quiver.dim - 1, -1, -1)), quiver.socle_series)
    for series in (quiver.socle_series, quiver.radical_series[::-1]):
        yield _layered(quiver, _in_coordinate_order(quiver, series), series)


def path_flag(quiver: Quiver) -> Matrix:
    """Refine the radical series by paths from the top, in dictionary order.

    This is a Jordan basis for one nilpotent matrix, and a monomial order for a local algebra. At the top,
    the vectors that die soonest come first.
    """
    field, layers = quiver.field, []
    candidates = _in_coordinate_order(quiver, quiver.socle_series)
    for below in quiver.radical_series[1:]:
        layers.append(layer := factor_bases(quiver, candidates, below))
        if quiver.arrows:
            images = field.beside([layer @ arrow for arrow in quiver.arrows])
            candidates = images.reshaped(layer.nrows * len(quiver.arrows), quiver.dim)
    return field.stack(layers[::-1], quiver.dim)


def factor_bases(quiver: Quiver, candidates: Matrix, below: Span) -> Matrix:
    """Take each candidate that is new modulo ``below`` as the seed of a factor of a semisimple layer."""
    seeds = candidates.rows(below.residue(candidates).independent_rows())
    if not quiver.loops:
        return seeds
    ring, bases = Module(quiver.field, quiver.dim, quiver.loops), []
    for k in range(seeds.nrows):
        if not below.contains(seeds.row(k)):
            _, basis, below = standard_basis(ring, seeds.row(k), below)
            bases.append(basis)
    return quiver.field.stack(bases, quiver.dim)


def _in_coordinate_order(quiver: Quiver, series: list[Span]) -> Matrix:
    """Return a basis that runs up the series, echelon from the right within each step."""
    span = series[0]
    steps = []
    for term in series[1:]:
        steps.append(step := Span.from_right(span.reduce(term.basis)))
        span = span.joined(step)
    return quiver.field.stack([step.basis for step in steps], quiver.dim)


def _layered(quiver: Quiver, basis: Matrix, series: list[Span]) -> Matrix:
    """Turn a basis that runs up a series with semisimple steps into a flag."""
    steps = pairwise(series)
    return quiver.field.stack([factor_bases(quiver, basis.rows(range(a.dim, b.dim)), a) for a, b in steps])
