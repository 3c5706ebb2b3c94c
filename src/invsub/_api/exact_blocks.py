"""Exact block forms."""

from __future__ import annotations

import warnings
from functools import cached_property
from typing import TYPE_CHECKING

from invsub._api import entries
from invsub._api.block_form import BlockForm
from invsub._api.transformed import action_on_run
from invsub._api.values import Rows
from invsub._engines.structure.forms import Form, diagonal_form, triangular_form
from invsub._engines.structure.orthogonal import orthogonal_summands, orthogonalised
from invsub._errors import InvsubWarning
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
        self._exact, self._runs = exact, runs
        groups = runs if form == "diagonal" else [[block] for run in runs for block in run]
        sizes = tuple(sum(block.cell.dim for block in group) for group in groups)
        super().__init__(source, form, sizes, orthogonal)

    @cached_property
    def basis(self) -> Rows:
        return tuple(row for run in self._runs for block in run for row in entries.cell_entries(block.cell))

    @cached_property
    def matrices(self) -> tuple[Rows, ...]:
        """Each run is invariant, so the rest of its rows is zero and its own field is enough."""
        n, zero = self.source.n, number(0, self._exact.domain.field.characteristic)
        results: list[list[tuple[object, ...]]] = [[] for _ in self._exact.generators]
        for run in self._runs:
            start = len(results[0])
            for result, block in zip(results, action_on_run(self._exact, run), strict=True):
                result += [(zero,) * start + row + (zero,) * (n - start - len(row)) for row in block]
        return tuple(
            tuple(rows) if self.source.action == "rows" else entries.transposed(rows) for rows in results
        )
