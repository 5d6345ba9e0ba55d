"""From the paper as printed to `method="paper"` and `method="weighted"`, one change at a time."""

from functools import partial
from itertools import islice, product
from typing import Any

import numpy as np
import pandas as pd
from sklearn.impute import SimpleImputer

from experiments.common import SEEDS, Rows, Run
from fsc_nb import FSC, FusionSubspaceClustering
from fsc_nb._base.checks import check_seed
from fsc_nb._methods.named import graph_weights, short_rows
from fsc_nb.core.arrays import Floats, Ints, split_missing
from fsc_nb.core.graphs import sparsify
from fsc_nb.core.grassmann import orthonormalize
from fsc_nb.core.method import Settings
from fsc_nb.core.scaling import normalize, normalize_observed
from fsc_nb.core.spectral import spectral_clustering
from fsc_nb.metrics import clustering_error, completion_error
from fsc_nb.paper.completion import complete_by_cluster
from fsc_nb.paper.descent import SOLVERS, initial_bases
from fsc_nb.paper.gradient import printed_gradient
from fsc_nb.paper.problem import neighbour_weights, objective, ridge_for
from fsc_nb.paper.similarity import similarity
from fsc_nb.sweeps import simulation

SHARES = (1.0, 0.5, 0.4, 0.3)
PAPER_LAM = FSC().lam
K, RANK = 4, 5


def _printed_descent(U: Floats, X: Floats) -> Floats:
    "Up to 200 trial steps against the printed gradient; one that raises the objective is halved."
    value, step = objective(U, X, PAPER_LAM), 1 / np.nansum(X**2, axis=1).max()
    for _ in range(200):
        trial = U - step * printed_gradient(U, X, PAPER_LAM)
        finite = (
            np.abs(trial).max() < 1e6
        )  # the objective does not see the bases grow without bound
        if finite and (reached := objective(trial, X, PAPER_LAM)) < value:
            U, value, step = trial, reached, 3 * step
        step /= 2
    return orthonormalize(U)


def _error(truth: Ints, graph: Floats) -> float:
    return 100 * clustering_error(truth, spectral_clustering(graph, K))


def _fit(X: Floats, trial: int, **settings: Any) -> FusionSubspaceClustering:
    return FusionSubspaceClustering(K, RANK, random_state=trial, **settings).fit(X)


def _variants(observed: float, trial: int) -> Rows:
    X, truth, _ = simulation(trial, observed)
    paper, weighted = (_fit(X, trial, method=method) for method in ("paper", "weighted"))
    start = initial_bases(X, RANK, rng=check_seed(trial))

    def solved(ridge: float, lam: float = paper.lam_) -> Floats:
        model = FSC(K, RANK, lam, "mm", start, ridge=ridge, unit_rows=True, tol=paper.tol)
        return np.asarray(model.fit(X).similarity_)

    filled = normalize(split_missing(X)[0])
    graphs = {
        "the random start": sparsify(similarity(start)),
        "with the printed gradient": similarity(_printed_descent(start, X)),
        "FSC": FSC(K, RANK, init=start).fit(X).similarity_,
        "with our solver and unit rows": solved(0),
        "and the ridge alone": solved(ridge_for(X)),
        "and the ten nearest alone": sparsify(solved(0)),
        "paper": paper.affinity_matrix_,
        "λ = 0": sparsify(solved(ridge_for(X), 0)),
        "angles between zero-filled rows": sparsify(
            (filled @ filled.T) ** 2 * (1 - np.eye(len(X)))
        ),
        "weighted": weighted.affinity_matrix_,
        "weighted, λ = 0": _fit(X, trial, method="weighted", lam=0).affinity_matrix_,
        "the neighbour weights themselves": graph_weights(short_rows(X, Settings(K, RANK))[1]),
    }
    case = {"observed": observed, "trial": trial}
    return [case | {"variant": name, "error": _error(truth, G)} for name, G in graphs.items()]


def departures(run: Run) -> pd.DataFrame:
    return run.table(_variants, product(SHARES, SEEDS))


def lam_curves(run: Run) -> pd.DataFrame:
    "Error against λ times the total weight of a row, which is 80 for uniform weights."
    tables = []
    for total in run.some([0, 1e-4, 1e-3, 0.01, 0.03, 0.1, 0.3, 1, 3, 10]):
        models = {
            method: FusionSubspaceClustering(lam=total / weight, method=method)
            for method, weight in (("paper", 80), ("weighted", 1))
        }
        shares = [{"observed": p} for p in (1.0, 0.4, 0.3)]
        tables.append(run.sweep(models, shares, SEEDS[:10]).assign(total=total))
    return pd.concat(tables)


def _along_the_steps(method: str, observed: float, trial: int) -> Rows:
    X, truth, _ = simulation(trial, observed)
    model, start = _fit(X, trial, method=method), initial_bases(X, RANK, rng=check_seed(trial))
    if method == "weighted":
        solver, weights = "momentum", graph_weights(short_rows(X, Settings(K, RANK))[1])
        compare = partial(similarity, floor=0.1)
    else:
        solver, weights, compare = "mm", None, partial(similarity, n_neighbors=10)
    steps = SOLVERS[solver](start, normalize_observed(X), model.lam_, weights, ridge_for(X))
    case = {"method": method, "observed": observed, "stop": model.n_iter_}
    return [
        case | {"step": step, "error": _error(truth, compare(U))}
        for step, (U, _) in enumerate(islice(steps, 1025))
        if step.bit_count() <= 1  # 0, 1, 2, 4, 8, …
    ]


def step_curves(run: Run) -> pd.DataFrame:
    "Error against the number of steps, far past the stopping rule."
    return run.table(_along_the_steps, product(("paper", "weighted"), (1.0, 0.4, 0.3), SEEDS[:6]))


def _fills(observed: float, trial: int) -> Rows:
    full, X = simulation(trial)[0], simulation(trial, observed)[0]
    fills = {m: _fit(X, trial, method=m).complete(X) for m in ("paper", "weighted", "adaptive")}
    model = FSC(K, RANK, random_state=trial)
    fills["FSC"] = model.fit(X).complete(X)
    model.set_params(lam=1, solver="momentum", ridge=ridge_for(X), unit_rows=True)
    fills["FSC with weights"] = model.set_params(weights=neighbour_weights(X)).fit(X).complete(X)
    fills["LRMC"] = complete_by_cluster(X, model.labels_, RANK)
    fills["column means"] = SimpleImputer().fit_transform(X)
    errors = {name: completion_error(full, filled, X) for name, filled in fills.items()}
    return [{"observed": observed, "method": name, "error": e} for name, e in errors.items()]


def fills(run: Run) -> pd.DataFrame:
    "The relative error of the filled values, from the table to `complete`."
    return run.table(_fills, product((0.9, 0.7, 0.5), SEEDS))
