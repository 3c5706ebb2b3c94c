"""The paper's examples, and the paper's method beside the default one."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import formulas
import inputs
import python_side
import tables
from formulas import Cells
from session import Session
from tables import Table

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
METHODS = ("structure", "plucker")
COLUMNS = ("families", "structure s", "plucker s", "plucker / structure", "structure MiB", "plucker MiB")
SIZES = (4, 6, 8, 10, 12, 14, 16, 32, 64)


def _both_methods(
    session: Session, name: str, path: Path, targets: Sequence[float | None], expected: Cells | None = None
) -> list[object]:
    ours, peer = (python_side.command(session, name, ["solve", path, "--method", m], m) for m in METHODS)
    return [
        name,
        ours.answer.total() if ours.answer else tables.NOTHING,
        *map(tables.seconds, (ours, peer), targets),
        tables.ratio(ours, peer) or tables.NOTHING,
        *map(tables.memory, (ours, peer)),
        session.check(name, ours, peer, expected=expected),
    ]


def run(session: Session) -> Iterator[Table]:
    table = Table(
        "The paper's examples",
        "Whole process: `invsub solve` in all dimensions over CC, as JSON. The targets are 0.4 s by the "
        "default method, and 2 s and 200 MB by the paper's (`--method plucker`). The numbers of families by "
        f"dimension and by number of parameters are compared. Heavy imports: {', '.join(python_side.HEAVY)}.",
        ("input", *COLUMNS, "answer", "heavy imports"),
    )
    for path in sorted(EXAMPLES.glob("paper_*.json")):
        if session.wants(path.stem):
            row = _both_methods(session, path.stem, path, (0.4, 2))
            traces = [python_side.heavy_imports(session, ["solve", path, "--method", m]) for m in METHODS]
            table.rows.append([*row, " / ".join(dict.fromkeys(traces))])
    yield table

    table = Table(
        "Where the paper's method ends",
        "Whole process: the same command on a scrambled block triangular pair of integer matrices with two "
        "blocks of size n/2. *Refused* means that the exterior powers are past the stated limit.",
        ("input", *COLUMNS, "answer"),
    )
    for source in map(inputs.two_factors, SIZES):
        if session.wants(source.name):
            path = python_side.json_file(session, source)
            expected = formulas.points([0, source.n // 2, source.n])
            table.rows.append(_both_methods(session, source.name, path, (None, None), expected))
    yield table
