"""Sending an answer to standard output or to a file."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING

from invsub._cli import progress
from invsub._cli.options import Options
from invsub._errors import InputError

if TYPE_CHECKING:
    from invsub._writing.json_text import Members
    from invsub._writing.report import Report

_BATCH = 2**16


def answer(options: Options, report: Callable[[], Report], members: Callable[[], Members]) -> None:
    """Write the report or the JSON members, as the options of ``add_output`` ask."""
    if options.format == "json":
        from invsub._writing.json_text import document

        return write(options, document(members()))
    from invsub._writing.report import Style

    style = Style(options.all, options.digits, options.ascii or not (options.output or _shows_unicode()))
    if options.format == "latex":
        from invsub._writing import latex

        return write(options, latex.document(report(), style))
    from invsub._writing import text

    return write(options, text.render(report(), style))


def write(options: Options, chunks: Iterable[str]) -> None:
    """Write in large batches, so that a short answer that fails on the way prints nothing."""
    if options.output not in (None, "-"):
        from invsub._writing.files import write_atomically

        return write_atomically(options.output, chunks)
    if sys.stdout is None:
        raise InputError("standard output is closed")
    for batch in _batches(chunks):
        if sys.stdout.isatty():
            progress.clear()
        sys.stdout.write(batch)
        sys.stdout.flush()


def check_destination(options: Options) -> None:
    """Refuse, before any work, an output file that is one of the inputs or that has no folder."""
    if (path := getattr(options, "output", None)) in (None, "-"):
        return
    assert path is not None
    if os.path.isdir(path) or not os.path.basename(path):
        raise InputError(f"{path!r} cannot be written: it is not the name of a file")
    if not os.path.isdir(os.path.dirname(path) or "."):
        raise InputError(f"{path} cannot be written: there is no such folder")
    if not os.path.isfile(path):
        return
    given = (value for key, value in vars(options).items() if key not in _NOT_PATHS)
    for value in (item for value in given for item in (value if isinstance(value, list) else [value])):
        source = 0 if value == "-" and sys.stdin else value
        readable = value == "-" or (isinstance(value, str) and os.path.exists(value))
        if readable and os.path.samestat(os.stat(source), os.stat(path)):
            raise InputError(f"{path} is an input, and will not be overwritten")


_NOT_PATHS = ("output", "command", "format", "field", "method", "form", "action", "input_format")


def _batches(chunks: Iterable[str]) -> Iterator[str]:
    batch, size = [], 0
    for chunk in chunks:
        batch.append(chunk)
        if (size := size + len(chunk)) >= _BATCH:
            yield "".join(batch)
            batch, size = [], 0
    yield "".join(batch)


def _shows_unicode() -> bool:
    try:
        "⟨α₁⟩".encode(getattr(sys.stdout, "encoding", None) or "utf-8")
    except UnicodeError:
        return False
    return True
