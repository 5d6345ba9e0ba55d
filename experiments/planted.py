"""Simulated tables of the kinds on which the number of clusters, or a scaling, is hard to find."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from fsc_nb.core.arrays import Floats, Ints
from fsc_nb.datasets import hide_entries
from fsc_nb.sweeps import Case

UNIONS: dict[str, dict[str, Any]] = {
    "25% observed": {"observed": 0.25, "sizes": [20] * 4},
    "6 planes in 20 columns": {"observed": 0.35, "columns": 20, "rank": 2, "sizes": [40] * 6},
    "6 of rank 3 in 30 columns": {"observed": 0.35, "columns": 30, "rank": 3, "sizes": [40] * 6},
    "20 clusters": {"observed": 0.6, "columns": 25, "sizes": [50] * 20},
    "6 dimensions of 9": {"observed": 1.0, "columns": 9, "rank": 6, "sizes": [100] * 5},
    "tilted by 0.3": {"tilt": 0.3},
    "tilted by 0.1": {"tilt": 0.1},
    "3 of 5 directions shared": {"tilt": [0, 0, 0, np.pi / 2, np.pi / 2]},
    "unequal ranks and sizes": {
        "observed": 0.4,
        "rank": [2, 4, 6, 9],
        "sizes": [30, 50, 80, 150],
        "noise": 0.1,
    },
    "strong noise": {"observed": 0.4, "noise": 1.0},
}
SCARCE: dict[str, dict[str, Any]] = {
    "20 rows a cluster, 20% observed": {"observed": 0.2, "sizes": [20] * 4},
    "50 rows a cluster, 15% observed": {"observed": 0.15},
    "100 rows a cluster, 12% observed": {"observed": 0.12, "sizes": [100] * 4},
    "10 planes, 7 of 15 columns observed": {"observed": 7 / 15, "columns": 15, "rank": 2}
    | {"sizes": [50] * 10},
}
_UNEQUAL = np.geomspace(0.05, 20, 100)
DIRTY: dict[str, dict[str, Any]] = {
    "2% wild": {"wild": 0.02},
    "10% wild": {"wild": 0.1},
    "unequal noise": {"noise": 0.7 * _UNEQUAL},
    "5% wild and unequal noise": {"wild": 0.05, "noise": 0.3 * _UNEQUAL},
    "0.2% wild": {"wild": 0.002},
    "2% wild, 20 rows a cluster": {"wild": 0.02, "sizes": [20] * 4},
    "clean, with even noise": {"noise": 0.3},
}


def draw(trial: int, case: str) -> tuple[Floats, Ints, int, Floats, Floats]:
    "A `Case`, the table without noise or holes, and the errors of its wild cells."
    defaults = {"observed": 0.5, "columns": 100, "rank": 5, "sizes": [50] * 4, "noise": 0.0}
    spec: dict[str, Any] = defaults | {"tilt": np.pi / 2} | (UNIONS | SCARCE | DIRTY)[case]
    rng, K = np.random.default_rng(trial), len(spec["sizes"])
    ranks, tilt = np.broadcast_to(spec["rank"], K), np.reshape(spec["tilt"], (-1, 1))
    common, *own = rng.normal(size=(K + 1, ranks.max(), spec["columns"]))
    bases = np.cos(tilt) * common + np.sin(tilt) * np.array(own)
    labels = rng.permutation(np.repeat(range(K), spec["sizes"]))
    used = np.arange(ranks.max()) < ranks[labels, None]
    clean = np.vecmat(used * rng.normal(size=used.shape), bases[labels])
    X = clean + rng.normal(0, spec["noise"], clean.shape)
    errors = (rng.random(X.shape) < spec.get("wild", 0)) * rng.uniform(-10, 10, X.shape)
    errors *= clean.std()
    X = hide_entries(X + errors, spec["observed"], random_state=trial)
    return X, labels, int(ranks.max()), clean, errors


def union(trial: int, case: str) -> Case:
    "A case by its name. Each direction of a subspace is a common one, turned by its `tilt`."
    return draw(trial, case)[:3]


Planted = tuple[Any, Ints]  # a table without holes, and its groups


def _round_groups(
    rng: np.random.Generator, K: int, size: int, columns: int, distance: float
) -> tuple[Floats, Ints]:
    "Standard normal groups at the corners of a randomly turned simplex."
    labels, turn = np.tile(range(K), size), np.linalg.svd(rng.normal(size=(columns, columns)))[0]
    return rng.normal(distance * 0.5**0.5 * turn[labels]), labels


def _coin_flips(rng: np.random.Generator) -> Planted:
    X, labels = _round_groups(rng, 3, 150, 6, 6)
    return np.column_stack([X, rng.random((len(X), 2)) < 0.5]), labels


def _years(rng: np.random.Generator) -> Planted:
    X, labels = _round_groups(rng, 3, 110, 4, 6)
    measured = (X + 8) * np.geomspace(2, 800, 4)
    return np.column_stack([measured, rng.choice([2021, 2022, 2023], len(X))]), labels


def _touching(rng: np.random.Generator) -> Planted:
    X, labels = _round_groups(rng, 4, 150, 10, 3.8)
    return X + 20, labels


def _answers(rng: np.random.Generator) -> Planted:
    labels = np.tile(range(3), 200)
    return rng.binomial(1, 0.15 + 0.7 * np.tile(np.eye(3), 4)[labels]).astype(float), labels


def _counts(rng: np.random.Generator) -> Planted:
    labels, changes = np.tile(range(4), 60), rng.normal(0, 1.2, (4, 600))
    logs = rng.normal(0, 1.5, 600) + changes * rng.binomial(1, 0.1, changes.shape)
    return rng.poisson(np.exp(logs[labels] + rng.normal(0, 0.8, (240, 1)))).astype(float), labels


def _categories(rng: np.random.Generator) -> Planted:
    labels, frame = np.tile(range(3), 150), pd.DataFrame({"age": rng.normal(40, 9, 450)})
    for j in range(6):
        chosen = np.where(rng.random(450) < 0.2, rng.integers(4, size=450), (labels + j) % 4)
        frame[f"item {j}"] = np.array(["north", "east", "south", "west"])[chosen]
    return frame, labels


KINDS: dict[str, Callable[[np.random.Generator], Planted]] = {
    "two coin flips beside three groups": _coin_flips,
    "a column of years": _years,
    "groups that touch": _touching,
    "twelve yes/no answers": _answers,
    "counts at unequal depth": _counts,
    "six text columns": _categories,
}


def planted(kind: str, trial: int) -> tuple[pd.DataFrame, Ints]:
    "One of `KINDS`, with a tenth of its entries hidden."
    table, labels = KINDS[kind](rng := np.random.default_rng(trial))
    return pd.DataFrame(table).rename(columns=str).mask(rng.random(table.shape) < 0.1), labels
