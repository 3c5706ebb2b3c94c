"""Exact block forms."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from invsub._api import entries
from invsub._api.block_form import BlockForm
from invsub._api.values import Rows
from invsub._engines.structure.forms import Form, diagonal_form, triangular_form
from invsub._engines.structure.orthogonal import orthogonal_summands, orthogonalised
from invsub._errors import InvsubWarning
from invsub._families.cell import Cell
from invsub._families.real_pair import RealPair, trace_and_norm
from invsub._families.sums import dimension, merged
from invsub._fields.expression import number

if TYPE_CHECKING:
    from invsub._api.exact import Exact
    from invsub._api.matrix_set import MatrixSet


def block_form(source: MatrixSet, exact: Exact, form: str, orthogonal: bool) -> BlockForm:
    structure = exact.structure
    if form == "triangular":
        runs = triangular_form(structure.parts)
    else:
        runs = diagonal_form(structure.parts, structure.seed)
    if orthogonal and (form == "diagonal" or structure.is_semisimple()):
        summands = orthogonal_summands(structure.module, exact.domain, structure.seed)
        if len(summands) == sum(map(len, runs) if form == "triangular" else (1 for _ in runs)):
            return ExactBlockForm(source, exact, form, summands, orthogonal=True)
    if orthogonal and form == "diagonal":
        message = "no orthogonal basis gives the finest block diagonal form, so this basis is not orthogonal"
        warnings.warn(message, InvsubWarning, stacklevel=4)
    elif orthogonal:
        whole = orthogonalised([block for run in runs for block in run])
        return ExactBlockForm(source, exact, form, [whole], orthogonal=True)
    return ExactBlockForm(source, exact, form, runs, orthogonal=False)


class ExactBlockForm(BlockForm):
    def __init__(self, source: MatrixSet, exact: Exact, form: str, runs: Form, *, orthogonal: bool) -> None:
        self._exact, self.runs = exact, [[block.cell for block in run] for run in runs]
        blocks = self.runs if form == "diagonal" else [[cell] for run in self.runs for cell in run]
        super().__init__(source, form, tuple(map(dimension, blocks)), orthogonal)

    @cached_property
    def basis(self) -> Rows:
        return tuple(row for run in self.runs for cell in run for row in entries.cell_entries(cell))

    @cached_property
    def matrices(self) -> tuple[Rows, ...]:
        """Each run is invariant, so the rest of its rows is zero and its own field is enough."""
        n, zero = self.source.n, number(0, self._exact.domain.field.characteristic)
        results: list[list[tuple[object, ...]]] = [[] for _ in self._exact.generators]
        for run in self.runs:
            start = len(results[0])
            for result, block in zip(results, self._action(run), strict=True):
                result += [(zero,) * start + row + (zero,) * (n - start - len(row)) for row in block]
        return tuple(
            tuple(rows) if self.source.action == "rows" else entries.transposed(rows) for rows in results
        )

    def _action(self, run: Sequence[Cell]) -> list[Rows]:
        if len(run) == 1 and isinstance(pair := run[0], RealPair):
            return [_real_action(pair, matrix.tolist()) for matrix in self._exact.action_on(pair)]
        cell = merged(run)
        return [entries.matrix_entries(cell.domain, matrix) for matrix in self._exact.action_on(cell)]


def _real_action(pair: RealPair, rows: Sequence[Sequence[object]]) -> Rows:
    """If a + rb goes to (X + rY)(a + rb), with r² = sr - q, then a goes to Xa - qYb, b to Ya + (X + sY)b."""
    trace, norm = trace_and_norm(pair.domain.tower[-1].root)
    parts = [[pair.split(entry) for entry in row] for row in rows]
    upper = [(*(x for x, _ in row), *(-norm * y for _, y in row)) for row in parts]
    lower = [(*(y for _, y in row), *(x + trace * y for x, y in row)) for row in parts]
    return (*upper, *lower)
