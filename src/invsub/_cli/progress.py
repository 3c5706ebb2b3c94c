"""A progress line on standard error, for a terminal and for long work only."""

from __future__ import annotations

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from invsub._progress import listening

_DELAY = 1.0
_INTERVAL = 0.1


class _Line:
    def __init__(self) -> None:
        self._bar: Any = None
        self._task = ""
        self.due = 0.0

    def __call__(self, task: str, done: int, total: int | None) -> None:
        if (now := time.monotonic()) < self.due:
            return
        if self._bar is None or (task, total) != (self._task, self._bar.total):
            from tqdm import tqdm

            self.clear()
            self._task = task
            self._bar = tqdm(desc=task, initial=done, total=total, leave=False, unit="", dynamic_ncols=True)
        self._bar.n, self.due = done, now + _INTERVAL
        self._bar.refresh()

    def clear(self) -> None:
        if self._bar is not None:
            self._bar.close()
            self._bar, self.due = None, time.monotonic() + _DELAY


_line = _Line()


def clear() -> None:
    """Take the line away, before something else is written to the terminal."""
    _line.clear()


@contextmanager
def shown() -> Iterator[None]:
    if sys.stderr is None or not sys.stderr.isatty():
        yield
        return
    _line.due = time.monotonic() + _DELAY
    try:
        with listening(_line):
            yield
    finally:
        clear()
