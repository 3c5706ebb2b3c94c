"""Checking an answer against the matrices, without the engines."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator
from dataclasses import dataclass, replace
from random import Random
from typing import Any

from invsub._api.entries import transposed
from invsub._api.lattice import Lattice
from invsub._api.matrix_set import MatrixSet
from invsub._api.values import Action
from invsub._errors import InputError
from invsub._reading.fields import named_field, parse_field
from invsub._reading.interpret import ExactInput, as_floats, interpret
from invsub._reading.objects import read_objects
from invsub._reading.source import Source
from invsub._verify.answers import SavedAnswer, read_answer
from invsub._verify.blocks import check_blocks, check_transformed
from invsub._verify.findings import Finding, RefutedError
from invsub._verify.lattices import check_families
from invsub._verify.written import Problem, Written

_WIDTH = 100
_ORDER = ("refuted", "proved", "sampled", "not checked")


@dataclass(frozen=True)
class Verification:
    """What ``verify`` found. It is true unless the answer is refuted.

    Each finding has a ``status`` ("refuted", "proved", "sampled" or "not checked"), the ``claim`` that it
    is about, and a ``detail``. A refutation also has the numbers of the ``families`` and a ``witness``.
    ``notes`` name the differences between the answer's setting and the one that was asked for.
    """

    n: int
    field: str
    action: Action
    findings: tuple[Finding, ...]
    notes: tuple[str, ...] = ()

    @property
    def refutation(self) -> Finding | None:
        return next((finding for finding in self.findings if finding.status == "refuted"), None)

    @property
    def proved(self) -> bool:
        """Whether everything was proved, with nothing only sampled or left unchecked."""
        return all(finding.status == "proved" for finding in self.findings)

    @property
    def verdict(self) -> str:
        """The conclusion, in a sentence."""
        if self.refutation or self.proved:
            return f"The answer is {'wrong' if self.refutation else 'proved correct'}."
        if left := [finding.claim for finding in self.findings if finding.status == "not checked"]:
            claims = list(dict.fromkeys(claim for text in left for claim in text.split(" and ")))
            whole = not any(c in f.claim for c in claims for f in self.findings if f.status != "not checked")
            verb = "was" if len(claims) == 1 else "were"
            extent = "checked" if whole else "fully checked"
            return f"No fault was found, but {' and '.join(claims)} {verb} not {extent}."
        return "No fault was found. What was only sampled is not proved."

    def __bool__(self) -> bool:
        return self.refutation is None

    def __str__(self) -> str:
        lines = [f"Matrices of size {self.n}x{self.n} over {self.field}, acting on {self.action}."]
        lines += [*(f"Note: {note}." for note in self.notes), ""]
        for status, claim, detail, _, witness in self.findings:
            for label, text in ((status.upper(), f"{claim}: {detail}."), ("  witness", witness)):
                indents = {"initial_indent": f"{label:13}", "subsequent_indent": " " * 13}
                lines += textwrap.wrap(text or "", _WIDTH, break_long_words=False, **indents)  # type: ignore[arg-type]
        return "\n".join([*lines, "", self.verdict])


def verify(
    matrices: Any, answer: Any, *, field: str | None = None, action: Action | None = None, seed: int = 0
) -> Verification:
    """Check an answer of ``solve`` or ``blocks`` against the matrices, trusting no engine.

    ``matrices`` is a ``MatrixSet`` or anything that it takes. ``answer`` is a path, the dictionary of a
    saved answer, or a ``Lattice``. The field and the action are the answer's unless they are given here.

    >>> from invsub import invariant_subspaces
    >>> matrices = [[[1, 1], [0, 1]]]
    >>> verify(matrices, invariant_subspaces(matrices, "GF(5)")).verdict
    'The answer is proved correct.'
    """
    source = _source(matrices)
    saved = _saved(answer, field or source.field)
    if saved.n != source.n:
        raise InputError(f"the answer is for dimension {saved.n}, but the matrices are {source.n}x{source.n}")
    name = named_field(field or saved.field or source.field or "CC")[1]
    side = action or saved.action or source.action
    if side not in ("columns", "rows"):
        raise InputError(f"the action must be 'columns' or 'rows', not {side!r}")
    notes = _differences(saved, source, name, side)
    findings: list[Finding] = []
    try:
        for finding in (_in_floats if saved.accuracy else _exactly)(source, saved, name, side, Random(seed)):
            findings.append(finding)  # Those before a refutation are kept.
    except RefutedError as error:
        findings.append(error.finding)
    findings.sort(key=lambda finding: _ORDER.index(finding.status))
    return Verification(saved.n, name, side, tuple(findings), tuple(notes))


def _source(matrices: Any) -> Source:
    if not isinstance(matrices, MatrixSet):
        return read_objects(matrices)
    return replace(read_objects(matrices.matrices), field=matrices.field, action=matrices.action)


def _saved(answer: Any, field: str | None) -> SavedAnswer:
    if not isinstance(answer, Lattice):
        return read_answer(answer, field)
    if answer.accuracy:
        import json

        from invsub._api.display import documents
        from invsub._api.display.selection import Selection
        from invsub._writing.json_text import document

        return read_answer(json.loads("".join(document(documents.solve(Selection(answer))))))
    families = tuple(Written(f.parameters, f.basis, f.equations, f.inequations) for f in answer)
    dim = answer.dims[0] if len(answer.dims) == 1 else None
    return SavedAnswer(answer.n, answer.field, answer.action, dim=dim, families=families)


def _differences(saved: SavedAnswer, source: Source, field: str, action: str) -> list[str]:
    notes, asked = [], parse_field(field)
    if saved.field and (stated := parse_field(saved.field)) != asked:
        if stated.field.order != asked.field.order or (saved.accuracy and asked.closure == "none"):
            raise InputError(
                f"the answer is over {saved.field}, and its entries have no meaning over {field}"
            )
        notes.append(f"the answer is over {saved.field}, but it is checked over {field}")
    if source.field and (own := named_field(source.field))[0] != asked:
        notes.append(f"the input states the field {own[1]}, but the answer is checked over {field}")
    if saved.action not in (None, action):
        notes.append(f"the answer is for the action on {saved.action}, but it is checked on {action}")
    if source.action == "rows" != action:
        notes.append("the input's notation acts on rows, but the answer is checked on columns")
    return notes


def _exactly(
    source: Source, saved: SavedAnswer, field: str, action: Action, rng: Random
) -> Iterator[Finding]:
    read = interpret(source, field=field, exact=True)
    assert isinstance(read, ExactInput)
    problem = Problem(read.domain, tuple(m if action == "rows" else m.T for m in read.matrices), field)
    if blocks := saved.blocks:
        yield from check_blocks(problem, blocks.basis, blocks.sizes, blocks.form, rng)
        if blocks.matrices is not None:
            turned = [rows if action == "rows" else transposed(rows) for rows in blocks.matrices]
            yield check_transformed(problem, blocks.basis, turned)
    else:
        dims = range(saved.n + 1) if saved.dim is None else range(saved.dim, saved.dim + 1)
        yield from check_families(problem, saved.families, dims, rng, saved.only)


def _in_floats(
    source: Source, saved: SavedAnswer, field: str, action: Action, rng: Random
) -> Iterator[Finding]:
    from invsub._verify.floats import Residuals

    assert saved.accuracy
    arrays = as_floats(source, real=field == "RR").matrices
    residuals = Residuals([array if action == "rows" else array.T for array in arrays], saved.accuracy[0])
    if blocks := saved.blocks:
        return residuals.blocks(blocks.basis, blocks.sizes, blocks.form)
    return residuals.families(saved.families, rng)
