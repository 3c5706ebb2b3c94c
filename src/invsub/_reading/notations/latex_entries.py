"""A LaTeX formula, rewritten as the plain text that the parser reads."""

from __future__ import annotations

import re

from invsub._errors import InputError
from invsub._reading.limits import check_nesting

_TOKEN = re.compile(r"\\[a-zA-Z]+|\\.|\s+|.", re.DOTALL)
_FRACTIONS = {"frac", "dfrac", "tfrac", "cfrac", "nicefrac", "sfrac"}
_FONTS = {
    "mathrm",
    "mathbf",
    "mathit",
    "mathsf",
    "text",
    "textrm",
    "textbf",
    "rm",
    "bm",
    "boldsymbol",
    "mbox",
}
_FONTS |= {"operatorname", "bf", "it", "displaystyle", "textstyle", "scriptstyle", "left", "right", "!"}
_FONTS |= {size + side for size in ("big", "Big", "bigg", "Bigg") for side in ("", "l", "r")}
_INVISIBLE = {"phantom", "hphantom", "vphantom", "hspace", "color", "textcolor", "cellcolor"}
_SPACES = {",", ";", ":", " ", "\n", "quad", "qquad", "thinspace", "enspace", "hfill"}
_SYMBOLS = {"cdot": "*", "times": "*", "div": "/", "pi": "π", "imath": "(i)", "{": "(", "}": ")"}
_FUNCTIONS = {"cos", "sin", "tan", "exp"}


def plain(formula: str) -> str:
    """Rewrite one formula. A command that has no meaning here stays, as a name without a value."""
    if not re.search(r"[\\{$~]", formula):
        return formula.strip()
    if re.search(r"\\[lcvd]?dots", formula):
        raise InputError("dots stand for entries that were left out; give the whole matrix")
    if re.search(r"(?<![\^_\d])\d+\s*\\[dt]?frac\s*(?:\{\d+\}|\d)\s*(?:\{\d+\}|\d)", formula):
        raise InputError("a whole number before a fraction may be a sum or a product; write + or \\cdot")
    formula = re.sub(r"(?<=\d)\{,\}(?!\d{3}(?!\d))", ".", formula)
    return _Rewriter(_TOKEN.findall(formula.replace("$", "").replace("~", " "))[::-1]).group(0).strip()


class _Rewriter:
    def __init__(self, reversed_tokens: list[str]) -> None:
        self.pending = reversed_tokens

    def group(self, depth: int, closer: str = "") -> str:
        parts: list[str] = []
        numerator = ""
        while self.pending and self.pending[-1] != closer:
            if self.pending[-1] == "\\over" and not numerator:
                self.pending.pop()
                numerator, parts = "".join(parts), []
            else:
                parts.append(self.item(depth))
        if closer and not self.pending:
            raise InputError(f"'{closer}' is missing")
        del self.pending[-1:]
        return f"({numerator})/({''.join(parts)})" if numerator else "".join(parts)

    def argument(self, depth: int) -> str:
        self.next_is("")
        if not self.pending:
            raise InputError("a command lacks its argument")
        return f"({self.item(depth + 1)})"

    def next_is(self, token: str) -> bool:
        while self.pending and self.pending[-1].isspace():
            self.pending.pop()
        return self.pending[-1:] == [token]

    def item(self, depth: int) -> str:
        check_nesting(depth)
        token = self.pending.pop()
        name = token[1:] if token[0] == "\\" else None
        if token == "{":
            inside = self.group(depth + 1, "}").strip()
            return inside if inside in ("", "-", "+") or inside in _FUNCTIONS else f"({inside})"
        if token == "^":
            return "^" + self.argument(depth)
        if token == "_":
            return re.sub("[()]", "", self.argument(depth))
        if name is None:
            return token
        if name in _FRACTIONS:
            return f"({self.argument(depth)}/{self.argument(depth)})"
        if name == "sqrt":
            if not self.next_is("["):
                return f"(sqrt{self.argument(depth)})"
            self.pending.pop()
            index = self.group(depth + 1, "]")
            return f"(surd({self.argument(depth)}, {index}))"
        if name in ("overline", "bar"):
            return f"(conjugate{self.argument(depth)})"
        if name in _INVISIBLE:
            self.argument(depth)
            return ""
        if name in _FUNCTIONS:
            return self.function(name, depth)
        return "" if name in _FONTS else " " if name in _SPACES else _SYMBOLS.get(name, f" {name}")

    def function(self, name: str, depth: int) -> str:
        """``\\cos\\frac{\\pi}{5}`` needs no parentheses."""
        if self.next_is("{") or (self.pending and self.pending[-1][1:] in _FRACTIONS):
            return f"({name}{self.argument(depth)})"
        return f" {name}"
