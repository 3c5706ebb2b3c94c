"""The value of a tree in a finite field."""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache
from itertools import count
from math import lcm, log10, prod

import flint

from invsub._errors import InputError, LimitError
from invsub._fields.extension import Extension, finite_field
from invsub._fields.field import Field, Scalar
from invsub._reading.entries.algebraic import exact_value, integer_value
from invsub._reading.entries.spelling import canonical
from invsub._reading.entries.tree import Call, Name, Node, show, walk
from invsub._reading.limits import MAX_FIELD_DIGITS, MAX_FINITE_DEGREE

Order = tuple[int, int]
"""The characteristic and the degree of a finite field."""


def order_of(arguments: tuple[Node, ...]) -> Order:
    """Read the arguments of GF(9), GF(3^2) or GF(3, 2)."""
    if len(arguments) not in (1, 2):
        raise InputError("a finite field needs its number of elements, as in GF(9)")
    size, degree = integer_value(arguments[0]), integer_value(arguments[1]) if arguments[1:] else 1
    if size > 1 and min(degree, 10**6) * log10(size) >= MAX_FIELD_DIGITS:
        raise LimitError(f"the size of the finite field has more than the limit of {MAX_FIELD_DIGITS} digits")
    base, power = _as_power(size)
    if degree < 1 or base < 2 or not flint.fmpz(base).is_probable_prime():
        shown = show(Call("GF", arguments))
        raise InputError(f"{shown} is not a field: its size is not a power of a prime")
    if power * degree > MAX_FINITE_DEGREE:
        raise LimitError(f"the degree of the finite field is past the limit of {MAX_FINITE_DEGREE}")
    return base, power * degree


def _as_power(size: int) -> tuple[int, int]:
    """Write a number as a power with the least base."""
    base, power, exponent = flint.fmpz(size), 1, 2
    while base > 3 and base.is_perfect_power():
        if (root := base.root(exponent)) ** exponent == base:
            base, power = root, power * exponent
        else:
            exponent += 1
    return int(base), power


def field_name(order: Order) -> str:
    p, degree = order
    return f"GF({p**degree})" if degree == 1 or p**degree < 10**6 else f"GF({p}^{degree})"


def implied_order(nodes: Iterable[Node]) -> Order | None:
    """Return the least finite field that holds every Z(q) and Mod(a, p) in the trees."""
    marks = {mark for node in nodes for mark in walk(canonical(node)) if _is_mark(mark)}
    orders = {_order_of_mark(mark) for mark in marks if isinstance(mark, Call)}
    primes = sorted({p for p, _ in orders})
    if len(primes) > 1:
        raise InputError(f"the entries mix the characteristics {primes[0]} and {primes[1]}")
    return order_of((primes[0], lcm(*(degree for _, degree in orders)))) if primes else None


def _is_mark(node: Node) -> bool:
    return isinstance(node, Call) and node.head in ("Z", "Mod")


def _order_of_mark(mark: Call) -> Order:
    if mark.head == "Z":
        return order_of(mark.arguments)
    if len(mark.arguments) != 2 or (order := order_of(mark.arguments[1:]))[1] != 1:
        raise InputError(f"{show(mark)} needs a prime modulus")
    return order


def finite_value(node: Node, field: Field, degree_of_z: int) -> Scalar:
    """Evaluate a tree in which ``z`` generates the subfield of degree ``degree_of_z``."""
    name = field_name((field.characteristic, field.degree))

    def value(part: Node) -> Scalar:
        if not any(_is_mark(n) or n == Name("z") for n in walk(part)):
            if (rational := exact_value(part).rational) is None:
                raise InputError(f"{show(node)} is not rational, so it has no definite value in {name}")
            return field(rational)
        match part:
            case Call("+", terms):
                return sum(map(value, terms), field(0))
            case Call("*", factors):
                return prod(map(value, factors), start=field(1))
            case Call("-", (argument,)):
                return -value(argument)
            case Call("/", (argument,)):
                return _power(field, value(argument), -1)
            case Call("^", (base, exponent)):
                return _power(field, value(base), integer_value(exponent))
            case Call("Z" | "Mod", arguments):
                p, degree = _order_of_mark(part)
                if p == field.characteristic and field.degree % degree == 0:
                    return _conway(field, degree) if part.head == "Z" else value(arguments[0])
            case Name("z") if degree_of_z > 1 and field.degree % degree_of_z == 0:
                own = isinstance(field, Extension) and degree_of_z == field.degree
                return field.element([0, 1]) if own else _conway(field, degree_of_z)
        raise InputError(f"{show(part)} is not in {name}")

    try:
        return value(canonical(node))
    except ZeroDivisionError:
        p = field.characteristic
        raise InputError(
            f"{show(node)} has no value in {name}: its denominator is divisible by {p}"
        ) from None


def _power(field: Field, base: Scalar, exponent: int) -> Scalar:
    if base == 0:
        if exponent < 0:
            raise ZeroDivisionError
        return field(int(exponent == 0))
    result, rest = field(1), exponent % (field.order - 1)
    for bit in bin(rest)[2:]:
        result = result * result * base if bit == "1" else result * result
    return result


@lru_cache(maxsize=256)
def _conway(field: Field, degree: int) -> Scalar:
    """Return GAP's Z(p^degree). Conway generators are compatible: each is the norm of any larger one."""
    p = field.characteristic
    if p > 2**64:
        raise LimitError("Z(p) is read for primes below 2^64 only")
    cofactors = [(p - 1) // int(prime) for prime, _ in flint.fmpz(p - 1).factor()]
    least = field(next(g for g in count(1) if all(pow(g, c, p) != 1 for c in cofactors)))
    if degree == 1:
        return least
    subfield = finite_field(p, degree)
    assert isinstance(subfield, Extension)
    norm = _power(field, field.element([0, 1]), (field.order - 1) // (subfield.order - 1))
    is_root = field.polynomial([int(c) for c in subfield.modulus.coeffs()])(norm) == 0
    if not is_root or _power(field, norm, (subfield.order - 1) // (p - 1)) != least:
        raise LimitError(f"the Conway polynomial of GF({p}^{field.degree}) is not known; write entries in z")
    return norm
