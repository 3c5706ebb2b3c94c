"""What subspaces and families share: a basis in a known space."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any

from invsub._api import entries
from invsub._api.values import Accuracy, Result, Rows, Setting


class Spanned(Result, ABC):
    def __init__(self, setting: Setting) -> None:
        self._setting = setting

    @property
    def n(self) -> int:
        """The dimension of the whole space."""
        return self._setting.n

    @property
    def field(self) -> str:
        return self._setting.field

    @property
    @abstractmethod
    def dim(self) -> int: ...

    @property
    @abstractmethod
    def basis(self) -> Rows:
        """``dim`` vectors of length ``n``."""

    @property
    def accuracy(self) -> Accuracy | None:
        """None for an exact result."""
        return None

    def to_sympy(self) -> Any:
        """Return the basis as the columns of an n × dim SymPy matrix, with a symbol for each parameter."""
        return entries.to_sympy(self.basis, self.n).T
