"""Tables: white space, CSV, and the printed output of computer algebra systems."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator

from invsub._errors import InputError
from invsub._reading.entries.tree import abridged
from invsub._reading.notations.grid import Line, matrices_in
from invsub._reading.source import Action, Source, source_of

LABEL = r"[^\W\d][\w{}^']{0,40}(?:\([\w:, ]{1,20}\))?[ \t]*(?::=|=|:)"
_BOX = str.maketrans(dict.fromkeys("⎡⎢⎣⎛⎜⎝", "[") | dict.fromkeys("⎤⎥⎦⎞⎟⎠", "]"))
_BRACKETED = r"\[((?:[^\[\],;\n])*+)\]"
_PRINTED_ROW = rf"[ \t]*+(?:{LABEL})?(?:[ \t]*+{_BRACKETED},?)++[ \t]*+"
_COMMENT = re.compile(r"(?:^|(?<=\s))(?:#(?![A-Z/0]+[!?]|N/A)|%|//\s).*")
_FIELD = r"(?im)^\W{0,3}field\s*[:=]\s*(\w+(?:\(.*\))?)[\s,;]*$|^MatrixGroup\(\d+, (GF\([\d^, ]+\))\).*"
_IN_PARENTHESES = r"(?m)(?:^|(?<==)|(?<== ))\((-?\w+ +-?\w[-\w/. ;]*)\)[ \t]*$"
_FROM_ROWS = r"(?m)^[ \t]*(?:gap>|MatrixGroup\()"


def is_printed(text: str) -> bool:
    """Tell whether rows stand in brackets of their own, one below another, as Sage and Magma print them."""
    return bool(re.search(rf"(?m)^{_PRINTED_ROW}\n{_PRINTED_ROW}$|\[,1\]", text.translate(_BOX)))


def read_table(text: str, notation: str | None = None) -> Source:
    """Read rows of cells. A blank line or a title separates matrices."""
    stated = {match[1] or match[2] for match in re.finditer(_FIELD, text)}
    stated |= set(re.findall(r"(?m)^(?:\W{0,3}|[^#%\n]{0,80} )[Oo]ver +(GF\([\d^]+\))", text))
    if len(stated) > 1:
        raise InputError(f"the input states different fields, {' and '.join(sorted(stated))}")
    action: Action = "rows" if notation in ("gap", "magma") or re.search(_FROM_ROWS, text) else "columns"
    text = re.sub(r"(?m)^sep=.$|\[,\d+\]|\[\d+,\]", "", re.sub(_FIELD, "#", text)).translate(_BOX)
    text = re.sub(_IN_PARENTHESES, lambda match: "\n".join(match[1].split(";")), text)
    if re.search(r"(?m)^[ \t]*Columns? \d+ (?:through|and) \d+", text):
        raise InputError("the display is wrapped ('Columns 1 through ...'); paste the output of mat2str")
    kept = [
        (number, bare)
        for number, line in enumerate(text.split("\n"), 1)
        if (bare := _COMMENT.sub("", line)).strip() or not line.strip()
    ]
    filled = [line for _, line in kept if line.strip()]
    if len(filled) == 1 and notation != "csv" and ";" in filled[0]:
        kept = [(1, row) for row in filled[0].split(";")]
    delimiter = "" if is_printed(text) else _delimiter([line for _, line in kept])
    delimiter = delimiter.strip() if notation == "table" else delimiter
    lines = list(_lines(kept, delimiter))
    settle_decimal_marks(lines, delimiter)
    notation = notation or ("csv" if delimiter in (",", ";") else "table")
    return source_of(matrices_in(lines), notation, next(iter(stated), None), action)


def _delimiter(lines: list[str]) -> str:
    """Choose by the lines that are not titles; "" is white space."""
    rows = [row for line in lines if not re.search(r"[^\W\d]{4}(?![\w(\[])", row := _outside_quotes(line))]
    body = "\n".join(rows if any(row.strip(' \t,;"') for row in rows) else map(_outside_quotes, lines))
    for mark in ";|&":
        if re.search(rf"[{mark}] *[^\s{mark}]", body) and not re.search(
            r"\d +[-+]?\d", body.replace(mark, "x")
        ):
            return mark
    if re.search(r"[^\s,]\t+ *\S", body) and not re.search(r"\S +[-+]?\d", re.sub(" [-+] ", "", body)):
        return "\t"
    has_decimal_commas = re.search(r"\d[ \t]+[-+]?\d", body) and not re.search(r"\D,|,\D|,\d+,", body)
    return "," if "," in body and not has_decimal_commas else ";" if re.search(";;|\\S;\\S", body) else ""


def _outside_quotes(line: str) -> str:
    return re.sub(r'"[^"]*"|\([^()]*\)', "Q", line)


def _lines(numbered: list[tuple[int, str]], delimiter: str) -> Iterator[Line]:
    """Split the lines into cells. A label such as ``A =`` becomes a title line."""
    for number, text in numbered:
        label = re.match(rf"[ \t]*({LABEL})", text)
        rest = text[label.end() :] if label else text
        is_spacer = bool(re.fullmatch(r"[\s\[\],]*\][\s,]*|\s*[|+][\s:]*---[-\s|:+]*", rest))
        if label and not is_spacer:
            yield Line(number, [label[1].rstrip(":= \t")], is_title=True)
        if is_spacer or (label and not rest.strip()):
            continue
        if re.fullmatch(_PRINTED_ROW, rest):
            groups = map(_words, re.findall(_BRACKETED, rest))
            yield Line(number, [cell for group in groups for cell in (*group, "")][:-1])
            if rest.rstrip().endswith(","):
                yield Line(number, [])
        elif delimiter:
            yield Line(number, _cells(rest, delimiter, number))
        else:
            yield Line(number, [] if rest.strip() in "[()]" else _words(rest.strip().strip("|").rstrip(",;")))


def _cells(text: str, delimiter: str, number: int) -> list[str]:
    try:
        cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error as error:
        raise InputError(f"line {number}: {error}") from None
    return (
        _rejoined([cell.strip() for cell in cells], delimiter) if "(" in text else [c.strip() for c in cells]
    )


def _rejoined(pieces: list[str], glue: str) -> list[str]:
    """Undo the splits inside parentheses and, between words, about a lone operator."""
    groups: list[list[str]] = []
    depth, dangling = 0, False
    for piece in pieces:
        is_operator = glue == " " and piece in ("+", "-", "/", "^", "*")
        if groups and (depth > 0 or dangling or is_operator):
            groups[-1].append(piece)
        else:
            groups.append([piece])
        depth, dangling = depth + piece.count("(") - piece.count(")"), is_operator
    return [glue.join(group) for group in groups]


def _words(text: str) -> list[str]:
    """Split at white space. GAP prints a dot for zero."""
    words = text.split()
    if not re.search(r'[(*/^"]|[-+.](?!\d)', text):
        return words
    if len(words) == 2 and words[1] == "*" and re.fullmatch(r"[\d.]+e[-+]\d+", words[0]):
        return [" ".join(words)]
    return _rejoined(["0" if word == "." else word.strip('"') for word in words], " ")


def settle_decimal_marks(lines: list[Line], delimiter: str) -> None:
    """Turn decimal commas into points, and refuse a mark that may as well group thousands."""
    cells = [(line, cell) for line in lines if not line.is_title for cell in line.cells if not cell.isdigit()]
    commas = [pair for pair in cells if re.fullmatch(r"[-+]?\d*,\d+(?:[eE][-+]?\d+)?", pair[1])]
    points = [pair for pair in cells if re.fullmatch(r"[-+]?\d*\.\d+(?:[eE][-+]?\d+)?", pair[1])]
    if commas and points:
        raise InputError(
            f"line {commas[0][0].number} has {abridged(commas[0][1])} and line {points[0][0].number} has "
            f"{abridged(points[0][1])}; use one decimal mark, and none between thousands"
        )
    foreign = points if delimiter == ";" else commas
    if foreign and all(re.fullmatch(r"[-+]?[1-9]\d{0,2}[.,]\d{3}", cell) for _, cell in foreign):
        line, cell = foreign[0]
        raise InputError(
            f"line {line.number}: the mark in {cell} may be decimal or may group thousands; "
            f"write {cell}0 or {cell[:-4]}{cell[-3:]}"
        )
    decimal_commas = {cell for _, cell in commas}
    for line in lines if commas else ():
        line.cells[:] = [cell.replace(",", ".") if cell in decimal_commas else cell for cell in line.cells]
