"""Cluster and complete a table whose rows lie near several subspaces."""

__version__ = "0.1.0"

from .estimator import FusionSubspaceClustering, fusion_path
from .imputer import SubspaceImputer
from .validation import DataWarning

__all__ = ["DataWarning", "FusionSubspaceClustering", "SubspaceImputer", "fusion_path"]
