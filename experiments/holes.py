"""Fills and intervals by the cause of the holes."""

import time
import warnings
from collections.abc import Callable
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats
from sklearn.experimental import enable_iterative_imputer  # noqa: F401
from sklearn.impute import IterativeImputer

from experiments.causes import CAUSES, PLANTED, Gappy, planted_holes
from experiments.common import DATA, SEEDS, Rows, Run
from experiments.completion import Z90, peers, standardised
from fsc_nb import SubspaceImputer
from fsc_nb.core.arrays import Floats


def real_holes(name: str, cause: str, trial: int) -> Gappy | None:
    "The first 60 columns of a table, unless the cause needs an order that it lacks."
    make, arguments = CAUSES[cause]
    with np.load(DATA / "more_tables" / f"{name}.npz") as file:
        truth, usable = (
            file["X"][:, :60].astype(float),
            file["ordered"] or "ordered" not in arguments,
        )
    return Gappy(truth, make(truth, np.random.default_rng(trial)), arguments) if usable else None


def interpolated(X: Floats) -> tuple[Floats, None]:
    return pd.DataFrame(X).interpolate(limit_direction="both").to_numpy(), None


def _outer_quantile(side: str | None, X: Floats) -> tuple[Floats, None]:
    share = 0.99 if side == "right" else 0.01
    return np.where(np.isnan(X), np.nanquantile(X, share, axis=0), X), None


def _ours(arguments: dict[str, Any], X: Floats) -> tuple[Floats, Any]:
    model = SubspaceImputer(random_state=0, **arguments)
    return model.fit_transform(X), model


def _methods(arguments: dict[str, Any]) -> dict[str, Callable[[Floats], Any]]:
    "Ours and the peers; and where the cause is told, ours untold and the plain cure for it."
    methods: dict[str, Any] = {"SubspaceImputer": partial(_ours, arguments)}
    methods |= {name: partial(standardised, m.fit_transform) for name, m in peers(0).items()}
    outer = partial(_outer_quantile, arguments.get("censored"))
    plain = {"interpolation": interpolated} if "ordered" in arguments else {"1%": outer}
    return methods | ({"untold": partial(_ours, {})} | plain if arguments else {})


def _measure(labels: dict[str, Any], case: Gappy, fill: Callable[[Floats], Any]) -> Rows:
    "Errors are in standard deviations of each column."
    X, tested = case.X, case.holes & ~np.isnan(case.truth)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        start = time.perf_counter()
        filled, model = fill(X)
        found = {"seconds": time.perf_counter() - start}
    unit = np.nanstd(case.truth, axis=0)
    unit[unit == 0] = 1
    misses = np.abs(filled - case.truth)
    found["rmse"] = np.sqrt(np.mean((misses / unit)[tested] ** 2))
    if model:
        reported = (model.held_out_errors_["fill"].to_numpy() / unit)[np.nonzero(tested)[1]]
        found["reported"] = np.sqrt(np.nanmean(reported**2))
        found["covered"] = np.mean((misses <= Z90 * model.transform(X, return_std=True)[1])[tested])
        found["warned"] = any("censored=" in str(warning.message) for warning in caught)
    return [labels | found]


def _table(run: Run, cases: list[tuple[dict[str, Any], Gappy]]) -> pd.DataFrame:
    return run.table(
        _measure,
        [
            (labels | {"method": name}, case, fill)
            for labels, case in cases
            for name, fill in _methods(case.arguments).items()
        ],
    )


def causes(run: Run) -> pd.DataFrame:
    "Every method on real tables, under each cause of holes."
    names, cases = sorted(file.stem for file in (DATA / "more_tables").glob("*.npz")), []
    for cause, (place, name) in run.some(product(CAUSES, enumerate(names))):
        if case := real_holes(name, cause, 3 * SEEDS[0] + place):
            cases.append(({"table": name, "holes": cause}, case))
    return _table(run, cases)


def planted_causes(run: Run) -> pd.DataFrame:
    "Every method on the planted tables."
    pairs = run.some(product(PLANTED, SEEDS[:5]))
    return _table(run, [({"table": n, "trial": t}, planted_holes(n, t)) for n, t in pairs])


def pooled_mean(draws: Floats) -> tuple[float, float]:
    "A mean and half its 95% interval by Rubin's rules, from (m, n) completions of a column."
    m, n = draws.shape
    within, between = draws.var(1, ddof=1).mean() / n, (1 + 1 / m) * draws.mean(1).var(ddof=1)
    freedom = (m - 1) * (1 + within / between) ** 2
    return draws.mean(), stats.t.ppf(0.975, freedom) * np.sqrt(within + between)


def _pool(trial: int) -> Rows:
    X, rows = planted_holes("dropout", trial).X, []
    ours = SubspaceImputer(sample_posterior=True, random_state=trial).fit(X)
    theirs = [IterativeImputer(sample_posterior=True, random_state=5 * trial + k) for k in range(5)]
    for method, draws in {
        "SubspaceImputer": [ours.transform(X) for _ in range(5)],
        "IterativeImputer": [model.fit_transform(X) for model in theirs],
    }.items():
        mean, half = pooled_mean(np.array(draws)[..., -1])
        rows.append({"method": method, "bias": mean - 25, "half": half})
    stayed = X[~np.isnan(X[:, -1]), -1]
    plain = {"bias": stayed.mean() - 25, "half": 1.96 * stats.sem(stayed)}
    return [*rows, {"method": "whole rows only"} | plain]


def pooling(run: Run) -> pd.DataFrame:
    "Five draws under dropout, pooled for the last visit's mean. That mean is 25."
    return run.table(_pool, [(SEEDS[0] + trial,) for trial in range(200)])
