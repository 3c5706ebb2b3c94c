"""All common invariant subspaces of a set of matrices, exactly."""

from importlib import import_module
from typing import TYPE_CHECKING

from invsub._api.block_form import BlockForm, Eigenspace
from invsub._api.family import Family
from invsub._api.lattice import Lattice
from invsub._api.lie import ideals
from invsub._api.matrix_set import MatrixSet, invariant_subspaces
from invsub._api.subspace import Subspace
from invsub._api.values import Accuracy, Counts, Factor
from invsub._errors import InputError, InvsubError, InvsubWarning, LimitError, UndecidedError
from invsub._fields.expression import Expression

_ON_DEMAND = {"load": "saved", "verify": "verification", "Verification": "verification"}

__all__ = [
    "Accuracy",
    "BlockForm",
    "Counts",
    "Eigenspace",
    "Expression",
    "Factor",
    "Family",
    "InputError",
    "InvsubError",
    "InvsubWarning",
    "Lattice",
    "LimitError",
    "MatrixSet",
    "Subspace",
    "UndecidedError",
    "Verification",
    "ideals",
    "invariant_subspaces",
    "load",
    "paper",
    "verify",
]

if TYPE_CHECKING:
    from invsub import paper
    from invsub._api.saved import load
    from invsub._api.verification import Verification, verify
else:

    def __getattr__(name):
        """Import the paper's parts, the checker and the reader of saved answers only when asked for."""
        if name == "paper":
            return import_module("invsub.paper")
        if name not in _ON_DEMAND:
            raise AttributeError(f"module 'invsub' has no attribute {name!r}")
        return getattr(import_module(f"invsub._api.{_ON_DEMAND[name]}"), name)

    def __dir__():
        return __all__
