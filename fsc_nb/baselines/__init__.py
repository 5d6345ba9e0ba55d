"""The eight methods that the paper compares against, as scikit-learn clusterers."""

from .completed import CompletedSSC
from .convex import MixtureSC
from .em import SubspaceEM
from .groupsparse import GroupSparseSC
from .ksubspaces import KSubspaces
from .lifted import LiftedSSC
from .ssc import ZeroFilledSSC
from .variety import VarietyCompletion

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
