"""Block diagonalisation in floating point."""

from collections.abc import Iterator

import formulas
import inputs
import python_side
import tables
from session import Session
from tables import Table

SPINS = 8
LARGEST_RESIDUAL = 1e-8


def run(session: Session) -> Iterator[Table]:
    table = Table(
        "A spin system in floating point",
        'Work: `block_form("diagonal").to_numpy()` for the total spin of eight spins one half along the '
        "named axes, in a random orthonormal basis (complex if y is among them) with noise of 1e-12. The "
        "target is 5 s. The residual is recomputed here, as the relative Frobenius norm outside the blocks.",
        ("input", "n", "blocks", "s", "CPU s", "MiB", "stated residual", "recomputed", "answer"),
    )
    sizes = sorted(factor.dim for factor in formulas.spins(SPINS) for _ in range(factor.multiplicity))
    for source in (inputs.rotated_spins(SPINS, axes) for axes in ("xz", "xyz")):
        if not session.wants(source.name):
            continue
        ours = python_side.work(session, "floats", source)
        verdict, residuals = session.check(source.name, ours, expected=sizes), [tables.NOTHING] * 2
        if ours.finished:
            stated, found = (max(run.details[key] for run in ours.finished) for key in ("stated", "found"))
            residuals = [f"{stated:.1e}", f"{found:.1e}"]
            if not found < LARGEST_RESIDUAL:
                verdict = session.fault(f"{source.name}: the basis leaves {found:.1e} outside the blocks")
        figures = (tables.seconds(ours, 5), tables.cpu(ours), tables.memory(ours))
        table.rows.append((source.name, source.n, len(sizes), *figures, *residuals, verdict))
    yield table
