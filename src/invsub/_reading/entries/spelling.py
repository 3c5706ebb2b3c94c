"""One spelling for the constants and functions that each system names in its own way."""

from __future__ import annotations

import re
from fractions import Fraction

from invsub._reading.entries.tree import EULER, IMAGINARY_UNITS, PI, Call, Name, Node, call

_CASTS = {"s", "float", "sym", "qq", "sr", "rational", "fraction", "fmpq"}
_RENAMED = {
    "arccos": "acos",
    "arcsin": "asin",
    "arctan": "atan",
    "ln": "log",
    "power": "^",
    "pow": "^",
    "nthroot": "surd",
    "conj": "conjugate",
    "complexconjugate": "conjugate",
    "zmodpzobj": "Mod",
    "zmodnzobj": "Mod",
    "mod": "Mod",
    "rootof": "CRootOf",
    "crootof": "CRootOf",
    "complexrootof": "CRootOf",
    "rootofunity": "E",
}
ELEMENTARY = ("exp", "cos", "sin", "log", "acos", "asin", "atan", "sinh", "cosh", "tanh")
_KEPT = {*ELEMENTARY, "surd", "conjugate"}
FUNCTIONS = {*_KEPT, "+", "-", "*", "/", "^", "E", "Z", "Mod", "root", "CRootOf"}
"""The heads that have a value after ``canonical``."""
_I, _PI = Name("I"), Name("pi")


def canonical(node: Node) -> Node:
    """Rewrite a tree with the names I and pi, and with few functions."""
    if isinstance(node, Name):
        return _constant(node)
    if not isinstance(node, Call):
        return node
    head, arguments = node.head.lower(), tuple(map(canonical, node.arguments))
    head = _RENAMED.get(head, head if head in _KEPT else node.head)
    match head.lower(), arguments:
        case "^", (Call("exp", (1,)), exponent):
            return call("exp", exponent)
        case "sqrt" | "er", (x,):
            return call("^", x, Fraction(1, 2))
        case "cbrt" | "cuberoot", (x,):
            return call("surd", x, 3)
        case "tan", (x,):
            return call("*", call("sin", x), call("/", call("cos", x)))
        case "cosd" | "sind", (x,):
            return call(head[:3].lower(), call("*", x, _PI, Fraction(1, 180)))
        case "cis", (x,):
            return call("exp", call("*", _I, x))
        case "rational" | "fraction" | "fmpq" | "frac", (numerator, denominator):
            return call("*", numerator, call("/", denominator))
        case "complex", (real, imaginary):
            return call("+", real, call("*", imaginary, _I))
        case cast, (x,) if cast in _CASTS or (cast in ("int", "integer", "zz") and type(x) is int):
            return x
    return Call(head, arguments)


def _constant(name: Name) -> Node:
    if name.text in IMAGINARY_UNITS:
        return _I
    if name.text in PI:
        return _PI
    if name.text in EULER:
        return call("exp", 1)
    if name.text == "Degree":
        return call("*", _PI, Fraction(1, 180))
    if name.text == "Half":
        return Fraction(1, 2)
    order = re.fullmatch("(?:zeta|ζ)_?([0-9]{1,20})", name.text)
    return call("E", int(order[1])) if order else name
