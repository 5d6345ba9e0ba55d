"""Holes that have causes: ways to make them, and planted tables that come with them."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.random import Generator
from scipy.special import ndtri

from fsc_nb.core.arrays import Floats, Mask


def _scores(table: Floats) -> Floats:
    "Each entry's rank in its column, as a quantile of the standard normal."
    frame = pd.DataFrame(table)
    return ndtri(frame.rank() / (frame.count() + 1)).fillna(0).to_numpy()


def _at_random(table: Floats, rng: Generator) -> Mask:
    return rng.uniform(size=table.shape) < 0.3


def _by_other_columns(table: Floats, rng: Generator) -> Mask:
    d = table.shape[1]
    whole = rng.choice(d, max(d // 3, 1), replace=False)
    logits = _scores(table)[:, rng.choice(whole, d)] * rng.choice([-3, 3], d) - 0.5
    return (rng.logistic(size=table.shape) < logits) & ~np.isin(range(d), whole)


def _by_own_value(table: Floats, rng: Generator) -> Mask:
    return _scores(table) < rng.logistic(-0.6, 1 / 3, table.shape)


def _above_a_limit(table: Floats, rng: Generator) -> Mask:
    return table > np.nanquantile(table, 0.8, axis=0)


def _in_runs(table: Floats, rng: Generator) -> Mask:
    holes = np.zeros(table.shape, bool)
    for row, column in np.argwhere(rng.uniform(size=table.shape) < 0.07):
        holes[row : row + rng.geometric(1 / 5), column] = True
    return holes


# Each hides 20% to 30%, and comes with what a user who knew its cause would pass.
CAUSES: dict[str, tuple[Callable[[Floats, Generator], Mask], dict[str, Any]]] = {
    "at random": (_at_random, {}),
    "by other columns": (_by_other_columns, {}),
    "by own value": (_by_own_value, {"censored": "left"}),
    "at random, in time": (_at_random, {"ordered": True}),
    "in runs, in time": (_in_runs, {"ordered": True}),
    "above a limit": (_above_a_limit, {"censored": "right"}),
}


class Gappy(NamedTuple):
    truth: Floats
    holes: Mask
    arguments: dict[str, Any]

    @property
    def X(self) -> Floats:
        return np.where(self.holes, np.nan, self.truth)


def correlated(rng: Generator, n: int, d: int, rank: int, noise: float) -> Floats:
    common = rng.standard_normal((n, rank)) @ rng.standard_normal((rank, d))
    table = rng.normal(common / common.std(0), noise)
    return table / table.std(0)


def _dropout(rng: Generator) -> Gappy:
    start, slope = rng.normal([20, 1], [3, 1], (400, 2)).T
    scores = rng.normal(start[:, None] + np.outer(slope, range(6)))
    leaves = rng.normal(scores) > 26
    return Gappy(scores, leaves.cumsum(1) > leaves, {})


def _beyond(rng: Generator) -> Gappy:
    table = 5 * correlated(rng, 400, 6, 1, 0.1) + 20
    return Gappy(table, np.outer(table[:, 0].argsort().argsort() >= 300, np.arange(6) == 5), {})


def _detection(rng: Generator) -> Gappy:
    logs = rng.normal(24, size=40) + 1.5 * correlated(rng, 200, 40, 3, 0.3)
    return Gappy(logs, logs < rng.normal(np.percentile(logs, 25), 0.4, logs.shape), _LEFT)


def _logger(rng: Generator) -> Gappy:
    own, shared = np.hsplit(rng.standard_normal((800, 8)).cumsum(0), [6])
    readings = rng.normal(50 + own + shared @ rng.standard_normal((2, 6)), 0.3)
    holes = rng.uniform(size=own.shape) < 0.15
    holes[rng.integers(5, 790, (8, 1)) + np.arange(3)] = True
    return Gappy(readings, holes, _IN_ORDER)


def _prices(rng: Generator) -> Gappy:
    prices = np.exp(rng.normal(4, 1, 10) + 0.02 * correlated(rng, 1000, 10, 1, 1).cumsum(0))
    return Gappy(prices, _at_random(prices, rng), _IN_ORDER)


def _shares(rng: Generator) -> Gappy:
    parts = np.exp(correlated(rng, 300, 7, 3, 1) * 0.7)
    return Gappy(parts / parts.sum(1)[:, None] * 100, rng.uniform(size=parts.shape) < 0.15, {})


def _economies(rng: Generator) -> Gappy:
    rates = rng.normal(rng.normal(0.07, 0.015, (220, 1)), 0.08, (220, 55))
    unrecorded = np.where(rng.uniform(size=220) < 0.4, rng.integers(5, 40, 220), 0)
    sizes = rng.lognormal(21, 3, (220, 1)) * np.exp(rates.cumsum(1))
    return Gappy(sizes, np.greater.outer(unrecorded, range(55)), {})


def _counts(rng: Generator) -> Gappy:
    counts = rng.poisson(np.exp(2 + 2 * correlated(rng, 500, 12, 3, 0.3))).astype(float)
    return Gappy(counts, _at_random(counts, rng), {})


_LEFT, _IN_ORDER = {"censored": "left"}, {"ordered": True}
PLANTED: dict[str, Callable[[Generator], Gappy]] = {
    "dropout": _dropout,
    "beyond the range": _beyond,
    "detection limit": _detection,
    "logger": _logger,
    "prices": _prices,
    "shares": _shares,
    "economies": _economies,
    "counts": _counts,
}


def planted_holes(name: str, trial: int) -> Gappy:
    return PLANTED[name](np.random.default_rng(trial))
