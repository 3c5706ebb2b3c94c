"""The text format of the MeatAxe, with a header of words or of four numbers before each object."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import cache

from invsub._errors import InputError
from invsub._reading.entries.finite import field_name, order_of
from invsub._reading.entries.tree import Node, abridged, call, integer
from invsub._reading.limits import check_size
from invsub._reading.source import Rows, Source, located, permutation_matrix, source_of

_WORDS = r"(?:integer[ -])?(matrix|permutation)((?:[ \t]+[a-z]+=[0-9]+)+)"
_NUMBERS = r"([0-9]{1,2})[ \t]+([0-9]+)[ \t]+([0-9]+)[ \t]+([0-9]+)"
_DIGITS, _PERMUTATION_MATRIX, _REDUCED, _FREE, _PERMUTATIONS = 1, 2, 5, 6, 12
_MODES = (_DIGITS, _PERMUTATION_MATRIX, 3, 4, _REDUCED, _FREE, _PERMUTATIONS)

_Lines = Iterator[tuple[int, str]]


def _lines(text: str) -> _Lines:
    for number, line in enumerate(text.split("\n"), 1):
        if content := line.partition("#")[0].strip():
            yield number, content


def is_meataxe(text: str) -> bool:
    """Tell a header from the first row of a 4x4 table, by its values and by the lines that follow."""
    lines = _lines(text)
    _, first = next(lines, (0, ""))
    if not (header := re.fullmatch(_NUMBERS, first)):
        return bool(re.fullmatch(_WORDS, first))
    mode, q, height, width = map(integer, header.groups())
    if mode not in _MODES or not height or (mode != _PERMUTATIONS and (height != width or q < 2)):
        return False
    lengths = [len(line.split()) if re.fullmatch(r"[-0-9\s]+", line) else 0 for _, line in lines]
    if not lengths or not lengths[0]:
        return False
    if set(lengths) != {4}:
        return lengths[:3] != [4, 4, 4] and not (len(lengths) % 4 == 3 and 4 in lengths[:2] and height < 100)
    return len(lengths) % 4 != 3 or (mode != _PERMUTATIONS and height == 4 and len(lengths) % 5 == 4)


def read_meataxe(text: str) -> Source:
    """Read matrices and permutations, which act on rows."""
    lines, fields = _lines(text), set()
    matrices: list[Rows] = []
    for number, line in lines:
        with located(f"the MeatAxe header in line {number}"):
            mode, q, n, count = _header(line)
            check_size(n, len(matrices) + count)
            order = order_of((q,)) if q is not None else None
            fields |= {field_name(order)} if order else set()
            if mode in (_PERMUTATIONS, _PERMUTATION_MATRIX):
                images = _numbers(lines, n * count, False)
                matrices += [_permutation(images[k * n : (k + 1) * n]) for k in range(count)]
                continue
            entries: list[int] | list[Node] = (numbers := _numbers(lines, n * n, mode == _DIGITS))
            if order and mode != _REDUCED:
                entries = _elements(numbers, *order)
            matrices.append([entries[i * n : (i + 1) * n] for i in range(n)])
    if len(fields) > 1:
        raise InputError(f"the headers state different fields, {' and '.join(sorted(fields))}")
    return source_of((("", rows) for rows in matrices), "meataxe", next(iter(fields), None), "rows")


def _header(line: str) -> tuple[int, int | None, int, int]:
    """Return the mode, the size of the field, the dimension and the number of objects."""
    q: int | None
    if numbers := re.fullmatch(_NUMBERS, line):
        mode, q, height, width = map(integer, numbers.groups())
    elif words := re.fullmatch(_WORDS, line):
        values = {key: integer(value) for key, value in re.findall("([a-z]+)=([0-9]+)", words[2])}
        if words[1] == "permutation":
            mode, q, height, width = _PERMUTATIONS, None, values.get("degree", values.get("deg", 0)), 1
        else:
            q = values.get("field")
            height, width = (values.get(a, values.get(b, 0)) for a, b in (("rows", "nor"), ("cols", "noc")))
            mode = _DIGITS if q is not None and q < 10 else _FREE
    else:
        raise InputError(f"'{abridged(line)}' is no header; is there more data than the last one states?")
    check_size(max(height, width))
    if mode not in _MODES or not height or not width:
        raise InputError(f"'{abridged(line)}' has an unknown mode or no size")
    if mode == _PERMUTATIONS:
        return mode, None, height, width
    if height != width:
        raise InputError(f"the matrix is {height}x{width}, not square")
    return mode, q, height, 1


def _numbers(lines: _Lines, count: int, single_digits: bool) -> list[int]:
    found: list[int] = []
    for number, line in lines:
        pieces = "".join(line.split()) if single_digits else line.split()
        try:
            found += map(int, pieces)
        except ValueError:
            raise InputError(f"line {number} should hold more of its {count} numbers") from None
        if len(found) >= count:
            break
    if len(found) != count:
        raise InputError(f"it states {count} numbers, but {len(found)} follow")
    return found


def _permutation(images: list[int]) -> Rows:
    if sorted(images) != list(range(1, len(images) + 1)):
        raise InputError(f"the images are not a permutation of 1, ..., {len(images)}")
    return permutation_matrix([image - 1 for image in images])


def _elements(numbers: list[int], p: int, degree: int) -> list[int] | list[Node]:
    """The digits of a number in base p are its coefficients on the powers of the Conway generator."""
    if min(numbers) < 0 or max(numbers) >= p**degree:
        raise InputError(f"the entries must lie between 0 and {p**degree - 1}")

    @cache
    def element(number: int) -> Node:
        terms = (call("*", number // p**k % p, call("^", call("Z", p, degree), k)) for k in range(degree))
        return call("+", *terms) if number >= p else number

    return numbers if degree == 1 else list(map(element, numbers))
