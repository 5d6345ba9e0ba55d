"""The default method with one stage replaced at a time."""

from functools import partial
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from experiments.accuracy import CASES
from experiments.common import SEEDS, Rows, Run
from experiments.groups import TABLES, labelled, ordinary, score, suite
from fsc_nb import FusionSubspaceClustering
from fsc_nb.adaptive.algorithm import (
    adaptive_fusion,
    cut_graph,
    find_neighbours,
    fuse_neighbours,
    refine_partition,
)
from fsc_nb.adaptive.fusion import Fusion, agreement
from fsc_nb.adaptive.graphs import Neighbours, whitened_graph
from fsc_nb.adaptive.groups import find_groups
from fsc_nb.adaptive.kernel import kernel_graph, local_fill
from fsc_nb.adaptive.stability import (
    autocovariance,
    diffusion_map,
    most_stable,
    walk_spectrum,
    ward_cutter,
)
from fsc_nb.core.arrays import Floats, normalize_observed
from fsc_nb.core.constants import AGREEMENT_FLOOR, EXTRA_RANK, FIRST_GRAPH_POWER, PILOT_CLUSTERS
from fsc_nb.core.graphs import edge_weights, overlap_graph, sparsify
from fsc_nb.core.lowrank import low_rank
from fsc_nb.core.method import Partition, Settings
from fsc_nb.core.mixture import initial_mixture, iterate_mixture, log_joint, sufficient_statistics
from fsc_nb.core.scaling import common_units
from fsc_nb.core.selection import max_clusters
from fsc_nb.core.solver import fuse_subspaces, fusion_steps
from fsc_nb.core.spectral import fill_empty_clusters
from fsc_nb.paper.path import MOMENTUM
from fsc_nb.paper.weights import ridge_for
from fsc_nb.sweeps import Case


def other_graph(X: Floats, settings: Settings) -> Neighbours:
    "The graph that the rule did not choose."
    if find_neighbours(X, settings).whitened:
        return Neighbours(overlap_graph(X), X, False)
    total_rank = (settings.n_clusters or PILOT_CLUSTERS) * settings.working_rank(X)
    U, s, _ = low_rank(normalize_observed(X), min(total_rank + EXTRA_RANK, X.shape[1]))
    return Neighbours(whitened_graph(U), U * s, True)


def no_fusion(X: Floats, near: Neighbours, settings: Settings) -> Fusion:
    "The first graph, in the form that is best for a cut."
    return Fusion(near.graph if near.whitened else sparsify(near.graph), np.empty(0), 0.0)


def solver_fusion(X: Floats, near: Neighbours, settings: Settings) -> Fusion:
    "The rows' subspaces from the solver of `method='weighted'`, run until it stops."
    rows, start = normalize_observed(near.rows), fuse_neighbours(X, near, settings, rounds=1)
    steps = fusion_steps(
        start.bases, rows, 1, edge_weights(start.graph), ridge_for(rows), momentum=MOMENTUM
    )
    U = fuse_subspaces(steps, settings.max_iter, settings.tol).bases
    return Fusion(near.graph**FIRST_GRAPH_POWER * (agreement(U, rows) + AGREEMENT_FLOOR), U, 1.0)


def subspaces_always(X: Floats, partition: Partition, settings: Settings) -> Partition:
    return partition


def one_view(X: Floats, partition: Partition, settings: Settings) -> Partition:
    "The most stable partition of one kernel graph, on the table as it is but for its units."
    graph, K = kernel_graph(local_fill(X / common_units(X))), settings.n_clusters
    counts = [K] if K else range(2, max_clusters(len(X)) + 1)
    cutter = ward_cutter(diffusion_map(*walk_spectrum(graph, max(counts))))
    best = most_stable(autocovariance(graph), [cutter], counts).values()
    return Partition(max(best, key=lambda found: found.score).labels, graph, "kernel", {}, {})


def in_sample_em(
    X: Floats, near: Neighbours, partition: Partition, settings: Settings
) -> Partition:
    "Refinement by plain EM, in which a row has helped to fit the model that scores it."
    if partition.graph == "kernel":
        return partition
    start = initial_mixture(X, partition.labels, settings.working_rank(X))
    model = iterate_mixture(partial(sufficient_statistics, X), start, 30, 1e-2).model
    joint = log_joint(X, model)
    labels = fill_empty_clusters(joint.argmax(1), -joint.max(1), len(model.noise))
    return partition._replace(labels=labels)


def no_graph_prior(
    X: Floats, near: Neighbours, partition: Partition, settings: Settings
) -> Partition:
    "Refinement as it runs after the overlap graph, whichever graph came first."
    return refine_partition(X, near._replace(whitened=False), partition, settings)


def replaced(refine: bool = True, **stages: Any) -> FusionSubspaceClustering:
    return FusionSubspaceClustering(method=partial(adaptive_fusion, **stages), refine=refine)


VARIANTS = {
    "the whole method": FusionSubspaceClustering(),
    "with the other neighbour graph": replaced(neighbours=other_graph),
    "no fusion": replaced(fusion=no_fusion),
    "one round of fusion": replaced(fusion=partial(fuse_neighbours, rounds=1)),
    "fusion with the penalty, λ = 1": FusionSubspaceClustering(lam=1),
    "fusion by the weighted solver": replaced(fusion=solver_fusion),
    "the subspace graph always": replaced(choice=subspaces_always),
    "groups always": replaced(choice=find_groups),
    "no least size for a cluster": replaced(cut=partial(cut_graph, min_size=1)),
    "no refinement": replaced(refine=False),
    "neither fusion nor refinement": replaced(fusion=no_fusion, refine=False),
    "plain EM as refinement": replaced(refinement=in_sample_em),
    "refinement without the graph's prior": replaced(refinement=no_graph_prior),
    "one attempt at refinement": replaced(refinement=partial(refine_partition, restart=False)),
}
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


def _suite(trial: int) -> Case:
    return *ordinary(trial), 0  # these tables have no true rank


def stages(run: Run) -> pd.DataFrame:
    tables = []
    for name, trials in run.some(ABLATED.items()):
        data, setting = CASES[name][:2]
        table = run.sweep(VARIANTS, [setting], trials, data=data)
        tables.append(table.drop(columns=list(setting)).assign(case=name))
    if not run.mini:
        table = run.sweep(VARIANTS, [{}], range(len(TABLES)), data=_suite, tell=["n_clusters"])
        tables.append(table.assign(case="ordinary tables"))
    return pd.concat(tables)


CHOICES = {
    "the subspace graph always": subspaces_always,
    "one view always": one_view,
    "groups always": find_groups,
}


def _choice(case: dict[str, Any], name: str, choice: Any) -> Rows:
    X, classes = labelled(case["folder"], case["table"], case["trial"])
    return [case | {"method": name} | score(replaced(choice=choice), X, classes)]


def choices(run: Run) -> pd.DataFrame:
    "Plainer rules in place of the choice, told nothing, on the tables and holes of `groups`."
    cases = product(suite(), CHOICES.items())
    return run.table(_choice, [(case, *choice) for case, choice in cases])
