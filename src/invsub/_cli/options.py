"""The options that commands share."""

from __future__ import annotations

import argparse
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

from invsub._api.matrix_set import METHODS, MatrixSet
from invsub._reading.files import read_sources
from invsub._reading.source import NOTATIONS
from invsub._writing.decimals import MAX_DIGITS

Commands: TypeAlias = "argparse._SubParsersAction[Any]"
Options: TypeAlias = argparse.Namespace
Parser: TypeAlias = argparse.ArgumentParser


def add_command(
    commands: Commands, name: str, run: Callable[[Options], int | None], summary: str, *examples: str
) -> Parser:
    """Register a command. ``run`` returns the exit status, or None for 0."""
    parser: Parser = commands.add_parser(
        name,
        help=summary,
        description=summary[0].upper() + summary[1:] + ".",
        epilog="examples:\n" + "\n".join(f"  invsub {name} {example}" for example in examples),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.set_defaults(run=run)
    return parser


def add_field(group: Any) -> None:
    """Add ``--field`` and ``--seed`` to a parser or a group."""
    group.add_argument(
        "--field",
        metavar="F",
        help="QQ, RR, CC, GF(7), GF(9), QQ(sqrt(2), I), ... (default: the input's own field, else CC)",
    )
    group.add_argument("--seed", type=int, default=0, metavar="N", help="change the random choices")


def add_input(parser: Parser) -> None:
    """Add the arguments that ``read_matrices`` takes."""
    parser.add_argument(
        "files",
        nargs="+",
        metavar="FILE",
        help="a file of matrices, inline matrices, or - for standard input",
    )
    group = parser.add_argument_group("input")
    add_field(group)
    side = group.add_mutually_exclusive_group()
    for action, text in (
        ("columns", "matrices act on column vectors (the default)"),
        ("rows", "matrices act on row vectors (the default for GAP, Magma and MeatAxe input)"),
    ):
        side.add_argument(f"--{action}", dest="action", action="store_const", const=action, help=text)
    group.add_argument(
        "--input-format", choices=NOTATIONS, metavar="NAME", help=f"one of {', '.join(NOTATIONS)}"
    )
    add_arithmetic(group)


def add_arithmetic(group: Any) -> None:
    """Add ``--exact`` and ``--tolerance``."""
    arithmetic = group.add_mutually_exclusive_group()
    arithmetic.add_argument("--exact", action="store_true", help="read every decimal as an exact fraction")
    arithmetic.add_argument(
        "--tolerance", type=float, metavar="T", help="work in floating point, with relative tolerance T"
    )


def read_matrices(options: Options) -> MatrixSet:
    return MatrixSet(
        read_sources(options.files, options.input_format),
        options.field,
        action=options.action,
        exact=options.exact,
        tolerance=options.tolerance,
        seed=options.seed,
    )


def add_lattice(parser: Parser) -> None:
    """Add ``--dim`` and ``--method``."""
    parser.add_argument("--dim", type=int, metavar="D", help="only the subspaces of dimension D")
    parser.add_argument(
        "--method",
        choices=METHODS,
        default="structure",
        help="from composition factors (the default), or from exterior powers as in the paper",
    )


def add_output(parser: Parser, formats: Sequence[str] = ("text", "json", "latex")) -> None:
    """Add the options that ``output.answer`` takes."""
    group = parser.add_argument_group("output")
    group.add_argument("--format", choices=formats, default=formats[0], help="(default: %(default)s)")
    group.add_argument("-o", "--output", metavar="PATH", help="write to a file, and not to standard output")
    group.add_argument("--all", action="store_true", help="abridge nothing (JSON is never abridged)")
    group.add_argument("--digits", type=_digits, metavar="N", help="print decimals with N significant digits")
    group.add_argument("--ascii", action="store_true", help="use only ASCII characters")


def _digits(text: str) -> int:
    if not (text.isdecimal() and 1 <= int(text) <= MAX_DIGITS):
        raise argparse.ArgumentTypeError(f"expected a whole number from 1 to {MAX_DIGITS}, not {text!r}")
    return int(text)
