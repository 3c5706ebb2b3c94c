import cmath
import re
from fractions import Fraction

import pytest
from reading.reading_support import read, written

from invsub._errors import InputError, LimitError
from invsub._fields.expression import named
from invsub._reading.entries.parser import parse
from invsub._reading.entries.symbolic import to_expression
from invsub._reading.interpret import ExactInput, FloatInput, as_floats, exact_vectors, interpret, parse_field
from invsub._reading.objects import read_objects


def diagonal(*entries, **options):
    rows = [[entry if i == j else 0 for j in range(len(entries))] for i, entry in enumerate(entries)]
    return interpret(read_objects(rows), **options)


def values(result):
    return [row[i] for i, row in enumerate(written(result)[0])]


def turn(k, n):
    return cmath.exp(2j * cmath.pi * k / n)


@pytest.mark.parametrize(
    ("text", "value", "degree"),
    [
        ("-2^2 + 2^-1 + 2**3**2", 508.5, 1),
        ("1/2/4*3", 0.375, 1),
        ("2.5e-1", 0.25, 1),
        ("1½ + 2²", 5.5, 1),
        ("sqrt(2)*sqrt(2)", 2, 1),
        ("cos(pi/3)", 0.5, 1),
        ("sqrt(3 + 2*sqrt(2)) - sqrt(2)", 1, 1),
        ("cbrt(-8)", -2, 1),
        ("I^(10^2 + 2)", -1, 1),
        ("3 - 2i", 3 - 2j, 2),
        ("1/√3", 3**-0.5, 2),
        ("2√2", 8**0.5, 2),
        ("sqrt(-2)*sqrt(-3)", -(6**0.5), 2),
        ("E(5) + E(5)^4", 2 * turn(1, 5).real, 2),
        ("(-8)^(1/3)", 2 * turn(1, 6), 2),
        ("tan(pi/8)", 2**0.5 - 1, 2),
        ("cos(pi/5)", turn(1, 10).real, 2),
        ("2^(1/3)", 2 ** (1 / 3), 3),
        ("cos(4*pi/7)", turn(2, 7).real, 3),
        ("root(x^3 - 2, 1)", 2 ** (1 / 3) * turn(-1, 3), 3),
        ("CRootOf(x**3 - 2, 2)", 2 ** (1 / 3) * turn(1, 3), 3),
        ("sin(2*pi/5)", turn(1, 5).imag, 4),
        ("exp(2*pi*I/5)", turn(1, 5), 4),
        ("E^(-2 Pi I/5)", turn(-1, 5), 4),
        ("E(10)^3", turn(3, 10), 4),
        ("sqrt(I)", turn(1, 8), 4),
        ("conjugate(E(5))", turn(-1, 5), 4),
        ("1/(sqrt(2) + sqrt(3))", 3**0.5 - 2**0.5, 4),
        ("sqrt(1 - sqrt(2))", cmath.sqrt(1 - 2**0.5), 4),
        ("E(64) + E(16)^3 + conjugate(E(32))", turn(1, 64) + turn(3, 16) + turn(-1, 32), 32),
        ("E(5)*E(7)^2", turn(17, 35), 24),
        ("cos(4*pi/31) + sin(2*pi/31)", turn(2, 31).real + turn(1, 31).imag, 30),
        ("E(31)^30", turn(-1, 31), 30),
    ],
)
def test_values_and_least_fields(text, value, degree):
    result = diagonal(text)
    assert complex(values(result)[0]) == pytest.approx(value)
    assert result.domain.field.degree == degree
    assert diagonal(text, tolerance=1e-9).matrices[0][0, 0] == pytest.approx(value)


def test_entries_generate_their_field_together():
    result = diagonal("sqrt(2)*sqrt(3)", "E(7) + E(7)^6", "sqrt(6) + 1", field="RR")
    assert (result.domain.field.degree, result.domain.is_real, result.domain.closure) == (6, True, "real")
    assert list(map(float, values(result))) == pytest.approx([6**0.5, 2 * turn(1, 7).real, 6**0.5 + 1])


def test_a_named_field_is_kept():
    result = diagonal("E(8)", "sqrt(-2)", 1, field="Q(sqrt(2),I)")
    assert (result.domain, result.field_name) == (parse_field("QQ(sqrt(2), I)"), "QQ(sqrt(2), I)")
    assert list(map(complex, values(result))) == pytest.approx([turn(1, 8), 2**0.5 * 1j, 1])
    assert float(values(diagonal("E(5) + E(5)^4", field="QQ(sqrt(5))"))[0]) == pytest.approx(5**0.5 / 2 - 0.5)


@pytest.mark.parametrize(
    ("entry", "field", "cause"),
    [
        ("sqrt(2)", "QQ", "sqrt(2) is not in QQ"),
        ("1 + I", "RR", "1 + I is not in RR"),
        ("sqrt(3)", "QQ(sqrt(2))", "sqrt(3) is not in QQ(sqrt(2))"),
        ("pi", "CC", "pi is transcendental"),
        ("exp(1)", "CC", "exp(1) is transcendental"),
        ("2^sqrt(2)", "CC", "2^sqrt(2) is transcendental"),
        ("2*t", "CC", "t is a free symbol"),
        ("f(2)", "CC", "f(2) is not a function"),
        ("1/(sqrt(4) - 2)", "CC", "division by zero"),
        ("1/2i", "CC", "cannot read '1/2i': it is unclear"),
        ("Z(4)", "CC", "Z(4) lies in a finite field"),
        ("Z(4)", "GF(8)", "Z(4) is not in GF(8)"),
        ("z", "GF(7)", "z is not in GF(7)"),
        ("sqrt(2)", "GF(7)", "sqrt(2) is not rational"),
        ("1/14", "GF(7)", "1/14 has no value in GF(7)"),
    ],
)
def test_a_bad_entry_is_named_and_placed(entry, field, cause):
    with pytest.raises(InputError, match=re.escape(f"matrix 1, row 2, column 2: {cause}")):
        diagonal(1, entry, field=field)


def test_subfields_embed_as_in_gap():
    """In GAP 4.12, Z(4) = Z(16)^5, Z(7) = 3*One(GF(7)) and Z(9)^4 = Z(3)."""
    assert diagonal("Z(4)", "Z(16)") == diagonal("z^5", "z", field="GF(16)")
    assert values(diagonal("Z(7)")) == [3]
    assert read('{"field": "GF(4)", "matrices": [[["z"]]]}', field="GF(16)") == diagonal(
        "z^5", field="GF(16)"
    )


@pytest.mark.parametrize(
    ("text", "order"), [("GF(7)", 7), ("gf(9)", 9), ("GF(3^2)", 9), ("F_4", 4), ("GF(2^89 - 1)", 2**89 - 1)]
)
def test_finite_fields(text, order):
    assert parse_field(text).field.order == order


@pytest.mark.parametrize("text", ["GF(6)", "GF(1)", "GF(0)", "GF(-3)", "GF(36)", "GF()", "ZZ", "QQ(pi)", ""])
def test_bad_fields(text):
    with pytest.raises(InputError):
        parse_field(text)


@pytest.mark.parametrize(
    "text", ["GF(2^1000)", "GF(10^999 + 7)", "QQ(2^(1/300))", "QQ(E(23), E(29))", "GF(3^99991)"]
)
def test_fields_past_the_limits(text):
    with pytest.raises(LimitError):
        parse_field(text)


@pytest.mark.parametrize(
    ("entry", "rounding"),
    [
        (0.25, None),
        ("1e-9", None),
        (0.125, None),
        (0.9921875, None),
        (0.15, None),
        (0.7071, 5e-5),
        (0.33, 5e-3),
    ],
)
def test_short_decimals_are_exact(entry, rounding):
    result = diagonal(entry, 1)
    assert (values(result), result.rounding) == ([Fraction(str(entry)), 1], rounding)


@pytest.mark.parametrize(("entry", "precision"), [(1 / 3, 2**-52), ("0.70710678", 5e-9), (0.1 + 0.2, 2**-52)])
def test_long_decimals_are_floats(entry, precision):
    result = diagonal(entry, "pi/4")
    assert isinstance(result, FloatInput)
    assert result.matrices[0].tolist() == [[float(entry), 0], [0, cmath.pi / 4]]
    assert result.precision == precision


def test_options_override_the_float_rule():
    assert values(diagonal("0.70710678", exact=True)) == [Fraction(70710678, 10**8)]
    assert diagonal(1, tolerance=1e-6, field="RR").tolerance == 1e-6
    assert isinstance(diagonal(0.7071), ExactInput)
    assert as_floats(read_objects([[0.7071]])).precision == 5e-5
    for options in ({"field": "QQ"}, {"exact": True, "tolerance": 0.1}, {"tolerance": 2}, {"action": "left"}):
        with pytest.raises(InputError):
            diagonal(1 / 3, **options)
    with pytest.raises(InputError, match=r"row 1, column 1: .* is not in RR"):
        diagonal(1j / 3, field="RR")


def test_vectors_grow_only_a_closed_domain():
    start = diagonal("sqrt(2)").domain
    domain, matrix = exact_vectors([[1, "I", "sqrt(8)"]], start)
    assert [complex(domain.express(x)) for x in matrix.tolist()[0]] == pytest.approx([1, 1j, 8**0.5])
    assert exact_vectors([["sqrt(2)"]], start)[0] == start
    with pytest.raises(InputError, match="row 1, column 2: I is not in QQ"):
        exact_vectors([[1, "I"]], parse_field("QQ"))
    with pytest.raises(InputError, match="differ in length"):
        exact_vectors([[1, 2], [3]], start)


def test_symbols_of_the_caller():
    symbols = {name: named(name) for name in ("e1", "e3", "i")}
    e1, e3, i = symbols.values()

    def value(text):
        return to_expression(parse(text, symbols), symbols)

    assert value("2*e3 - 1/2 e1") == value("2e3 - e1/2") == 2 * e3 - Fraction(1, 2) * e1
    assert value("i(e1 + 1)^2") == i * e1 * e1 + 2 * i * e1 + i
    assert value("sqrt(2) e1") ** 2 == 2 * e1 * e1
    with pytest.raises(InputError, match="not a polynomial"):
        value("1/e1")
    with pytest.raises(LimitError):
        value("(e1 + e3 + i)^999")
