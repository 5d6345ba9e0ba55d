"""Cluster and complete a table whose rows lie near several subspaces."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ._compat.names import submodule as _submodule

if TYPE_CHECKING:
    from .core.messages import DataWarning
    from .estimator import FusionSubspaceClustering, fusion_path
    from .imputer import SubspaceImputer
    from .paper.algorithm import FSC

__version__ = "0.1.0"
__all__ = ["DataWarning", "FSC", "FusionSubspaceClustering", "SubspaceImputer", "fusion_path"]

# Each name loads at its first use, so that the command can handle Ctrl-C from its start.
_HOMES = {
    "DataWarning": "core.messages",
    "FSC": "paper.algorithm",
    "FusionSubspaceClustering": "estimator",
    "SubspaceImputer": "imputer",
    "fusion_path": "estimator",
}


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
    return _submodule(__name__, name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
