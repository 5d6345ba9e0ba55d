"""Cluster and complete a table whose rows lie near several subspaces."""

__version__ = "0.1.0"

from ._moved import moved_module as __getattr__  # noqa: F401
from ._runtime.validation import DataWarning
from .estimator import FusionSubspaceClustering, fusion_path
from .imputer import SubspaceImputer
from .paper.algorithm import FSC

__all__ = ["DataWarning", "FSC", "FusionSubspaceClustering", "SubspaceImputer", "fusion_path"]
