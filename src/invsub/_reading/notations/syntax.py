"""The syntax that the programming languages of mathematics share, as far as it writes matrices.

Beyond the heads of ``entries.tree``, its trees have:

- ``"stack"`` and ``"beside"``, for blocks in a column or a row: ``[1 2; 3 4]``, ``<<1, 2> | <3, 4>>``;
- ``"="`` for a keyword argument, and ``"!"`` for a coercion, as in ``GL(2, 3)![1, 1, 0, 1]``;
- ``"."`` with the name of a method first, then its object and its arguments;
- ``"apply"`` for a call of a computed value, as in ``MatrixSpace(QQ, 2)([1, 0, 0, 1])``.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from invsub._errors import InputError
from invsub._reading.entries.parser import Parser, parse
from invsub._reading.entries.tokens import Token, line_of, tokenize
from invsub._reading.entries.tree import CONSTANTS, Call, Name, Node, call
from invsub._reading.limits import check_nesting

_IDLE = {"import", "from", "using", "clear", "clc", "close", "format", "restart", "syms", "print", "printf"}
_IDLE |= {"with", "LoadPackage", "Needs", "disp", "display", "show", "pprint", "println", "Print", "Display"}
_CONTROL = {"for", "while", "if", "def", "function", "lambda", "do", "proc"}
_CONSTRUCTORS = {"MatrixGroup", "MatrixAlgebra", "MatrixRing", "sub"}
_SEPARATORS = ("newline", ";", ";;", ",", ":", ".", "?", "$", "`", "string")
_entry = lru_cache(maxsize=65536)(parse)


class Statement(NamedTuple):
    """``target = value``. ``generator`` is the w of ``F<w> := GF(9)``; ``indexed`` marks ``A[1] = ...``."""

    target: str
    generator: str
    indexed: bool
    value: Node


class ProgramParser(Parser):
    """``notation`` matters only where systems disagree, and then only if it is ``certain``."""

    def __init__(self, text: str, notation: str, certain: bool) -> None:
        super().__init__(tokenize(text, program=True))
        self.text, self.notation, self.certain = text, notation, certain
        self.closers, self.marks = _survey(self.tokens)
        self.in_display, self.paragraph = False, 0

    @property
    def line(self) -> int:
        return line_of(self.text, self.tokens[max(self.index - 1, 0)].position)

    def statements(self, known: dict[str, object]) -> Iterator[Statement]:
        """Yield assignments and bare expressions. Words that are not ``known`` names are prose."""
        self.mode = "statement"
        while (token := self.peek()).kind != "end":
            if self.accept(*_SEPARATORS):
                self.paragraph += token.kind == self.peek().kind == "newline"
                continue
            if token.kind == "name":
                if statement := self._assignment():
                    yield statement
                    continue
                if self._skipped(token.text, known):
                    continue
            yield Statement("", "", False, self._value())

    def _value(self) -> Node:
        value = self.expression()
        following = self.peek()
        if following.kind == "name" and len(following.text) == 1 and self._target_end() is None:
            raise self.unexpected()
        return value

    def _target_end(self) -> int | None:
        """Return the index of the = that makes the name ahead the target of an assignment."""
        end = self.index + 1
        end += self.tokens[end].kind == "."
        if self.tokens[end].kind == "<" and self.tokens[min(end + 2, len(self.tokens) - 1)].kind == ">":
            end += 3
        elif self.tokens[end].kind == "name" and end > self.index + 1:
            end += 1
        elif end in self.closers:
            end = self.closers[end] + 1
        return end if self.tokens[end].kind == "=" else None

    def _assignment(self) -> Statement | None:
        if (end := self._target_end()) is None:
            return None
        name, *rest = self.tokens[self.index : end]
        self.index = end + 1
        value = self._value()
        if self.peek().kind in ("[", "{", "<", "(", "row"):
            raise self.unexpected()
        if rest and rest[-1].kind == ">":
            return Statement(name.text, rest[-2].text, False, value)
        return Statement(name.text + "".join(token.text for token in rest), "", bool(rest), value)

    def _skipped(self, word: str, known: dict[str, object]) -> bool:
        following = self.tokens[self.index + 1]
        if word in _IDLE:
            end = self.index
            while self.tokens[end].kind not in ("newline", ";", ";;", ":", "end"):
                end += 1
            if not any(t.kind in ("[", "{", "row") for t in self.tokens[self.index : end]) or word == "Needs":
                self.index = end
                return True
        starts_line = self.index == 0 or self.tokens[self.index - 1].kind in ("newline", ";")
        if word in _CONTROL and starts_line:
            raise InputError(f"'{word}' starts a program, which invsub does not run; paste its output")
        is_prose = following.spaced or following.kind in _SEPARATORS or following.kind == "'"
        if word in known or word in CONSTANTS or not is_prose or following.kind in ("*", "/", "^", "!"):
            return False
        if following.kind == "." and not self.tokens[self.index + 2].spaced:
            return False
        self.take()
        return True

    def juxtaposed(self, token: Token, left: Node) -> bool:
        if token.kind in ("[", "{", "row") and self.mode != "row":
            return not (isinstance(left, Call) and left.head in ("list", "stack")) and not (
                isinstance(left, Name) and left.text not in CONSTANTS
            )
        return super().juxtaposed(token, left)

    def sign_starts_entry(self) -> bool:
        """numpy pads complex numbers, as in ``[[0.  +1.j``."""
        before, _, *after = self.tokens[self.index - 1 : self.index + 3]
        is_padded = self.in_display and before.kind == "number" and "." in before.text
        return super().sign_starts_entry() and not (is_padded and after[-1].text == "j")

    def operand(self) -> Node:
        node = self._primary()
        for depth in range(self.depth, 1000):
            check_nesting(depth)
            token, following = self.peek(), self.tokens[min(self.index + 1, len(self.tokens) - 1)]
            if token.kind in ("'", ".'") and not token.spaced:
                node = call("adjoint" if self.take().kind == "'" else "transpose", node)
            elif token.kind == "//" and self.applies_function():
                self.take()
                node = call(self.take().text, node)
            elif token.kind == "." and following.kind == "name" and not (token.spaced or following.spaced):
                self.index += 2
                is_called = self.peek().kind == "(" and not self.peek().spaced
                node = call(".", Name(following.text), node, *(self.items() if is_called else ()))
            elif token.kind == "." and self._multiplies(token, following):
                raise InputError("a product of matrices is not computed; paste its value")
            elif self.accept("!"):
                node = call("!", node, self._signed())
            elif token.kind == "(" and isinstance(node, Call) and node.head == "MatrixSpace":
                node = call("apply", node, *self.items())
            else:
                break
        return node

    def _multiplies(self, dot: Token, following: Token) -> bool:
        """Tell the product of Maple and Mathematica from a full stop."""
        if following.kind in ("newline", "end", "."):
            return False
        return dot.spaced or not following.spaced or self.notation in ("maple", "mathematica")

    def _primary(self) -> Node:
        token = self.peek()
        if token.kind == "string":
            text = self.take().text[1:-1]
            if ";" in text:
                return ProgramParser(f"[{text.strip('[ ]')}]", self.notation, self.certain).expression()
            return Name(text) if text.isidentifier() else parse(text)
        if token.kind == "row":
            return Call("list", tuple(_entry(item.strip()) for item in self.take().text[1:-1].split(",")))
        if token.kind == "<" or (token.kind == "[" and self._has_rows()):
            return self._blocks()
        following = self.tokens[min(self.index + 1, len(self.tokens) - 1)]
        if token.text in _CONSTRUCTORS and following.kind == "<":
            self.take()
            return Call(token.text, self._constructor())
        if token.kind == "name" and following.kind == "{" and self._is_type():
            self.index = self.closers[self.index + 1] + 1  # A type of Julia: Rational{Int}[1 2; 3 4]
            return call(token.text, self._primary())
        if token.kind == "name" and following.kind == "row" and not following.spaced:
            return call(self.take().text, self._primary())
        return super().operand()

    def _is_type(self) -> bool:
        return self.index + 1 in self.closers and self.tokens[self.closers[self.index + 1] + 1].kind == "["

    def application(self, name: str) -> Node:
        is_typed = self.peek().kind == "[" and ";" in self.marks.get(self.index, "")
        return call(name, self._blocks()) if is_typed else super().application(name)

    def item(self) -> Node:
        token = self.peek()
        if token.kind == "name" and self.tokens[self.index + 1].kind == "=":
            self.index += 2
            return call("=", Name(token.text), self.expression())
        return self.expression()

    def _constructor(self) -> tuple[Node, ...]:
        outer, self.mode = self.mode, "free"
        self.expect("<")
        found = [self.expression()]
        while self.accept(",", "|"):
            found.append(self.expression())
        self.expect(">")
        self.mode = outer
        return tuple(found)

    def _has_rows(self) -> bool:
        """Tell ``[1 -1; 0 1]``, where white space counts, from a list, where only commas do."""
        marks = self.marks.get(self.index, "")
        first = next(
            self.tokens[i]
            for i in range(self.index + 1, len(self.tokens))
            if self.tokens[i].kind != "newline"
        )
        is_outermost = self.mode == "statement" and self.tokens[self.index - 1].kind != "!"
        return (
            ";" in marks
            or "\n" in marks
            or "," not in marks
            or (is_outermost and first.kind in ("number", "-"))
        )

    def _blocks(self) -> Node:
        """Read ``[a b; c d]`` or Maple's brackets, in which commas stack and bars put side by side."""
        marks, outer, was_display = self.marks.get(self.index, ""), self.mode, self.in_display
        is_angle = self.take().kind == "<"
        self.in_display = was_display or (not marks.strip("\n") and self.peek().kind == "[")
        wraps = was_display and not marks.strip("\n") and self.peek().kind != "["
        self.mode = "free" if is_angle else "row"
        rows: list[list[Node]] = [[]]
        seen = set()
        while not self.accept(">" if is_angle else "]"):
            kind = self.peek().kind
            if kind == "end":
                raise self.unexpected(">" if is_angle else "]")
            if kind in (";", "newline", ",") or (kind == "|" and is_angle):
                if kind == "," and self.tokens[self.index - 1].kind in (",", "[", "<", ";"):
                    raise InputError("an entry is missing before a comma")
                seen.add(self.take().kind)
                rows += [[]] if kind == ";" or (kind == "newline" and not wraps) else []
            elif rows[-1] and not self.peek().spaced and self.tokens[self.index - 1].kind not in (",", "|"):
                raise self.unexpected()
            else:
                rows[-1].append(self.expression())
        self.mode, self.in_display = outer, was_display
        rows = [row for row in rows if row]
        if is_angle and "|" in seen and len(seen) > 1:
            raise InputError("put each column of <...|...> in angle brackets of its own")
        if is_angle and not seen & {"|", ";"}:
            return Call("stack", tuple(item for row in rows for item in row))
        if not is_angle and ";" not in seen and (listed := self._listed(rows, "," in seen)) is not None:
            return listed
        return Call("stack", tuple(Call("beside", tuple(row)) for row in rows))

    def _listed(self, rows: list[list[Node]], has_commas: bool) -> Node | None:
        """Return a list for ``[a b]``, and for numpy's rows or matrices one below another."""
        items = tuple(item for row in rows for item in row)
        are_lists = all(isinstance(item, Call) and item.head == "list" for item in items)
        if len(rows) > 1 and not (are_lists and len(items) == len(rows)):
            return None
        if len(rows) == 1 and len(items) > 1 and are_lists and not has_commas and self._closes_comma_list():
            if not self.certain:
                raise InputError(
                    "[[a, b] [c, d]] lists columns in Julia; add commas, or give the input format"
                )
            if self.notation == "julia":
                return call("transpose", Call("list", items))
        return Call("list", items)

    def _closes_comma_list(self) -> bool:
        last = self.index - 2
        return self.tokens[last].kind == "row" or "," in self.marks.get(last, "")


def _survey(tokens: list[Token]) -> tuple[dict[int, int], dict[int, str]]:
    """Return where each bracket closes, and, at both its ends, which separators stand directly inside.

    A line break counts only where it alone parts two entries.
    """
    closers: dict[int, int] = {}
    marks: dict[int, str] = {}
    pending: list[int] = []
    for index, token in enumerate(tokens):
        if token.kind in ("(", "[", "{"):
            pending.append(index)
            check_nesting(len(pending))
        elif pending and token.kind in (")", "]", "}"):
            closers[pending[-1]] = index
            marks[index] = marks.get(pending.pop(), "")
        elif pending and token.kind in (",", ";", "newline"):
            mark = token.text
            if mark == "\n" and not (
                tokens[index - 1].kind in ("number", "name", ")", "]", "row")
                and tokens[index + 1].kind in ("number", "name", "[", "row")
            ):
                continue
            if mark not in (inside := marks.get(pending[-1], "")):
                marks[pending[-1]] = inside + mark
    return closers, marks
