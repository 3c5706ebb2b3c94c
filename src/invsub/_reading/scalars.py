"""Python values to entries. Foreign types are known by their attributes, so no library is imported."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import chain
from numbers import Integral, Rational
from typing import Any

from invsub._errors import InputError, LimitError
from invsub._fields import expression
from invsub._fields.expression import Expression, Generator
from invsub._fields.roots import Root
from invsub._reading.entries.tree import Call, Name, Node, abridged, call, complex_node, decimal
from invsub._reading.limits import check_nesting, check_size
from invsub._reading.source import Entry, Rows, located

_SYMPY_OPERATORS = {"Add": "+", "Mul": "*", "Pow": "^"}
_SYMPY_CONSTANTS = {"ImaginaryUnit": "I", "Pi": "pi", "Exp1": "e"}


def library_of(value: object) -> str:
    """Return the package that defines a value's type, or the base of that type."""
    packages = [kind.__module__.partition(".")[0] for kind in type(value).__mro__]
    return next((name for name in packages if name in ("numpy", "scipy", "sympy", "flint")), "")


def is_sequence(value: object) -> bool:
    if isinstance(value, str | bytes | bytearray):
        return False
    return isinstance(value, Sequence) or (library_of(value) == "numpy" and getattr(value, "ndim", 0) > 0)


def as_rows(matrix: Any, label: str) -> Rows:
    """Convert one rectangular or ragged table of any supported type."""
    if library_of(matrix) == "scipy" and hasattr(matrix, "toarray"):
        check_size(max(matrix.shape))
        if hasattr(matrix, "check_format"):  # Compiled code follows the indices without looking.
            matrix.check_format(full_check=True)
        matrix = matrix.toarray()
    if library_of(matrix) == "numpy" and matrix.ndim == 2:
        check_size(max(matrix.shape))
        if matrix.dtype.kind in "biufc" and not (hasattr(matrix, "mask") and matrix.mask.any()):
            import numpy as np

            return np.asarray(matrix, np.uint8 if matrix.dtype.kind == "b" else None)
    if hasattr(matrix, "tolist"):
        matrix = matrix.tolist()
    if not is_sequence(matrix):
        raise InputError(f"{label} must be a list of rows, not {type(matrix).__name__}")
    for number, row in enumerate(matrix, 1):
        if not is_sequence(row):
            raise InputError(f"{label}, row {number} is not a list of entries")
        check_size(max(number, len(row)))
    if all(type(row) is list for row in matrix) and set(map(type, chain.from_iterable(matrix))) <= {int, str}:
        return matrix
    return [_row(row, f"{label}, row {number}") for number, row in enumerate(matrix, 1)]


def _row(values: Any, place: str) -> list[Entry]:
    entries: list[Entry] = []
    try:
        for value in values:
            entries.append(value if isinstance(value, str) else _node(value))
    except (InputError, LimitError):
        with located(f"{place}, column {len(entries) + 1}"):
            raise
    return entries


def _node(value: Any) -> Node:
    if isinstance(value, Name | Call | Fraction):
        return value
    if isinstance(value, float | Decimal):
        return decimal(str(value))
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, complex):
        return complex_node(_node(value.real), _node(value.imag))
    if isinstance(value, Expression):
        return _expression(value)
    library, kind = library_of(value), type(value).__name__
    if library == "sympy" and hasattr(value, "is_Rational"):
        return _sympy(value, 0)
    if isinstance(value, Rational) or kind in ("fmpz", "fmpq"):
        return Fraction(int(value.numerator), int(value.denominator))
    if library == "numpy" and value.ndim == 0 and value.dtype.kind in "bfc":
        import numpy as np

        if value.dtype.kind == "b":
            return int(value)
        digits = np.finfo(value.dtype).precision
        return complex_node(*(decimal(f"{part:.{digits}e}") for part in (value.real, value.imag)))
    if kind == "nmod":
        return call("Mod", int(value), int(value.modulus()))
    if value is None:
        raise InputError("the entry is missing (null or None)")
    raise InputError(f"an entry must be a number or a string, not {kind}")


def _expression(value: Expression) -> Node:
    p = expression.characteristic(value)

    def symbol_node(symbol: expression.Symbol) -> Node:
        if isinstance(symbol, Generator):
            return call("Z", p, len(symbol.minpoly) - 1)
        if isinstance(symbol, Root):
            powers = (call("*", c, call("^", Name("x"), k)) for k, c in enumerate(symbol.minpoly) if c)
            return call("root", call("+", *powers), symbol.index)
        raise InputError(f"{abridged(str(value))} has the free parameter {symbol}; entries must be numbers")

    products = [
        call("*", c, *(call("^", symbol_node(symbol), k) for symbol, k in monomial)) if monomial else c
        for monomial, c in expression.terms(value)
    ]
    node = call("+", *products) if len(products) > 1 else products[0] if products else 0
    return call("Mod", node, p) if p else node


def _sympy(value: Any, depth: int, variable: Any = None) -> Node:
    check_nesting(depth)
    kind = type(value).__name__
    if value.is_Rational:
        return int(value.p) if value.q == 1 else Fraction(int(value.p), int(value.q))
    if value.is_Float:
        return decimal(str(value))
    if value.is_Symbol:
        if value != variable:
            raise InputError(f"{abridged(value.name)} is a free symbol; entries must be numbers")
        return Name("x")
    if kind == "ComplexRootOf":
        return call("CRootOf", _sympy(value.expr, depth + 1, value.poly.gen), int(value.index))
    if kind == "AlgebraicNumber":
        return _sympy(value.as_expr(), depth + 1)
    if kind == "GoldenRatio":
        return call("*", Fraction(1, 2), call("+", 1, call("sqrt", 5)))
    if not value.args:
        return Name(_SYMPY_CONSTANTS.get(kind) or str(value))
    return Call(_SYMPY_OPERATORS.get(kind, kind), tuple(_sympy(a, depth + 1, variable) for a in value.args))
