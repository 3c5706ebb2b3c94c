"""Irrational eigenvalues, exactly."""

from collections.abc import Iterator
from dataclasses import replace

import formulas
import inputs
import python_side
import tables
from session import Sample, Session
from tables import Table

QUESTIONS = {
    8: [("solve", 2), ("solve --dim 1", 2)],
    30: [("count", 10), ("solve --dim 1", 10)],
}
"""For each size, the commands with their targets in seconds."""


def _as_lines(sample: Sample) -> Sample:
    runs = (replace(run, answer=run.answer and formulas.points([1] * run.answer)) for run in sample.runs)
    return replace(sample, runs=tuple(runs))


def run(session: Session) -> Iterator[Table]:
    table = Table(
        "A random integer matrix over CC",
        "invsub as a whole process that writes JSON, against only the work of SymPy's `eigenvects`, which "
        "answers the same question as `--dim 1`. The numbers of subspaces by dimension are compared.",
        (
            "input",
            "command",
            "subspaces",
            "target s",
            "s",
            "SymPy s",
            "SymPy / invsub",
            "MiB",
            "SymPy MiB",
            "answer",
        ),
    )
    for n, questions in QUESTIONS.items():
        source = inputs.random_integers(n)
        for question, target in questions if session.wants(source.name) else ():
            name = f"{source.name}, {question}"
            ours = python_side.command(
                session, name, [*question.split(), python_side.json_file(session, source)]
            )
            expected, peer = formulas.distinct_eigenvalues(n), Sample("SymPy")
            if "--dim" in question:
                expected = formulas.points([1] * n)
                peer = _as_lines(python_side.sympy_eigenvectors(session, source))
            about = (source.name, f"`{question}`", tables.count(expected.total()), target)
            times = (
                tables.seconds(ours, target),
                tables.seconds(peer),
                tables.ratio(ours, peer) or tables.NOTHING,
            )
            verdict = session.check(name, ours, peer, expected=expected)
            table.rows.append((*about, *times, *map(tables.memory, (ours, peer)), verdict))
    yield table
