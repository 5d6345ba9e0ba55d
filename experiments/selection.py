"""Choosing the number of clusters, their dimensions and λ."""

import time
from itertools import product
from typing import Any

import pandas as pd

from experiments.common import SEEDS, Rows, Run, hopkins
from experiments.planted import UNIONS, union
from fsc_nb import FusionSubspaceClustering
from fsc_nb.adaptive.peeling import peel_subspaces
from fsc_nb.metrics import clustering_error
from fsc_nb.sweeps import simulation

COUNTS = [
    {"n_clusters": K, "noise": noise, "n_rows": 40, "observed": 0.5}
    for K in (1, 2, 4, 8)
    for noise in (0, 0.1)
]


def clusters(run: Run) -> pd.DataFrame:
    "Each criterion with nothing given, and on every fifth Hopkins sequence with the rank alone."
    models = {c: FusionSubspaceClustering(criterion=c) for c in ("spectrum", "aic", "bic")}
    simulated = run.sweep(models, COUNTS, SEEDS[:5], tell=())
    real = run.sweep(models, [{}], range(0, 155, 5), data=hopkins, tell=["rank"])
    alone = run.sweep({"spectrum": models["spectrum"]}, [{}], range(155), data=hopkins, tell=())
    tables = {
        "simulation": simulated,
        "Hopkins, told the rank": real,
        "Hopkins 155, told nothing": alone,
    }
    return pd.concat([table.assign(data=name) for name, table in tables.items()])


def unions(run: Run) -> pd.DataFrame:
    "Unions whose number of subspaces is hard to find: told nothing, by the gap, and told all."
    cases, whole = [{"case": case} for case in UNIONS], FusionSubspaceClustering()
    untold = {
        "told nothing": whole,
        "the eigengap": FusionSubspaceClustering(affine=False, refine=False),
    }
    told = run.sweep({"told K and r": whole}, cases, SEEDS[:5], data=union)
    return pd.concat([run.sweep(untold, cases, SEEDS[:5], data=union, tell=()), told])


def _cost(setting: dict[str, Any], trial: int) -> Rows:
    (X, truth, rank), seconds = simulation(trial, **setting), []
    for given in ((), (truth.max() + 1, rank)):
        start = time.perf_counter()
        FusionSubspaceClustering(*given).fit(X)
        seconds.append(time.perf_counter() - start)
    return [
        {"n_clusters": 4, "noise": 0, "n_rows": 20, **setting, "ratio": seconds[0] / seconds[1]}
    ]


def cost(run: Run) -> pd.DataFrame:
    "The time with nothing given over the time with K and r given."
    return run.table(_cost, product([*COUNTS[2:], {"observed": 0.5}], SEEDS[:3]))


def _ranks(trial: int) -> Rows:
    rows, true = [], [2, 4, 6, 8]
    X, truth, _ = simulation(trial, 0.6, rank=true, n_rows=60, noise=0.05)
    start = time.perf_counter()
    model = FusionSubspaceClustering().fit(X)
    middle = time.perf_counter()
    peeled = peel_subspaces(X)
    for method, (labels, found), seconds in (
        ("auto", (model.labels_, list(model.ranks_)), middle - start),
        ("peeling", peeled, time.perf_counter() - middle),
    ):
        error, right = 100 * clustering_error(truth, labels), sorted(found) == true
        rows.append({"method": method, "right": right, "error": error, "seconds": seconds})
    return rows


def ranks(run: Run) -> pd.DataFrame:
    "Dimensions 2, 4, 6 and 8: `rank='auto'` against the paper's procedure."
    return run.table(_ranks, product(SEEDS))


def generous(run: Run) -> pd.DataFrame:
    "A bound on the rank above the true 5."
    models = {f"rank={rank}": FusionSubspaceClustering(rank=rank) for rank in (5, 10, 15)}
    return run.sweep(models, [{"observed": 0.5}], SEEDS, tell=["n_clusters"])


def strength(run: Run) -> pd.DataFrame:
    "Which λ suits which noise, with no path to hide the difference."
    lams: list[float | str] = [0.01, 0.1, 1, 10, 100, "auto"]
    models = {f"adaptive {lam}": FusionSubspaceClustering(lam=lam, refine=False) for lam in lams}
    for method, values in ("paper", (1e-5, 1e-4, 1e-3, 1e-2)), ("weighted", (0.1, 1, 10)):
        models |= {
            f"{method} {v:g}": FusionSubspaceClustering(lam=v, method=method) for v in values
        }
    noises = [{"noise": noise, "observed": 0.4} for noise in (0, 0.5, 1, 1.5)]
    return run.sweep(models, noises + [{"noise": s, "observed": 1} for s in (0, 1, 2)], SEEDS[:10])
