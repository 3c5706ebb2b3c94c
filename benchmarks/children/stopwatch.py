"""Timed work inside a Python child, in the form that the launcher and ``processes.work`` expect."""

import json
import time
from collections.abc import Callable
from typing import Any


def report(work: Callable[[], Any], summarise: Callable[[Any], dict[str, Any]]) -> None:
    """Time ``work``, and print the times with the untimed summary of its result."""
    print("begin", flush=True)
    wall, cpu = time.perf_counter(), time.process_time()
    result = work()
    times = {"seconds": time.perf_counter() - wall, "cpu": time.process_time() - cpu}
    print("end", flush=True)
    print(json.dumps(times | summarise(result)))
