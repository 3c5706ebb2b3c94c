"""The value of a tree in which some names are the caller's own."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from invsub._errors import InputError, LimitError
from invsub._fields.expression import Expression, number, terms
from invsub._reading.entries.algebraic import exact_value, integer_value
from invsub._reading.entries.tree import Call, Name, Node, show, walk
from invsub._reading.limits import check_digits

MAX_POWER = 1_000
MAX_TERM_PRODUCTS = 100_000


def to_expression(node: Node, symbols: Mapping[str, Expression], characteristic: int = 0) -> Expression:
    """Evaluate a polynomial in ``symbols`` whose coefficients are any exact numbers.

    The symbols hide the constants of the same name. Other names, and division by a symbol, are errors.
    """

    def value(part: Node) -> Expression:
        if not any(isinstance(n, Name) and n.text in symbols for n in walk(part)):
            return _constant(part, characteristic)
        match part:
            case Name(text):
                return symbols[text]
            case Call("+", summands):
                return Expression((term for s in summands for term in terms(value(s))), characteristic)
            case Call("-", (argument,)):
                return -value(argument)
            case Call("*", factors):
                return _product(map(value, factors), characteristic)
            case Call("^", (base, exponent)) if (power := integer_value(exponent)) >= 0:
                if power > MAX_POWER:
                    raise LimitError(f"the exponent in {show(part)} is past the limit of {MAX_POWER:,}")
                return _product([value(base)] * power, characteristic)
        raise InputError(f"{show(node)} is not a polynomial in {', '.join(symbols)}")

    return value(node)


def _constant(node: Node, p: int) -> Expression:
    exact = exact_value(node)
    if p and (exact.rational is None or exact.rational.denominator % p == 0):
        raise InputError(f"{show(node)} has no value modulo {p}")
    return exact.domain.express(exact.value) if exact.rational is None else number(exact.rational, p)


def _product(factors: Iterable[Expression], characteristic: int) -> Expression:
    result, work = number(1, characteristic), 0
    for factor in factors:
        work += len(terms(result)) * len(terms(factor))
        if work > MAX_TERM_PRODUCTS:
            raise LimitError(f"expanding a product takes more than the limit of {MAX_TERM_PRODUCTS:,} steps")
        result *= factor
        sizes = ((abs(c.numerator) + c.denominator).bit_length() for _, c in terms(result))
        check_digits(max(sizes, default=0) // 4)
    return result
