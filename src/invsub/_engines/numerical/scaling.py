"""Matrices scaled to norm 1, so that one tolerance serves for all of them, and the way back."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from invsub._engines.numerical.results import Array
from invsub._engines.numerical.subspaces import ROUNDING, narrowed
from invsub._errors import InputError, LimitError


def normalised(matrices: Sequence[Array], real: bool) -> tuple[Array, Array]:
    """Check the entries, and return the matrices divided by their spectral norms, and those norms."""
    action = narrowed(np.array(matrices, dtype=complex))
    faults = {"is not a finite number": ~np.isfinite(action), "is not real": real & (action.imag != 0)}
    for fault, places in faults.items():
        if places.any():
            matrix, row, column = np.argwhere(places)[0] + 1
            raise InputError(f"matrix {matrix}, row {row}, column {column}: the entry {fault}")
    scales = np.linalg.svd(action, compute_uv=False)[:, 0]
    if not (scales < 1e300).all():
        raise LimitError("the norm of a matrix is past the limit of 1e300 in floating point; scale it down")
    return divided(action, scales[:, None, None]), scales


def divided(values: Array, scales: Array) -> Array:
    """Divide by the non-zero scales, part by part: complex division overflows for a subnormal one."""
    scales = np.where(scales > 0, scales, 1)
    return narrowed(values.real / scales + 1j * (values.imag / scales))


def restored(values: Array, scales: Array) -> tuple[complex, ...]:
    """Scale eigenvalues back. One that is a short decimal but for rounding errors becomes it: 1 is 1."""
    results = []
    for value, scale in zip(map(complex, values * scales), scales, strict=True):
        places = 8 - math.ceil(math.log10(scale)) if scale else 0
        real, imag = (
            round(part, places) + 0.0 if abs(round(part, places) - part) <= 4 * ROUNDING * scale else part
            for part in (value.real, value.imag)
        )
        results.append(complex(real, imag) if imag else real)
    return tuple(results)
