"""The warning for short decimals that were read exactly, but look rounded."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from invsub._api.exact import Exact
from invsub._api.numerical import Numerical
from invsub._errors import InvsubError, InvsubWarning


def warn_if_rounding_hides_structure(exact: Exact, arrays: Sequence[Any], precision: float) -> None:
    """Compare the exact composition factors with those that hold to the printed precision."""
    domain = exact.domain
    if domain.field.characteristic:
        return
    real = domain.closure != "complex" and domain.is_real
    setting = replace(exact.setting, field="RR" if real else "CC")
    if domain.closure == "none":
        exact = Exact(setting, domain.closed("real" if real else "complex"), exact.generators, exact.seed)
    with suppress(InvsubError):
        analysis = Numerical(setting, arrays, None, precision, exact.seed).analysis
        found, near = exact.factors(), analysis.factors()
        strict, loose = ((sum(f.multiplicity for f in fs), -len(fs)) for fs in (found, near))
        if (*loose, analysis.is_semisimple()) > (*strict, exact.is_semisimple()):
            tolerance = f"{analysis.tolerance:.1g}"
            message = (
                "the decimals were read as exact fractions, but they look rounded, and at their printed"
                f" precision there are more invariant subspaces; to see those, use --tolerance {tolerance}"
                f" (in Python, tolerance={tolerance})"
            )
            warnings.warn(message, InvsubWarning, stacklevel=4)
