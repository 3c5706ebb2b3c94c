"""Which families of a lattice to list, and with what."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from invsub._api.family import ExactFamily, Family
from invsub._api.lattice import Lattice
from invsub._errors import InputError


@dataclass(frozen=True)
class Selection:
    """All families, or ``only`` the minimal or maximal subspaces. ``each`` lists members one by one."""

    lattice: Lattice
    only: Literal["minimal", "maximal"] | None = None
    each: bool = False
    eigenvalues: bool = False

    def __post_init__(self) -> None:
        lattice = self.lattice
        if not self.each or lattice.field.startswith("GF"):
            return
        if any(f.parameters for f in self._whole(None)) if self.only else lattice.count() == math.inf:
            raise InputError(
                f"there are infinitely many over {lattice.field}, so they cannot be listed singly"
            )

    def families(self, dim: int | None = None) -> Iterator[Family]:
        for family in self._whole(dim):
            if self.each and family.parameters and isinstance(family, ExactFamily):
                yield from family.singletons()
            else:
                yield family

    def _whole(self, dim: int | None) -> Iterator[Family]:
        if self.only is None:
            return self.lattice.families(dim)
        source, dims = self.lattice.source, self.lattice.dims if dim is None else (dim,)
        found = source.minimal_subspaces() if self.only == "minimal" else source.maximal_subspaces()
        return (family for family in found if family.dim in dims)
