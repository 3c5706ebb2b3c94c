"""The command, as ``invsub`` and as ``python -m invsub``."""

import gc
import sys


def run() -> int:
    """Start the command. What the imports create lives to the end, so the collector need not walk it."""
    gc.disable()
    from invsub._cli.main import main

    gc.freeze()
    gc.enable()
    return main()


if __name__ == "__main__":
    sys.exit(run())
