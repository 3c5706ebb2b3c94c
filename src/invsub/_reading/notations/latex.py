"""Matrices in LaTeX, with whatever prose stands about them."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterator
from typing import NamedTuple

from invsub._errors import InputError, InvsubWarning
from invsub._reading.entries.parser import parse
from invsub._reading.entries.tokens import line_of
from invsub._reading.entries.tree import abridged
from invsub._reading.limits import check_nesting, check_size
from invsub._reading.notations.latex_entries import plain
from invsub._reading.source import Rows, Source, describe, located, source_of

_BRACED = r"\{(?:[^{}]|\{[^{}]*+\})*+\}"
_EDGE = r"\\(begin|end)\s*\{(\w*[mM]atrix\*?|\w*[aA]rray|tabular)\}"
_SIZE = r"\\(?:left|right|[bB]igg?[lr]?)(?![a-z])\s*"
_GAP = r"(?:\s|\\[,;:! ]|~)*+"
_OPENER = rf"(?:(?:{_SIZE})?(?:[(\[|]|\\[{{|]|\\l[a-zV]{{4,5}})|\\left\.){_GAP}\{{?\s*\Z"
_CLOSER = rf"\s*\}}?{_GAP}(?:(?:{_SIZE})?(?:[)\]|]|\\[}}|]|\\r[a-zV]{{4,5}})|\\right\.)"
_RULES = (
    rf"\\(?:noalign|cline|cmidrule|rule\s*{_BRACED})\s*{_BRACED}|\\(?:hline|hdashline|[a-z]{{3,6}}rule|vline)"
)
_BREAK = r"\\\\\*?(?:\s*\[[-\d. ]+[a-z]{2}\])?|\\cr(?![a-z])"
_BOUNDARY = (
    rf"[=$&:;]|(?<!\\),|\.(?!\d)|{_BREAK}|\\[\[\]]|\\[()]|\n[ \t]*\n|\\\{{|(?<![\w)}}])\([a-z]\)"
    r"|(?<=\\left)\\?[({\[]"
    rf"|\\(?:begin|end|text|mbox|label|tag|hspace)\s*{_BRACED}|(?<![\\\w{{])(?!sqrt)[^\W\d_]{{2,}}(?![\w}}])"
    r"|\\(?:q?quad|mapsto|to|[a-zA-Z]*arrow|equiv|coloneqq|approx|sim|item|langle|rangle|nonumber|in)(?![a-z])"
)
_NAME = r"(\\?[A-Za-z]+(?:_\s*(?:\w|\{[\w+-]*\})|\(\w{1,6}\))?(?:\^\{?-?\w\}?)?)\}?[\s&]*:?=[\s&]*\Z"
_OTHER_FORMS = (
    r"diag\}?\s*(?:\\left)?\(|[\[{]\s*[\[{][^\[\]{}]*\d[\]}]\s*,\s*[\[{]|\[[-\d ,./]+;[-\d ,./;]+\]"
)
_FINITE_FIELD = (
    r"(?:\bover|\\in(?![a-z])[^$=,(]{0,30}\((?:\w+,)?|\\in(?![a-z]))[\s$}~]*+"
    r"(?:(?:\\mathbb|\\Bbb)\s*\{?F\}?_\{?|(?:\\[a-z]+\{)?GF\}?\()(\d+(?:\^\{?\d+)?)"
)
_MODULUS = r"(?:[\s$({]|\\(?:q?quad|text|mathrm|[,; ]))*+mod(?:ulo)?\b"
_DEFINITION = r"(?:[$,;&]|\\q?quad|\band|\\[\[(\\])\s*+([A-Z](?:_\w|_\{\w+\})?)[\s&]*+:?=([^$,;=\n]{1,60})"
_WINDOW = 300


class _Environment(NamedTuple):
    start: int
    end: int
    body: str


def read_latex(text: str) -> Source:
    """Read every matrix environment, with a factor in front and a transposition or divisor behind."""
    text = _as_environments(re.sub(r"(?<!\\)%.*", "", text))
    if not re.search(_EDGE, text) and "&" in text:
        text = f"\\begin{{pmatrix}}{text}\\end{{pmatrix}}"
    if other := re.search(_OTHER_FORMS, text):
        raise InputError(f"line {line_of(text, other.start())}: write this matrix as an environment too")
    found = list(_environments(text))
    named: list[tuple[str, Rows]] = []
    for index, environment in enumerate(found):
        start = max(found[index - 1].end if index else 0, environment.start - _WINDOW)
        end = found[index + 1].start if index + 1 < len(found) else len(text)
        before, after = text[start : environment.start], text[environment.end : end][:_WINDOW]
        cut = max((match.end() for match in re.finditer(_BOUNDARY, before)), default=0)
        label = re.search(_NAME, before[:cut])
        name = _bare(label[1]) if label else ""
        with located(describe(index, name)):
            if index and not cut and start == found[index - 1].end and (named[-1][0] or "\n" not in before):
                raise InputError("it follows another matrix, as in a product; separate them by a comma")
            rows = _rows(environment.body)
            named.append((name, _decorated(rows, plain(before[cut:]), after)))
    _warn_of_formulas(text, {name for name, _ in named if name})
    sizes = {size.replace("{", "") for size in re.findall(_FINITE_FIELD, text)}
    return source_of(named, "latex", f"GF({sizes.pop()})" if len(sizes) == 1 else None)


def _bare(name: str) -> str:
    return re.sub(r"[\\_{}\s]", "", name)


def _warn_of_formulas(text: str, names: set[str]) -> None:
    """``B = A^T`` may be a member of the set or a remark about it, so it is neither read nor refused."""
    for match in re.finditer(_DEFINITION, text):
        used = map(_bare, re.findall(r"[A-Z](?:_\w|_\{\w+\})?", re.sub(r"\\[A-Za-z]+", " ", match[2])))
        if (name := _bare(match[1])) not in names and names.intersection(used):
            message = f"{name} is given by a formula and was left out; write it as a matrix to include it"
            warnings.warn(message, InvsubWarning, stacklevel=2)


def _as_environments(text: str) -> str:
    """Rewrite plain TeX's ``\\pmatrix{...}`` and a simple ``diag(...)``."""
    nested = rf"(?:[^{{}}]|\{{(?:[^{{}}]|{_BRACED})*+\}})*+"
    text = re.sub(rf"\\([pb]?matrix)\s*\{{({nested})\}}", r"\\begin{\1}\2\\end{\1}", text)

    def diagonal(match: re.Match[str]) -> str:
        entries = match[1].removesuffix("\\right").split(",")
        check_size(len(entries))
        rows = ("&" * i + entry for i, entry in enumerate(entries))
        return "\\begin{pmatrix}" + "\\\\".join(rows) + "\\end{pmatrix}"

    return re.sub(r"(?:\\[a-z]{4,12}\{diag\}|\\?diag)\s*(?:\\left)?\(([^()&]*)\)", diagonal, text)


def _environments(text: str) -> Iterator[_Environment]:
    """Yield the matrices with their delimiters. An array without any may be mere layout."""
    pending: list[re.Match[str]] = []
    last = -1
    for edge in re.finditer(_EDGE, text):
        if edge[1] == "begin":
            pending.append(edge)
            check_nesting(len(pending))
            continue
        if not pending or (begin := pending.pop())[2] != edge[2]:
            raise InputError(f"line {line_of(text, edge.start())}: {edge[0]} has no \\begin")
        kind, body = edge[2], text[begin.end() : edge.start()]
        opener = re.search(_OPENER, before := text[max(begin.start() - 40, 0) : begin.start()])
        closer = re.match(_CLOSER, text[edge.end() : edge.end() + 40])
        is_bare = kind.rstrip("*") in ("array", "tabular", "matrix", "smallmatrix", "subarray", "eqnarray")
        start, end = begin.start(), edge.end()
        if opener and closer and not before[: opener.start()].endswith("\\") and "\\right." not in closer[0]:
            start, end, is_bare = start - len(opener[0]), end + closer.end(), False
        if last > start:
            if not is_bare:
                raise InputError(f"line {line_of(text, start)}: write the block matrix out as one matrix")
            continue
        if "rray" in kind or kind == "tabular":
            body = re.sub(rf"\A\s*(?:\[\w\])?\s*{_BRACED}", "", body)
        body = re.sub(r"\A\s*\[[lcr|]+\]", "", body)
        if is_bare and _is_layout(kind, re.sub(_RULES, "", body)):
            continue
        last = end
        yield _Environment(start, end, body)
    if pending:
        raise InputError(f"line {line_of(text, pending[-1].start())}: {pending[-1][0]} is never closed")


def _is_layout(kind: str, body: str) -> bool:
    """Tell aligned equations and tables of text from a matrix without delimiters."""
    has_words = kind == "tabular" and re.search(r"[^\\a-z][A-Za-z]{3}", body)
    return bool(has_words or re.search(r"=|\\[lg]eq?\b|\\langle", body))


def _rows(body: str) -> list[list[str]]:
    """A blank cell is zero. Short rows are filled only in a matrix that has blank cells anyway."""
    lines = [line for line in re.split(_BREAK, re.sub(_RULES, " ", body)) if line.strip()]
    check_size(len(lines))
    rows = []
    for number, line in enumerate(lines, 1):
        with located(f"row {number}"):
            rows.append([plain(cell) for cell in line.split("&")])
    if any("" in row for row in rows):
        check_size(width := max(map(len, rows)))
        rows = [[cell or "0" for cell in row] + ["0"] * (width - len(row)) for row in rows]
    return rows


def _decorated(rows: list[list[str]], factor: str, after: str) -> Rows:
    function = ""
    if power := re.match(rf"\s*(?:\^\s*({_BRACED}|\\[a-z]+(?:\s*{_BRACED})?|.)|')", after):
        mark = re.sub(r"\\(?:math|text)(?:rm|sf)?|\\rm|\\!|[\s{}\\]", "", power[1] or "T")
        if mark not in ("T", "t", "top", "intercal", "dagger", "H"):
            raise InputError(f"its power {abridged(power[1])} is not computed; paste the value")
        if len(set(map(len, rows))) == 1:
            rows = [list(column) for column in zip(*rows, strict=True)]
        function, after = "conjugate" if mark in ("dagger", "H") else "", after[power.end() :]
    after = re.sub(r"\A\s*_\s*\{\s*\w+\s*\\times\s*\w+\s*\}", "", after)
    if re.match(r"\s*(?:[-+_]|\\o?(?:times|plus)|\\cdot\s*\Z|\\[pb]?mod)|" + _MODULUS, after):
        raise InputError("sums and products of matrices, and moduli, are not computed; paste the value")
    stop = re.search(rf"{_BOUNDARY}|\\right|\\left|\\\}}|\n", after)
    trailing = plain(after[: stop.start() if stop else None].strip().removeprefix("}")).lstrip("*")
    leading = {"-": "-1", "+": ""}.get(factor, factor).removesuffix("*")
    scalars = [part for part in (leading, f"1{trailing}" if trailing[:1] == "/" else trailing) if part]
    with located("beside it"):
        for scalar in scalars:
            parse(scalar)
    head = "".join(f"({scalar})*" for scalar in scalars) + function
    return [[f"{head}({cell})" for cell in row] for row in rows] if head else rows
