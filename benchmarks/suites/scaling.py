"""How time and memory grow with n, for a fixed number of factors."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from math import log
from statistics import linear_regression

import inputs
import python_side
import tables
from session import Sample, Session
from tables import Table

SIZES = (200, 400, 700, 1000, 1400, 2000)


def _exponent(values: Mapping[int, float]) -> str:
    """Fit c·n^e by least squares on the logarithms, to all the sizes and to the last three."""
    points = [(log(n), log(value)) for n, value in values.items() if value > 0]
    if len(points) < 2:
        return "unknown"
    whole, tail = (linear_regression(*zip(*part, strict=True)).slope for part in (points, points[-3:]))
    return f"{whole:.2f}" + f" ({tail:.2f} on the last three sizes)" * (len(points) > 3)


def _without_checksums(sample: Sample) -> Sample:
    runs = (replace(run, answer=run.answer and run.answer["by_dim"]) for run in sample.runs)
    return replace(sample, runs=tuple(runs))


def _table(session: Session, p: int) -> Table:
    table = Table(
        f"Growth with n over GF({p})",
        "Work: all submodules, with bases, of a scrambled block triangular pair with four factors. "
        "The baseline is the peak memory of the same process at n = 60.",
        ("input", "n", "s", "CPU s", "MiB", "MiB above baseline", "answer"),
    )
    modules = [module for n in SIZES if session.wants((module := inputs.four_factors(n, p)).name)]
    if not modules:
        return table
    baseline = python_side.work(session, "submodules", inputs.warm_up(p)).mib
    times, memories = {}, {}
    for module in modules:
        ours = _without_checksums(python_side.work(session, "submodules", module))
        verdict = session.check(module.name, ours, expected=[[dim, 1] for dim in inputs.chain(module.n)])
        above = tables.NOTHING
        if ours.outcome == "done":
            times[module.n], memories[module.n] = ours.seconds, ours.mib - baseline
            above = f"{ours.mib - baseline:.1f}"
        figures = (tables.seconds(ours), tables.cpu(ours), tables.memory(ours), above)
        table.rows.append((module.name, module.n, *figures, verdict))
    table.notes.append(f"Fitted exponent of time: {_exponent(times)}. The target is at most 3.")
    table.notes.append(f"Fitted exponent of memory: {_exponent(memories)}. The target is at most 2.")
    if len(times) < len(modules):
        table.notes.append("**The fits leave out the sizes that did not finish, so they may be too low.**")
    return table


def run(session: Session) -> Iterator[Table]:
    return (_table(session, p) for p in (2, 101))
