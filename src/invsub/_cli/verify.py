"""``invsub verify``."""

from __future__ import annotations

from invsub._cli.options import Commands, Options, add_command
from invsub._cli.output import write
from invsub._errors import InputError
from invsub._reading.files import read_sources
from invsub._reading.source import NOTATIONS
from invsub._writing.json_text import document


def register(commands: Commands) -> None:
    summary = "check a saved answer of solve or blocks, without trusting the engines"
    parser = add_command(
        commands, "verify", run, summary, "matrices.json answer.json", "m11.1 m11.2 answer.json"
    )
    parser.epilog = f"{parser.epilog}\n\nexit status: 0 no fault found, 1 the answer is wrong, 2 bad input"
    parser.add_argument("files", nargs="+", metavar="FILE", help="the matrices, as for solve")
    parser.add_argument("answer", metavar="ANSWER", help="what --format json wrote, or - for standard input")
    parser.add_argument("--field", metavar="F", help="check over this field, and not the answer's")
    side = parser.add_mutually_exclusive_group()
    for action in ("columns", "rows"):
        text = f"check the action on {action}, whatever the answer says"
        side.add_argument(f"--{action}", dest="action", action="store_const", const=action, help=text)
    parser.add_argument(
        "--input-format", choices=NOTATIONS, metavar="NAME", help="the notation of the matrices"
    )
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="change the random choices")
    parser.add_argument("--format", choices=("text", "json"), default="text", help="(default: %(default)s)")
    parser.add_argument("-o", "--output", metavar="PATH", help="write to a file, and not to standard output")


def run(options: Options) -> int:
    from invsub._api.verification import verify

    if options.answer == "-" and "-" in options.files:
        raise InputError("standard input can hold the matrices or the answer, but not both")
    source = read_sources(options.files, options.input_format)
    report = verify(source, options.answer, field=options.field, action=options.action, seed=options.seed)
    members = {
        "n": report.n,
        "field": report.field,
        "action": report.action,
        "refuted": not report,
        "proved": report.proved,
        "verdict": report.verdict,
        "notes": report.notes,
        "findings": (finding._asdict() for finding in report.findings),
    }
    write(options, document(members.items()) if options.format == "json" else [f"{report}\n"])
    return 0 if report else 1
