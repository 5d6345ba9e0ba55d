"""The error of the default method, and of its rivals on the same tables."""

from itertools import product
from typing import Any

import pandas as pd

from experiments.common import SEEDS, Run, hopkins, kt3dmoseg, yaleb
from experiments.paper import OURS, rivals
from fsc_nb import FusionSubspaceClustering
from fsc_nb.sweeps import simulation

UNEQUAL = {"n_rows": (15, 30, 60, 200), "observed": 0.5}
# name: data, setting, trials
CASES: dict[str, tuple[Any, dict[str, Any], range]] = {
    "p = 1": (simulation, {}, SEEDS),
    "p = 0.5": (simulation, {"observed": 0.5}, SEEDS),
    "p = 0.4": (simulation, {"observed": 0.4}, SEEDS),
    "p = 0.3": (simulation, {"observed": 0.3}, SEEDS),
    "p = 0.25": (simulation, {"observed": 0.25}, SEEDS),
    "p = 0.2": (simulation, {"observed": 0.2}, SEEDS),
    "50 rows a cluster, p = 0.2": (simulation, {"n_rows": 50, "observed": 0.2}, SEEDS),
    "K = 20, p = 0.5": (simulation, {"n_clusters": 20, "observed": 0.5}, SEEDS),
    "d = 10": (simulation, {"n_features": 10}, SEEDS),
    "r = 10": (simulation, {"rank": 10}, SEEDS),
    "σ = 1, p = 0.5": (simulation, {"noise": 1, "observed": 0.5}, SEEDS),
    "15, 30, 60 and 200 rows, p = 0.5": (simulation, UNEQUAL, SEEDS),
    "Hopkins 155": (hopkins, {}, range(155)),
    "Hopkins 155, p = 0.3": (hopkins, {"observed": 0.3}, range(155)),
    "Hopkins 155, p = 0.1": (hopkins, {"observed": 0.1}, range(155)),
    "KT3DMoSeg": (kt3dmoseg, {}, range(22)),
    "Yale B": (yaleb, {}, SEEDS[:10]),
    "Yale B, p = 0.5": (yaleb, {"observed": 0.5}, SEEDS[:10]),
    "Yale B, p = 0.3": (yaleb, {"observed": 0.3}, SEEDS[:10]),
    "Yale B, p = 0.1": (yaleb, {"observed": 0.1}, SEEDS[:5]),
}
# The other methods take too long for every case.
COMPARED = {
    "p = 0.3": OURS | rivals("simulation", clean=False),
    "Hopkins 155": OURS | rivals("motion", clean=True),
    "Hopkins 155, p = 0.3": OURS | rivals("motion", clean=False),
    "KT3DMoSeg": OURS | rivals("motion", clean=False),
    "Yale B": OURS | rivals("faces", clean=True),
    "Yale B, p = 0.3": OURS | rivals("faces", clean=False),
}


def accuracy(run: Run) -> pd.DataFrame:
    tables = []
    for name, (data, setting, trials) in run.some(CASES.items()):
        methods = {"default": OURS["default"]} | COMPARED.get(name, {})
        table = run.sweep(methods, [setting], trials, data=data)
        tables.append(table.drop(columns=list(setting)).assign(case=name))
    return pd.concat(tables)


def enough_observed(n_features: int, rank: int, n_rows: int) -> float:
    "The guide's rule of thumb: the least p with p² d and p n both at least r + 5."
    return max(((rank + 5) / n_features) ** 0.5, (rank + 5) / n_rows)


def border(run: Run) -> pd.DataFrame:
    "Error with just as much observed as the rule of thumb asks for."
    grid = [
        {"n_clusters": K, "n_features": d, "rank": r, "n_rows": n, "noise": 0.1}
        | {"observed": enough_observed(d, r, n)}
        for K, d, r, n in product((2, 6), (30, 100, 300), (2, 5, 10), (20, 60))
    ]
    return run.sweep({"default": FusionSubspaceClustering()}, grid, SEEDS[:3])
