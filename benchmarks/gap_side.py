"""Measurements of GAP's MeatAxe."""

import subprocess
from pathlib import Path

import inputs
import processes
from inputs import Input
from session import Sample, Session

GAP = ("gap", "-q", "-b", "-A", "-r", "--quitonbreak", "-o", "16g")
"""No banner, optional packages or user's settings, and a workspace that may grow as it needs."""


def version() -> str | None:
    """Return None if GAP does not run."""
    script = "Print(GAPInfo.Version); QUIT;"
    try:
        return subprocess.run(GAP, input=script, capture_output=True, text=True, check=True).stdout.strip()
    except (OSError, subprocess.CalledProcessError):
        return None


def _file(session: Session, source: Input) -> Path:
    """Write a file that adds the matrices to the list ``Loaded``, compressing them one at a time."""

    def write(path: Path) -> None:
        lines = (f"Add(Last(Loaded), Compressed({m.tolist()}, {source.p}));\n" for m in source.matrices)
        path.write_text("Add(Loaded, []);\n" + "".join(lines))

    return session.file(f"{source.name}.g", write)


def work(session: Session, task: str, module: Input) -> Sample:
    """Time one of the tasks of children/gap_work.g."""
    if not session.has_gap:
        return Sample("GAP")
    files = [_file(session, each) for each in (inputs.warm_up(module.p), module, inputs.probes(module))]
    start = [*GAP, processes.CHILDREN / "gap_work.g", *files, "-c"]
    call = f'Measure("{task}", {module.p}, {{}}, Loaded[1], Loaded[2], Loaded[3][1]); QuitGap(0);'
    return session.sample(
        "GAP", module.name, lambda seed: processes.work([*start, call.format(seed)], session.timeout)
    )
