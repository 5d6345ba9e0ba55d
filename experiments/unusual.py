"""Planted tables with real extremes, stray codes, a hidden tail or a shifted batch."""

from collections.abc import Callable
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.random import Generator

from experiments.causes import correlated, planted_holes
from experiments.common import SEEDS, Rows, Run
from experiments.completion import peers, standardised
from experiments.holes import interpolated
from fsc_nb import SubspaceImputer
from fsc_nb.core.arrays import Floats, Mask


class Unusual(NamedTuple):
    X: Floats
    truth: Floats
    judged: Mask  # the holes that the table is about
    ordered: bool = False
    limits: Floats | None = None  # above which the holes lie
    fitted: int | None = None  # the first rows, if the model sees only those

    def fills(self) -> tuple[Floats, Floats]:
        "Our fills and their standard deviations."
        censored = None if self.limits is None else "right"
        model = SubspaceImputer(ordered=self.ordered, censored=censored, random_state=0)
        return model.fit(self.X[: self.fitted]).transform(self.X, True, self.limits)

    def plain_fills(self) -> Floats:
        "Linear interpolation for rows in time order, and else `KNNImputer`."
        if self.ordered:
            return interpolated(self.X)[0]
        return standardised(peers(0)["KNNImputer"].fit_transform, self.X)[0]

    def error(self, fills: Floats) -> float:
        return float(np.sqrt(np.mean((fills - self.truth)[self.judged] ** 2)))


def _one_hole(truth: Floats, whole: slice, row: int, rng: Generator) -> tuple[Floats, Floats, Mask]:
    "A tenth is hidden, apart from some rows, in which only the judged hole is."
    holes, judged = rng.uniform(size=truth.shape) < 0.1, np.zeros(truth.shape, bool)
    holes[whole], judged[row, 0] = False, True
    return np.where(holes | judged, np.nan, truth), truth, judged


def flood(rng: Generator, rise: float = 30, gauges: int = 2, flooded: int = 2) -> Unusual:
    river = np.convolve(rng.normal(0, 0.1, 2039), 0.9 ** np.arange(40), "valid")
    truth = rng.normal(river[:, None] + 5 + 2 * np.arange(gauges), 0.05)
    truth[700:709, :flooded] += rise
    return Unusual(*_one_hole(truth, slice(690, 720), 701, rng), ordered=True)


def large_rows(rng: Generator, factor: float = 10, means: Floats | float = 10) -> Unusual:
    truth = rng.normal(means + rng.normal(size=(2000, 1)), 0.2, (2000, 4))
    truth[-6:] *= factor
    return Unusual(*_one_hole(truth, slice(-6, None), -1, rng))


def moved_series(rng: Generator, by: float = 500) -> Unusual:
    log = planted_holes("logger", int(rng.integers(2**32)))
    later = (np.arange(800) >= 600)[:, None]
    judged = log.holes & (np.arange(800) >= 610)[:, None]  # the step itself is anyone's guess
    return Unusual(log.X + by * later, log.truth + by * later, judged, True, fitted=600)


def codes(rng: Generator, code: float = -999, count: int = 3, columns: int = 1) -> Unusual:
    truth = 50 + 5 * correlated(rng, 300, 5, 1, 0.2)
    X = np.where(rng.uniform(size=truth.shape) < 0.15, np.nan, truth)
    X[rng.choice(300, count, replace=False), :columns] = code
    return Unusual(X, truth, np.isnan(X))


def hidden_tail(rng: Generator) -> Unusual:
    truth = rng.lognormal(rng.normal(size=(500, 1)), 0.6, (500, 5))
    holes = truth > (limits := np.percentile(truth, 80, axis=0))
    return Unusual(np.where(holes, np.nan, truth), truth, holes, limits=limits)


def shifted_batch(rng: Generator) -> Unusual:
    truth, batch = 5 + correlated(rng, 600, 20, 3, 0.3), np.arange(600) % 3 == 0
    truth[batch, 4:] += rng.normal(0, 0.7, 16)
    holes = np.outer(batch, np.arange(20) < 4)
    return Unusual(np.where(holes, np.nan, truth), truth, holes)


TABLES: list[Callable[[Generator], Unusual]] = [flood, large_rows, moved_series]
TABLES += [codes, hidden_tail, shifted_batch]


def _measure(name: str, case: Unusual) -> Rows:
    (fills, std), judged = case.fills(), case.judged
    return [
        {
            "table": name,
            "rmse": case.error(fills),
            "plain": case.error(case.plain_fills()),
            "mean": fills[judged].mean() / case.truth[judged].mean(),
            "covered": np.mean((np.abs(fills - case.truth) <= 1.96 * std)[judged]),
        }
    ]


def unusual(run: Run) -> pd.DataFrame:
    "The imputer beside the plainest fill, on twenty draws of each table."
    pairs = run.some(product(TABLES, range(SEEDS[0], SEEDS[0] + 20)))
    return run.table(_measure, [(f.__name__, f(np.random.default_rng(t))) for f, t in pairs])
