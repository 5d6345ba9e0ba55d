"""Groups in ordinary tables, beside the peers."""

import time
import warnings
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from sklearn.datasets import load_breast_cancer, load_iris
from sklearn.metrics import adjusted_rand_score, roc_auc_score

from experiments import peers
from experiments.common import DATA, SEEDS, Rows, Run
from experiments.planted import KINDS, planted
from fsc_nb import FusionSubspaceClustering
from fsc_nb.core.arrays import Floats, Ints
from fsc_nb.datasets import hide_entries

TABLES = (
    "digits mice mocap pendigits pollen satimage tox usps "
    "mayonnaise mnist pbmc pie salinas seeds umist wine"
).split()


def labelled(folder: str, name: str, trial: int, observed: float = 0.7) -> tuple[Floats, Ints]:
    "A table of the public data with holes, and its classes."
    with np.load(DATA / folder / f"{name}.npz") as file:
        X, classes = file["X"].astype(float), np.unique(file["y"], return_inverse=True)[1]
    return hide_entries(X, observed, random_state=trial), classes


def ordinary(trial: int, observed: float = 0.7) -> tuple[Floats, Ints]:
    "Table number `trial` of `TABLES`, counted round and round."
    return labelled("groups", TABLES[trial % len(TABLES)], trial, observed)


def suite() -> list[dict[str, Any]]:
    "All 88 tables. The method was designed on `groups` and on every second one of `more_groups`."
    index = pd.read_csv(DATA / "index.csv").query("folder == 'more_groups'")
    tables = [{"folder": "groups", "table": name, "part": "groups"} for name in TABLES]
    for i, (name, kind) in enumerate(zip(index["name"], index["kind"], strict=True)):
        part = "design half" if i % 2 else "other half"
        tables.append({"folder": "more_groups", "table": name, "part": part, "kind": kind})
    return [table | {"trial": SEEDS[0] + i} for i, table in enumerate(tables)]


def _outcome(labels: Ints, classes: Ints, seconds: float) -> dict[str, Any]:
    found = len(set(labels) - {-1}) or 1
    return {"seconds": seconds, "ari": adjusted_rand_score(classes, labels), "found": found}


def score(model: FusionSubspaceClustering, X: Any, classes: Ints) -> dict[str, Any]:
    "One fit's adjusted Rand index and time, and what it chose and said."
    with warnings.catch_warnings(record=True, action="always") as said:
        start = time.perf_counter()
        labels = model.fit_predict(X)
        row = _outcome(labels, classes, time.perf_counter() - start) | {"warned": bool(said)}
    right = pd.crosstab(labels, classes).idxmax(axis=1)[labels].to_numpy() == classes
    row["confidence"] = np.nan if right.all() else roc_auc_score(right, model.confidence_)
    row |= {"exit": model.decided_by_}
    row |= {"graph": model.graph_, "view": model.view_, "doubt": model.n_clusters_in_doubt_}
    return row | {"agreement": (model.predict(X) == labels).mean()}


def compare(X: Any, classes: Ints, rivals: Any = tuple(peers.TOLD_K)) -> Rows:
    "Ours told nothing, at the true level of that fit's hierarchy, and told K; and peers told K."
    K, model = int(classes.max()) + 1, FusionSubspaceClustering(random_state=0)
    rows = [{"method": "told nothing"} | score(model, X, classes)]
    start = time.perf_counter()
    level = model.with_clusters(K, X).labels_
    rows.append({"method": "with_clusters"} | _outcome(level, classes, time.perf_counter() - start))
    rows.append({"method": "told K"} | score(model.set_params(n_clusters=K), X, classes))
    start = time.perf_counter()
    table = peers.filled_frame(X) if isinstance(X, pd.DataFrame) else peers.filled(X)
    filling = time.perf_counter() - start
    for name in rivals:
        start = time.perf_counter()
        with warnings.catch_warnings(action="ignore"):
            labels = peers.TOLD_K[name](table, K)
        seconds = filling + time.perf_counter() - start
        rows.append({"method": name} | _outcome(labels, classes, seconds))
    return [{"rows": len(X), "columns": X.shape[1], "clusters": K} | row for row in rows]


def _ours(case: dict[str, Any], observed: float) -> Rows:
    rows = compare(*labelled(case["folder"], case["table"], case["trial"], observed))
    return [case | {"observed": observed} | row for row in rows]


def _untold(case: dict[str, Any], names: list[str]) -> Rows:
    X, classes = labelled(case["folder"], case["table"], case["trial"])
    table, case = peers.filled(X), case | {"observed": 0.7}
    with warnings.catch_warnings(action="ignore"):
        found = {name: peers.UNTOLD[name](table) for name in names}
    return [case | {"method": name} | _outcome(found[name], classes, np.nan) for name in names]


def groups(run: Run) -> pd.DataFrame:
    "All 88 tables with 30% hidden, and the first sixteen with 60% hidden too."
    cases = [*product(suite(), [0.7]), *product(suite()[: len(TABLES)], [0.4])]
    untold = run.table(_untold, product(suite(), [list(peers.UNTOLD)]))
    return pd.concat([run.table(_ours, cases), untold])


def _mixed(name: str, trial: int) -> Rows:
    frame = pd.read_csv(DATA / "mixed" / f"{name}.csv")
    classes = pd.factorize(frame.pop(frame.columns[-1]))[0]
    X = frame.mask(np.random.default_rng(trial).random(frame.shape) < 0.1)
    return [{"table": name, "trial": trial} | row for row in compare(X, classes, ["k-means"])]


def mixed(run: Run) -> pd.DataFrame:
    "Eight tables with text columns, with 10% hidden."
    names = sorted(file.stem for file in (DATA / "mixed").glob("*.csv"))
    return run.table(_mixed, product(names, SEEDS[:3]))


def _large(name: str, trial: int, rows: int | None) -> Rows:
    X, classes = (each[:rows] for each in labelled("large", name, trial))
    return [{"table": name, "trial": trial} | row for row in compare(X, classes, ["k-means"])]


def large(run: Run) -> pd.DataFrame:
    "Three tables that are fitted through a sample, with 30% hidden."
    names, rows = ("dry_beans", "letter", "shuttle"), 300 if run.mini else None
    return run.table(_large, product(names, SEEDS[:1], [rows]))


def _outside(name: str, trial: int) -> Rows:
    full, classes = {"iris": load_iris, "breast cancer": load_breast_cancer}[name](return_X_y=True)
    X = hide_entries(full, 0.7, random_state=trial)
    return [{"table": name} | row for row in compare(X, classes)]


def outside(run: Run) -> pd.DataFrame:
    "Two tables of scikit-learn whose classes overlap, with 30% hidden."
    return run.table(_outside, product(("iris", "breast cancer"), SEEDS[:10]))


def _kinds(kind: str, trial: int) -> Rows:
    return [{"table": kind} | row for row in compare(*planted(kind, trial), ["k-means"])]


def kinds(run: Run) -> pd.DataFrame:
    "Planted groups in tables of the kinds that mislead a single scaling."
    return run.table(_kinds, product(KINDS, SEEDS[:5]))
