"""Filled values and their intervals."""

import time
import warnings
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from sklearn.datasets import load_digits
from sklearn.ensemble import ExtraTreesRegressor, RandomForestClassifier
from sklearn.experimental import enable_iterative_imputer  # noqa: F401
from sklearn.impute import IterativeImputer, KNNImputer

from experiments.common import DATA, SEEDS, Rows, Run
from experiments.groups import TABLES, ordinary
from fsc_nb import FusionSubspaceClustering, SubspaceImputer
from fsc_nb.core.arrays import Floats, Ints
from fsc_nb.datasets import hide_entries, make_subspaces
from fsc_nb.filling.columns import fit_columns
from fsc_nb.filling.local import fit_local
from fsc_nb.filling.normal import fit_normal, make_context
from fsc_nb.metrics import completion_error

Z90 = 1.645  # half the width of a 90% interval, in standard deviations
GAPPY = (
    "seeds air_quality bfi blood california glass ionosphere jester letter mocap parkinsons "
    "pendigits qsar satimage sonar spambase vehicle"
).split()
HOLES = {"30% hidden": 0.3, "10% hidden": 0.1, "60% hidden": 0.6, "dependent": 0.3, "blocks": 0.25}


def gappy(name: str) -> Floats:
    "A table of the suite; or the digits, or the mice proteins."
    if name == "digits":
        return load_digits().data
    if name == "mice":
        return pd.read_csv(next((DATA / "mice").glob("*.csv"))).select_dtypes("number").to_numpy()
    with np.load(DATA / "tables" / f"{name}.npz") as file:
        return file["X"].astype(float)


def with_holes(truth: Floats, kind: str, trial: int) -> Floats:
    "Holes at random; or the likelier the larger a whole column is; or a block in each row."
    rng, (n, d) = np.random.default_rng(trial), truth.shape
    if kind == "blocks":
        hidden = rng.integers(4, size=(n, 1)) == rng.permutation(d) % 4
    elif kind == "dependent":
        whole = rng.permutation(d)[: max(d // 4, 1)]
        rank = pd.DataFrame(truth[:, rng.choice(whole, d)]).rank(pct=True).fillna(0.5).to_numpy()
        hidden = rng.random((n, d)) < 2 * HOLES[kind] * rank
        hidden[:, whole] = False
    else:
        return hide_entries(truth, 1 - HOLES[kind], random_state=trial)
    return np.where(hidden, np.nan, truth)


def peers(seed: int) -> dict[str, Any]:
    "Three imputers from scikit-learn. The forest is a light form of missForest."
    trees = ExtraTreesRegressor(30, max_features=0.34, min_samples_leaf=2, random_state=seed)
    return {
        "KNNImputer": KNNImputer(),
        "IterativeImputer": IterativeImputer(random_state=seed),
        "forest": IterativeImputer(trees, max_iter=4, random_state=seed),
    }


def standardised(fill: Callable[[Floats], Floats], X: Floats) -> tuple[Floats, None]:
    mean, std = np.nanmean(X, axis=0), np.nanstd(X, axis=0)
    std[std == 0] = 1
    return mean + std * fill((X - mean) / std), None


def _miceforest(X: Floats) -> Floats:
    "Three rounds, with the predictions themselves as fills, which serves this error best."
    import miceforest

    frame = pd.DataFrame(X).add_prefix("c")
    kernel = miceforest.ImputationKernel(frame, mean_match_candidates=0, random_state=0)
    kernel.mice(3, num_threads=1)
    return kernel.complete_data().to_numpy()


def _imputer(X: Floats) -> tuple[Floats, Callable[[], Floats]]:
    model = SubspaceImputer(random_state=0).fit(X)
    return model.transform(X), lambda: model.transform(X, return_std=True)[1]


def _complete(X: Floats) -> tuple[Floats, Callable[[], Floats]]:
    model = FusionSubspaceClustering(random_state=0).fit(X)
    return model.complete(X), lambda: model.complete(X, return_std=True)[1]


def _measure(name: str, holes: str, method: str, fill: Any, truth: Floats) -> Rows:
    "One method's error in standard deviations of each column, its time, and its coverage."
    X, case = with_holes(truth, holes, SEEDS[0]), {"table": name, "holes": holes, "method": method}
    with warnings.catch_warnings(action="ignore"):
        start = time.perf_counter()
        filled, std = fill(X)
        seconds = time.perf_counter() - start
    tested, unit = np.isnan(X) & ~np.isnan(truth), np.nanstd(truth, axis=0)
    misses = np.abs(filled - truth)
    rmse = np.sqrt(np.mean((misses / np.where(unit, unit, 1))[tested] ** 2))
    covered = (misses <= Z90 * std())[tested].mean() if std else np.nan
    return [case | {"rmse": rmse, "seconds": seconds, "covered": covered}]


def imputation(run: Run) -> pd.DataFrame:
    "Every method on every table and kind of holes. The slowest two get only the first kind."
    theirs = {name: model.fit_transform for name, model in peers(0).items()}
    theirs["column mean"] = np.nan_to_num
    fills = {"SubspaceImputer": _imputer} | {n: partial(standardised, f) for n, f in theirs.items()}
    slow: dict[str, Any] = {"complete": _complete}
    if find_spec("miceforest"):
        slow["miceforest"] = partial(standardised, _miceforest)
    cases = [(name, holes) for holes in HOLES for name in GAPPY]
    cases += [(name, "30% hidden") for name in ("digits", "mice")]
    return run.table(
        _measure,
        [
            (name, holes, *method, gappy(name))
            for name, holes in run.some(cases)
            for method in (fills | slow if holes == "30% hidden" else fills).items()
        ],
    )


def _along_widths(name: str, truth: Floats) -> Rows:
    X, widths = with_holes(truth, "30% hidden", SEEDS[0]), [1, 2, 4, 8, 16, 32, 64, 128, 256]
    columns = fit_columns(X, np.arange(X.shape[1]))
    Z, tested = columns.standardised(columns.sound(X)), np.isnan(X) & ~np.isnan(truth)
    guess = fit_normal(Z, context := make_context(Z.shape)).estimates(Z, context)
    found = np.array([*fit_local(Z, *guess).estimates(Z, widths)[0, :-1], guess[0]])
    misses = (columns.mean + columns.unit * found - truth) / np.nanstd(truth, axis=0)
    errors = np.sqrt(np.square(misses[:, tested]).mean(1))
    pairs = zip([*widths, np.inf], errors, strict=True)
    return [{"table": name, "width": width, "rmse": error} for width, error in pairs]


def widths(run: Run) -> pd.DataFrame:
    "The error of the local models alone against their width, up to one model for all."
    names = ("pendigits", "letter", "vehicle", "satimage", "bfi")
    return run.table(_along_widths, [(name, gappy(name)) for name in run.some(names)])


def _fill_levels(name: str, numbers: Floats, classes: Ints) -> Rows:
    X = with_holes(numbers, "30% hidden", 0)
    hidden = np.random.default_rng(1).random(len(classes)) < 0.3
    frame = pd.DataFrame(X).add_prefix("c").assign(level=pd.Categorical(classes))
    frame.loc[hidden, "level"] = None
    forest = RandomForestClassifier(random_state=0).fit(X[~hidden], classes[~hidden])
    ours = SubspaceImputer().set_output(transform="pandas").fit_transform(frame)
    guesses = {
        "SubspaceImputer": ours.level[hidden].to_numpy(),
        "forest": forest.predict(X[hidden]),
        "most frequent": np.bincount(classes[~hidden]).argmax(),
    }
    wrong = {method: np.mean(guess != classes[hidden]) for method, guess in guesses.items()}
    return [{"table": name, "method": method, "wrong": share} for method, share in wrong.items()]


def levels(run: Run) -> pd.DataFrame:
    "The classes of a table as one more column with holes."
    names = ("wine", "seeds", "digits", "pendigits", "satimage", "mocap", "mice")
    cases = [(name, *ordinary(TABLES.index(name), 1.0)) for name in run.some(names)]
    return run.table(_fill_levels, cases)


def _cover(noise: float, trial: int) -> Rows:
    truth, rows = make_subspaces(n_rows=50, noise=noise, random_state=trial)[0], []
    X = hide_entries(truth, 0.5, random_state=trial)
    for method, fill in ("SubspaceImputer", _imputer), ("complete", _complete):
        filled, std = fill(X)
        covered = (np.abs(filled - truth) <= Z90 * std())[np.isnan(X)].mean()
        error = completion_error(truth, filled, X)
        rows.append({"noise": noise, "method": method, "error": error, "covered": covered})
    return rows


def intervals(run: Run) -> pd.DataFrame:
    "The relative error on the paper's simulation, and what the 90% intervals cover."
    return run.table(_cover, product((0, 0.1, 0.5), SEEDS[:10]))
