"""How results print in Python."""

from __future__ import annotations

from invsub._api.block_form import BlockForm
from invsub._api.display.listing import solve_report
from invsub._api.display.reports import blocks_report, show_report, span_report
from invsub._api.display.selection import Selection
from invsub._api.display.wording import Wording
from invsub._api.family import Family
from invsub._api.lattice import Lattice
from invsub._api.matrix_set import MatrixSet
from invsub._api.subspace import Subspace
from invsub._api.values import Result
from invsub._errors import InputError
from invsub._writing import html, latex, text
from invsub._writing.decimals import MAX_DIGITS
from invsub._writing.report import Report, Style

_RENDERERS = {"text": text.render, "latex": latex.render, "html": html.render}
_REMEDY = "This is abridged; the result's text(full=True) gives everything."


def written(value: Result, form: str, full: bool, digits: int | None) -> str:
    """Return ``"text"``, ``"latex"`` or ``"html"``."""
    if digits is not None and not (isinstance(digits, int) and 1 <= digits <= MAX_DIGITS):
        raise InputError(f"digits must be a whole number from 1 to {MAX_DIGITS}, not {digits!r}")
    style = Style(None if full else _REMEDY, digits)
    return "".join(_RENDERERS[form](_report(value, Wording(full)), style)).rstrip("\n")


def _report(value: Result, wording: Wording) -> Report:
    about = value.source if isinstance(value, BlockForm) else value
    assert isinstance(about, MatrixSet | Lattice | Family | Subspace)
    wording = wording.about(about._setting)
    if isinstance(value, Lattice):
        return solve_report(Selection(value), wording)
    if isinstance(value, BlockForm):
        return blocks_report(value, wording)
    if isinstance(value, MatrixSet):
        return show_report(value, wording)
    assert isinstance(value, Family | Subspace)
    return span_report(value, wording)
