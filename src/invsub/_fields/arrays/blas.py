"""Products of floats, on several threads only when they are long.

BLAS threads spin while they wait for each other. On a busy machine each call then costs a time slice of
the scheduler, and a thousand short products take tens of times longer than on one thread.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

_SHORT = range(1 << 18, 1 << 29)
"""The numbers of terms for which BLAS may start threads, but is done within a few time slices."""


@cache
def _libraries() -> list[Any]:
    from threadpoolctl import ThreadpoolController

    return list(ThreadpoolController().select(user_api="blas").lib_controllers)


def multiply(a: NDArray[Any], b: NDArray[Any]) -> NDArray[Any]:
    """Return ``a @ b``, and leave the number of threads as it was."""
    product: Callable[[Any, Any], NDArray[Any]] = np.dot if len(b) == 1 else np.matmul
    if len(a) * b.size not in _SHORT:
        return product(a, b)
    threaded = [(library, count) for library in _libraries() if (count := library.num_threads or 1) > 1]
    try:
        for library, _ in threaded:
            library.set_num_threads(1)
        return product(a, b)
    finally:
        for library, count in threaded:
            library.set_num_threads(count)
