"""Plain mixtures of Gaussians with a known best answer, beside two peers that find K."""

import warnings
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.stats import loguniform, multivariate_normal, ortho_group
from sklearn.cluster import HDBSCAN
from sklearn.impute import KNNImputer
from sklearn.metrics import adjusted_rand_score
from sklearn.mixture import GaussianMixture
from sklearn.preprocessing import scale

from experiments.common import SEEDS, Rows, Run
from fsc_nb import FusionSubspaceClustering
from fsc_nb.core.arrays import Floats, Ints
from fsc_nb.datasets import hide_entries
from fsc_nb.sweeps import Case

KINDS = "subspaces", "affine subspaces", "round groups", "stretched groups", "one population"


class Plain(NamedTuple):
    X: Floats  # NaN where missing
    truth: Ints
    rank: int
    best: float  # the adjusted Rand index that the true parameters reach


def _gaussians(
    rng: np.random.Generator, kind: str, K: int, d: int, rank: int
) -> tuple[Floats, Floats]:
    "The (K, d) means and (K, d, d) covariances of a table of this kind."
    shapes = (W := rng.normal(size=(K, d, rank))) @ W.mT
    if kind.endswith("subspaces"):
        noise = loguniform.rvs(0.01, 0.3, random_state=rng) ** 2
        means = rng.normal(size=(K, d)) if kind.startswith("affine") else np.zeros((K, d))
        return means, shapes / rank + noise * np.eye(d)
    distance = rng.uniform(4.5, 9) * max(d / 20, 1) ** 0.25
    stretch = 0 if kind == "round groups" else rng.uniform(1, 3) ** 2 / d
    corners = ortho_group.rvs(d, random_state=rng)[:K]
    return distance / np.sqrt(2) * corners, np.eye(d) + stretch * shapes


def _draw(rng: np.random.Generator, kind: str) -> Plain:
    d, extra = loguniform.rvs([6, 100], [80, 600], random_state=rng).round().astype(int)
    K, observed = 1 if kind == KINDS[-1] else int(rng.integers(2, 7)), rng.uniform(0.6, 1)
    rank = int(rng.integers(min(5, int(d * observed / 3)))) + 1
    shares = rng.dirichlet([rng.choice([0.5, 20])] * K)
    sizes = rng.multinomial(extra, shares) + (12 + 6 * rank if kind in KINDS[:2] else 15)
    means, covariances = _gaussians(rng, kind, K, d, rank)
    truth = rng.permutation(np.repeat(range(K), sizes))
    full = means[truth] + np.matvec(
        np.linalg.cholesky(covariances)[truth], rng.normal(size=(len(truth), d))
    )
    X = hide_entries(full, observed, random_state=rng)
    X, truth = X[kept := ~np.isnan(X).all(1)], truth[kept]

    def likeliest(x: Floats, seen: Floats) -> int:
        pairs = zip(means[:, seen], covariances[:, seen][..., seen], strict=True)
        densities = [multivariate_normal.logpdf(x[seen], *pair) for pair in pairs]
        return int(np.argmax(np.log(sizes) + densities))

    best = adjusted_rand_score(truth, list(map(likeliest, X, ~np.isnan(X))))
    moved = X + rng.uniform(5, 50) * np.nanstd(X)
    forms = X, X - np.nanmean(X, 0), moved, X * loguniform.rvs(0.03, 30, size=d, random_state=rng)
    return Plain(forms[rng.integers(4)], truth, rank, best)


def plain(trial: int) -> Plain:
    "A table of each kind in turn, on which the true parameters reach an index of 0.85."
    rng = np.random.default_rng(trial)
    tables = iter(lambda: _draw(rng, KINDS[trial % len(KINDS)]), None)
    return next(table for table in tables if table.best >= 0.85)


def plain_case(trial: int) -> Case:
    return plain(trial)[:3]


def _by_bic(table: Floats) -> Ints:
    "The best of 1 to 8 Gaussians, with any of scikit-learn's four kinds of covariance."
    grid = product(range(1, 9), ("spherical", "diag", "tied", "full"))
    fits = (GaussianMixture(K, covariance_type=kind, random_state=0).fit(table) for K, kind in grid)
    return min(fits, key=lambda fit: fit.bic(table)).predict(table)


def _solved(trial: int) -> Rows:
    (X, truth, rank, best), kind = plain(trial), KINDS[trial % len(KINDS)]
    table = KNNImputer().fit_transform(scale(X))
    with warnings.catch_warnings(action="ignore"):
        model = FusionSubspaceClustering().fit(X)
        found = {
            "told nothing": model.labels_,
            "told K": FusionSubspaceClustering(truth.max() + 1).fit_predict(X),
            "GaussianMixture": _by_bic(table),
            "HDBSCAN": HDBSCAN(10).fit_predict(table),
        }
    case = {"trial": trial, "kind": kind, "best": best, "exit": model.decided_by_}
    case |= {"as_subspaces": model.graph_ != "kernel", "ranks": np.mean(model.ranks_ == rank)}
    return [
        case | {"method": name, "ari": adjusted_rand_score(truth, labels)}
        for name, labels in found.items()
    ]


def plain_tables(run: Run) -> pd.DataFrame:
    "Thirty tables of each kind."
    return run.table(_solved, product(range(SEEDS[0], SEEDS[0] + 150)))
