"""Bounds on the error, from a few draws of each case. `make results` measures them in full."""

from functools import partial

import numpy as np
import pytest
from sklearn.datasets import load_digits
from sklearn.impute import KNNImputer

from experiments.ablation import replaced
from experiments.accuracy import CASES, enough_observed
from experiments.common import label_sweep
from experiments.planted import union
from fsc_nb import FSC, FusionSubspaceClustering, SubspaceImputer
from fsc_nb.adaptive.algorithm import refine_partition
from fsc_nb.datasets import hide_entries, make_subspaces
from fsc_nb.metrics import completion_error
from fsc_nb.sweeps import simulation, sweep

pytestmark = pytest.mark.long

DEFAULT = {"default": FusionSubspaceClustering()}
MOST_ERROR = {  # in percent
    "p = 1": 0.5,
    "p = 0.5": 0.5,
    "p = 0.4": 0.5,
    "p = 0.3": 1.5,
    "50 rows a cluster, p = 0.2": 1,
    "K = 20, p = 0.5": 0.5,
    "d = 10": 1,
    "r = 10": 1,
    "σ = 1, p = 0.5": 2,
    "15, 30, 60 and 200 rows, p = 0.5": 1,
}


@pytest.mark.parametrize("name", MOST_ERROR)
def test_simulations(name):
    assert label_sweep(DEFAULT, [CASES[name][1]], trials=4).error.mean() <= MOST_ERROR[name]


@pytest.mark.parametrize(
    "method, observed, most",
    [("paper", 1, 2), ("paper", 0.5, 4), ("paper", 0.4, 13)]
    + [("weighted", 1, 0.5), ("weighted", 0.5, 0.5), ("weighted", 0.4, 2), ("weighted", 0.3, 25)],
)
def test_the_papers_objective(method, observed, most):
    models = {lam: FusionSubspaceClustering(method=method, lam=lam) for lam in ("auto", 0)}
    errors = label_sweep(models, [{"observed": observed}], trials=4).groupby("method").error.mean()
    assert errors["auto"] <= most and errors["auto"] <= errors[0] / 2


def test_the_printed_method_with_full_data():
    assert label_sweep({"FSC": FSC()}, [{}], trials=8).error.mean() < 2


def test_the_weighted_method_fills_from_accurate_subspaces():
    weighted = {"weighted": FusionSubspaceClustering(method="weighted")}
    fits = sweep(weighted, [{"observed": 0.7}, {"observed": 0.5}], trials=2, errors="raise")
    assert (fits.fill_error < [1e-3, 1e-3, 0.15, 0.15]).all()


@pytest.mark.parametrize("d, rank, rows", [(30, 2, 60), (30, 10, 20), (100, 5, 100), (300, 5, 20)])
def test_the_rule_of_thumb_for_enough_entries(d, rank, rows):
    shape, p = {"n_features": d, "rank": rank, "n_rows": rows}, enough_observed(d, rank, rows)
    assert label_sweep(DEFAULT, [shape | {"observed": p}], trials=2).error.mean() <= 1


@pytest.mark.parametrize("K", [1, 2, 4, 8])
def test_finds_the_number_of_clusters(K):
    settings = [{"n_clusters": K, "n_rows": 40, "observed": 0.5, "noise": s} for s in (0, 0.1)]
    table = label_sweep(DEFAULT, settings, trials=2, tell=())
    assert (table.found == K).all() and table.error.mean() <= 2


@pytest.mark.parametrize(
    "case",
    ["6 of rank 3 in 30 columns", "tilted by 0.1", "unequal ranks and sizes", "strong noise"],
)
def test_finds_unions_that_leave_no_gap(case):
    table = label_sweep(DEFAULT, [{"case": case}], trials=1, data=union, tell=())
    assert (table.found == table.clusters).all() and table.error.max() <= 3


def test_scarce_entries_need_the_further_attempts():
    once = replaced(refinement=partial(refine_partition, restart=False))
    case = [{"case": "100 rows a cluster, 12% observed"}]
    errors = label_sweep(DEFAULT | {"once": once}, case, union, 2).groupby("method").error.mean()
    assert errors["default"] <= 6 and errors["once"] > 15


def test_finds_unequal_dimensions():
    X = simulation(0, 0.6, rank=[2, 4, 6, 8], n_rows=60, noise=0.05)[0]
    assert sorted(FusionSubspaceClustering().fit(X).ranks_) == [2, 4, 6, 8]


def test_a_generous_rank_is_harmless():
    generous = {"rank 10": FusionSubspaceClustering(rank=10)}
    assert (
        label_sweep(generous, [{"observed": 0.5}], trials=3, tell=["n_clusters"]).error.mean() <= 2
    )


def test_completes_exact_data_exactly():
    truth = make_subspaces(n_rows=50, random_state=0)[0]
    X = hide_entries(truth, 0.5, random_state=0)
    assert completion_error(truth, FusionSubspaceClustering(4, 5).fit(X).complete(X), X) <= 1e-6


def test_intervals_cover():
    truth = make_subspaces(n_rows=50, noise=0.3, random_state=0)[0]
    X = hide_entries(truth, 0.5, random_state=0)
    filled, std = FusionSubspaceClustering(4, 5).fit(X).complete(X, return_std=True)
    assert 0.85 <= (np.abs(filled - truth) <= 1.645 * std)[np.isnan(X)].mean() <= 0.95
    assert (std[~np.isnan(X)] == 0).all()


def test_imputer_beats_neighbours_on_digits():
    truth = load_digits().data
    X = hide_entries(truth, 0.7, random_state=0)
    ours, knn = (
        completion_error(truth, m.fit_transform(X), X) for m in (SubspaceImputer(), KNNImputer())
    )
    assert ours <= 0.95 * knn
