"""How few entries are enough: the phase diagram, and four cases at its edge."""

import warnings
from functools import partial
from itertools import product

import numpy as np
import pandas as pd
from sklearn.base import clone

from experiments.ablation import replaced
from experiments.common import SEEDS, Rows, Run
from experiments.paper import OURS, rivals
from experiments.planted import SCARCE, union
from fsc_nb.adaptive.algorithm import refine_partition
from fsc_nb.core.arrays import Floats, Ints
from fsc_nb.core.mixture import fit_mixture, predictive
from fsc_nb.datasets import hide_entries, make_subspaces
from fsc_nb.metrics import clustering_error, completion_error


def _fills(X: Floats, labels: Ints) -> Floats:
    "Our mixture's fills for another method's clusters. They beat completing each cluster alone."
    model = fit_mixture(X, np.unique(labels, return_inverse=True)[1], 5).model
    return predictive(X, model, return_variance=False)[0]


def _cell(n_rows: int, observed: float, trial: int) -> Rows:
    full, truth = make_subspaces(n_rows=n_rows, random_state=trial)
    X, rows = hide_entries(full, observed, random_state=trial), []
    methods = {name: OURS[name] for name in ("default", "paper")} | rivals("simulation", False)
    for name, template in methods.items():
        told = {"n_clusters": 4, "rank": 5, "random_state": trial}
        model = clone(template).set_params(
            **{k: told[k] for k in told.keys() & template.get_params()}
        )
        with warnings.catch_warnings(action="ignore"):
            labels = model.fit_predict(X)
            filled = model.complete(X) if name == "default" else _fills(X, labels)
        errors = clustering_error(truth, labels), completion_error(full, filled, X)
        rows.append({"method": name, "error": 100 * errors[0], "fills": 100 * errors[1]})
    return [{"n_rows": n_rows, "observed": observed, "trial": trial} | row for row in rows]


def phase(run: Run) -> pd.DataFrame:
    "The error of the labels and of the fills, over p and the rows in a cluster."
    shares = (0.8, 0.6, 0.5, 0.4, 0.3, 0.25, 0.2, 0.15, 0.1)
    return run.table(_cell, product((10, 20, 30, 50, 100), shares, SEEDS[:3]))


def scarce(run: Run) -> pd.DataFrame:
    "Told K and the rank, with and without annealing, and told nothing."
    cases, default = [{"case": name} for name in SCARCE], OURS["default"]
    once = replaced(refinement=partial(refine_partition, restart=False))
    told = run.sweep({"no annealing": once, "told K and r": default}, cases, SEEDS[:5], data=union)
    untold = run.sweep({"told nothing": default}, cases, SEEDS[:5], data=union, tell=[])
    return pd.concat([told, untold])
