"""The eight methods that the paper compares against, as scikit-learn clusterers."""

from functools import partial

from .._compat.names import submodule
from .alternating import GroupSparseSC, KSubspaces, MixtureSC, SubspaceEM
from .ssc import CompletedSSC, LiftedSSC, VarietyCompletion, ZeroFilledSSC

__getattr__ = partial(submodule, __name__)
__all__ = [
    "CompletedSSC",
    "GroupSparseSC",
    "KSubspaces",
    "LiftedSSC",
    "MixtureSC",
    "SubspaceEM",
    "VarietyCompletion",
    "ZeroFilledSSC",
]
