"""All common invariant subspaces of a set of matrices, exactly."""

from invsub._api.block_form import BlockForm, Eigenspace
from invsub._api.family import Family
from invsub._api.lattice import Lattice
from invsub._api.matrix_set import MatrixSet, invariant_subspaces
from invsub._api.subspace import Subspace
from invsub._api.values import Accuracy, Counts, Factor
from invsub._errors import InputError, InvsubError, InvsubWarning, LimitError, UndecidedError
from invsub._fields.expression import Expression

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
    "invariant_subspaces",
]
