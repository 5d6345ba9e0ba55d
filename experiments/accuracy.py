"""The default method: its error, and the error without each of its stages."""

from typing import Any, Self

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator, ClusterMixin

from experiments.common import Run, hopkins, kt3dmoseg, yaleb
from fsc_nb import FusionSubspaceClustering
from fsc_nb.fusion import _unit_observed, fuse
from fsc_nb.lowrank import low_rank
from fsc_nb.masked import Floats
from fsc_nb.mixture import _iterate, _sums, initial_mixture, log_joint
from fsc_nb.neighbours import Neighbours, neighbour_graph, overlap_graph, sparsify, whitened_graph
from fsc_nb.pipeline import _cut, _refined
from fsc_nb.refinement import refine
from fsc_nb.spectral import spectral_clustering
from fsc_nb.sweeps import simulation

SEEDS = range(1000, 1020)  # apart from those that the method was developed on
UNEQUAL = {"n_rows": (15, 30, 60, 200), "observed": 0.5}
# name: data, setting, trials, target in percent
CASES: dict[str, tuple[Any, dict[str, Any], range, float]] = {
    "p = 1": (simulation, {}, SEEDS, 0.5),
    "p = 0.5": (simulation, {"observed": 0.5}, SEEDS, 0.5),
    "p = 0.4": (simulation, {"observed": 0.4}, SEEDS, 0.5),
    "p = 0.3": (simulation, {"observed": 0.3}, SEEDS, 1.5),
    "50 rows a cluster, p = 0.2": (simulation, {"n_rows": 50, "observed": 0.2}, SEEDS, 1),
    "K = 20, p = 0.5": (simulation, {"n_clusters": 20, "observed": 0.5}, SEEDS, 0.5),
    "d = 10": (simulation, {"n_features": 10}, SEEDS, 1),
    "r = 10": (simulation, {"rank": 10}, SEEDS, 1),
    "σ = 1, p = 0.5": (simulation, {"noise": 1, "observed": 0.5}, SEEDS, 2),
    "15, 30, 60 and 200 rows, p = 0.5": (simulation, UNEQUAL, SEEDS, 1),
    "Hopkins 155": (hopkins, {}, range(155), 1.5),
    "Hopkins 155, p = 0.3": (hopkins, {"observed": 0.3}, range(155), 3),
    "KT3DMoSeg": (kt3dmoseg, {}, range(22), 20),
    "Yale B": (yaleb, {}, SEEDS, 5),
    "Yale B, p = 0.5": (yaleb, {"observed": 0.5}, SEEDS[:10], 7),
    "Yale B, p = 0.3": (yaleb, {"observed": 0.3}, SEEDS[:10], 12),
    "p = 0.25": (simulation, {"observed": 0.25}, SEEDS, np.nan),
    "p = 0.2": (simulation, {"observed": 0.2}, SEEDS, np.nan),
    "Hopkins 155, p = 0.1": (hopkins, {"observed": 0.1}, range(155), np.nan),
    "Yale B, p = 0.1": (yaleb, {"observed": 0.1}, SEEDS[:5], np.nan),
}


def targets(run: Run) -> pd.DataFrame:
    tables = []
    for name, (data, setting, trials, target) in run.some(CASES.items()):
        table = run.sweep({"default": FusionSubspaceClustering()}, [setting], trials, data=data)
        tables.append(table.drop(columns=list(setting)).assign(case=name, target=target))
    return pd.concat(tables)


class Without(ClusterMixin, BaseEstimator):
    "The default method's stages, with one left out or swapped."

    def __init__(self, stage: str = "nothing", n_clusters: int = 2, rank: int = 1) -> None:
        self.stage, self.n_clusters, self.rank = stage, n_clusters, rank

    def fit(self, X: Floats, y: None = None) -> Self:
        K, rank, near = self.n_clusters, self.rank, self._neighbours(X)
        graph = near.graph if near.whitened else sparsify(near.graph)  # the better form of each
        if self.stage not in ("fusion", "fusion and refinement"):
            rounds = 1 if self.stage == "second round" else 2
            lam = 0.0 if self.stage == "penalty" else None
            graph = fuse(near.rows, near.graph, rank, lam, rounds).graph
        labels = (
            spectral_clustering(graph, K) if self.stage == "least size" else _cut(graph, K, rank)
        )
        if self.stage == "leave-one-out":
            start = initial_mixture(X, labels, rank)
            model = _iterate(lambda now: _sums(X, now), start, 30, 1e-2).model
            labels = log_joint(X, model).argmax(1)
        elif self.stage == "pull":
            labels = refine(X, labels, initial_mixture(X, labels, rank, 8 * near.whitened))[0]
        elif "refinement" not in self.stage:
            labels = _refined(X, labels, near, graph, rank, 200)[0]
        self.labels_ = labels
        return self

    def _neighbours(self, X: Floats) -> Neighbours:
        near = neighbour_graph(X, self.n_clusters * self.rank)
        if self.stage != "choice of graph":
            return near
        if near.whitened:
            return Neighbours(overlap_graph(X), X, False)
        U, s, _ = low_rank(_unit_observed(X), min(self.n_clusters * self.rank + 2, X.shape[1]))
        return Neighbours(whitened_graph(U), U * s, True)


STAGES = [
    "nothing",
    "choice of graph",
    "fusion",
    "second round",
    "penalty",
    "least size",
    "refinement",
]
STAGES += ["fusion and refinement", "leave-one-out", "pull"]
ABLATED = {
    "p = 0.3": SEEDS,
    "p = 0.25": SEEDS,
    "50 rows a cluster, p = 0.2": SEEDS[:10],
    "d = 10": SEEDS,
    "σ = 1, p = 0.5": SEEDS,
    "Hopkins 155": range(0, 155, 2),
    "KT3DMoSeg": range(22),
    "Yale B": SEEDS[:10],
}


def stages(run: Run) -> pd.DataFrame:
    tables, models = [], {stage: Without(stage) for stage in STAGES}
    for name, trials in run.some(ABLATED.items()):
        data, setting = CASES[name][:2]
        table = run.sweep(models, [setting], trials, data=data)
        tables.append(table.drop(columns=list(setting)).assign(case=name))
    return pd.concat(tables)


def phase(run: Run) -> pd.DataFrame:
    "Error over p and the rows in a cluster."
    shares = (0.5, 0.4, 0.3, 0.25, 0.2, 0.15, 0.1)
    grid = [{"observed": p, "n_rows": n} for n in (10, 15, 20, 30, 50, 100) for p in shares]
    return run.sweep({"default": FusionSubspaceClustering()}, grid, SEEDS[:4])
