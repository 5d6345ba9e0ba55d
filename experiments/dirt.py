"""Wild cells and unequal noise, beside ignoring them and beside the three-sigma rule."""

import time
import warnings
from itertools import product

import numpy as np
import pandas as pd
from scipy.stats import median_abs_deviation

from experiments.ablation import replaced
from experiments.common import SEEDS, Rows, Run, hopkins
from experiments.planted import DIRTY, draw
from fsc_nb import FusionSubspaceClustering
from fsc_nb.adaptive.models import fit_subspaces, model_clusters
from fsc_nb.core.arrays import Floats, Ints, Mask
from fsc_nb.core.method import Partition, Settings
from fsc_nb.core.mixture import MixtureFit
from fsc_nb.core.scaling import Scaling
from fsc_nb.filling.fitting import fit_filler
from fsc_nb.metrics import clustering_error, completion_error


def _clean_models(
    X: Floats, partition: Partition, settings: Settings
) -> tuple[Partition, MixtureFit, Scaling]:
    if partition.graph == "kernel":
        return model_clusters(X, partition, settings)
    return partition, *fit_subspaces(X, partition.labels, settings)


def trusting() -> FusionSubspaceClustering:
    "The default method, made to take every table as clean."
    return replaced(dirt=lambda X: None, models=_clean_models)


def three_sigma(X: Floats) -> tuple[Mask, Floats]:
    "The cells beyond three robust standard deviations of their column, and those deviations."
    unit = median_abs_deviation(X, scale="normal", nan_policy="omit")
    return np.abs(X - np.nanmedian(X, axis=0)) > 3 * unit, unit


def _fills(model: FusionSubspaceClustering, X: Floats) -> Floats:
    "`complete`, without its own search for subspaces, which would bring the model of dirt back."
    if model.graph_ != "kernel":
        return model.complete(X)
    return fit_filler(X, lambda *_: None).estimates(X, with_std=False)[0]


def _compare(X: Floats, truth: Ints, clean: Floats, errors: Floats, **told: int) -> Rows:
    (cut, unit), seen, rows = three_sigma(X), ~np.isnan(X), []
    for name, model, table, back in (
        ("dirt ignored", trusting(), X, 1),
        ("three-sigma rule", trusting(), np.where(cut, np.nan, X) / unit, unit),
        ("default", FusionSubspaceClustering(), X, 1),
    ):
        with warnings.catch_warnings(action="ignore"):
            start = time.perf_counter()
            labels = model.set_params(**told).fit_predict(table)
            row = {"method": name, "seconds": time.perf_counter() - start}
            if not seen.all():
                row["fills"] = 100 * completion_error(clean, back * _fills(model, table), X)
        flags = cut if name == "three-sigma rule" else model.suspect_cells(X)
        wrong = flags[seen & (np.abs(errors) > 0.5)]
        row |= {"found": 100 * wrong.mean() if len(wrong) else np.nan}
        row |= {"false": 100 * flags[seen & (errors == 0)].mean(), "dirty": model.wild_share_ > 0}
        rows.append(row | {"error": 100 * clustering_error(truth, labels)})
    return rows


def _simulated(case: str, trial: int) -> Rows:
    X, truth, _, clean, errors = draw(trial, case)
    return [{"case": case, "trial": trial} | row for row in _compare(X, truth, clean, errors)]


def dirty(run: Run) -> pd.DataFrame:
    "Simulated dirt, with nothing given."
    return run.table(_simulated, product(DIRTY, SEEDS[:4]))


def glitched(trial: int) -> tuple[Floats, Ints, Floats, Floats]:
    "Tracks with 3% of their numbers off by up to 50 pixels, the labels, clean tracks and errors."
    (clean, truth, _), rng = hopkins(trial), np.random.default_rng(SEEDS[0] + trial)
    errors = (rng.random(clean.shape) < 0.03) * rng.uniform(-50, 50, clean.shape)
    return clean + errors, truth, clean, errors


def _tracks(trial: int) -> Rows:
    case = glitched(trial)
    rows = _compare(*case, n_clusters=int(case[1].max()) + 1, rank=4)
    return [{"case": "Hopkins, 3% glitches", "trial": trial} | row for row in rows]


def glitches(run: Run) -> pd.DataFrame:
    "Every fifth Hopkins sequence, told K and the rank."
    return run.table(_tracks, product(range(0, 155, 5)))
