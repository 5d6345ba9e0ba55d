"""What the table decides: graph, offsets, units, and whether there are clusters at all."""

import warnings
from functools import partial

import numpy as np
import pytest
from sklearn.datasets import load_digits, load_wine, make_blobs, make_circles, make_moons
from sklearn.metrics import adjusted_rand_score

from experiments.common import label_sweep
from experiments.groups import TABLES, ordinary, score
from experiments.planted import KINDS, planted
from fsc_nb import FusionSubspaceClustering
from fsc_nb.datasets import hide_entries, make_subspaces
from fsc_nb.metrics import clustering_error
from fsc_nb.sweeps import simulation

pytestmark = pytest.mark.filterwarnings("ignore::fsc_nb.DataWarning")


def fit(X, *arguments, observed=0.7, **settings):
    X = hide_entries(X, observed, random_state=0)
    return FusionSubspaceClustering(*arguments, random_state=0, **settings).fit(X)


SINGLE = {
    "noise": lambda rng, n, d: rng.normal(size=(n, d)),
    "uniform noise": lambda rng, n, d: rng.random((n, d)),
    "ellipsoid": lambda rng, n, d: rng.normal(size=(n, d)) * np.geomspace(1, 0.05, d),
    "moved ellipsoid": lambda rng, n, d: 5 + rng.normal(size=(n, d)) @ rng.normal(size=(d, d)),
}


@pytest.mark.parametrize("kind", SINGLE)
@pytest.mark.parametrize("shape", [(60, 5), (300, 2), (300, 20), (100, 300)])
@pytest.mark.parametrize("observed", [pytest.param(1, marks=pytest.mark.long), 0.7])
def test_no_groups_are_one_cluster(kind, shape, observed):
    model = fit(SINGLE[kind](np.random.default_rng(0), *shape), observed=observed)
    assert model.n_clusters_ == 1 and not model.n_clusters_in_doubt_


@pytest.mark.parametrize("columns, observed", [(2, 1), (5, 1), (30, 0.7)])
@pytest.mark.parametrize("centre", [0, 1])
def test_blobs(columns, observed, centre):
    directions = np.array([np.ones(columns), (-1) ** np.arange(columns)])
    centres = 7 * np.array([[1, 0], [2, 0], [3, 0], [2, 1]]) @ directions
    X, truth = make_blobs(320, centers=centres, random_state=0)
    model = fit(X - centre * X.mean(0), observed=observed)
    assert model.n_clusters_ == 4 and clustering_error(truth, model.labels_) < 0.05


@pytest.mark.parametrize("make", [make_moons, partial(make_circles, factor=0.4)])
def test_curved_groups(make):
    X, truth = make(300, noise=0.06, random_state=1)
    assert clustering_error(truth, fit(X, 2, observed=1).labels_) == 0


def test_two_blobs_on_either_side_of_the_origin():
    X, truth = make_blobs(200, 20, centers=2, random_state=0)
    for given in (), (2,):
        assert clustering_error(truth, fit(X - X.mean(0), *given).labels_) == 0


def test_offsets_are_found_and_can_be_ruled_out():
    X, truth = make_subspaces(3, 30, 2, 60, noise=0.02, random_state=0)
    moved = X + 3 * np.random.default_rng(0).normal(size=(3, 30))[truth]
    plain, auto, linear = fit(X), fit(moved), fit(moved, affine=False)
    assert not plain.affine_ and not plain.offsets_.any() and fit(X, affine=True).affine_
    assert auto.affine_ and auto.ranks_.tolist() == [2, 2, 2]
    assert not linear.affine_ and linear.ranks_.tolist() == [3, 3, 3]
    assert clustering_error(truth, auto.labels_) == 0


def test_mixed_units_get_a_common_scale():
    X, cultivar = load_wine(return_X_y=True)
    model = fit(X, 3)
    assert adjusted_rand_score(cultivar, model.labels_) > 0.6
    assert model.graph_ == "kernel" and model.scale_.max() > 1000 * model.scale_.min()


def test_a_whole_table_in_mixed_units_with_no_arguments():
    X, cultivar = load_wine(return_X_y=True)
    assert adjusted_rand_score(cultivar, fit(X, observed=1).labels_) > 0.6


def test_doubt_is_said_and_is_no_warning():
    X, digit = load_digits(return_X_y=True)
    with warnings.catch_warnings(action="error"):
        model = fit(X[:500])
    assert model.n_clusters_in_doubt_ and "strong" in model.finding_ and "doubt" in model.finding_
    assert adjusted_rand_score(digit[:500], model.labels_) > 0.6
    (first, labels), *others = model.partitions_.items()
    assert first == model.n_clusters_ and (labels == model.labels_).all() and len(others) >= 3
    assert all(len(set(labels)) == K for K, labels in others)
    assert (model.predict(hide_entries(X[:500], 0.7, random_state=0)) == labels).mean() >= 0.95


@pytest.mark.parametrize("kind", KINDS)
def test_tables_that_mislead_one_scaling(kind):
    frame, truth = planted(kind, 0)
    least = {"groups that touch": 0.6, "twelve yes/no answers": 0.8}.get(kind, 0.9)
    model = FusionSubspaceClustering(4 if kind == "groups that touch" else "auto")
    assert adjusted_rand_score(truth, model.fit_predict(frame)) >= least


def test_misplaced_rows_have_less_confidence():
    frame, truth = planted("groups that touch", 0)
    assert score(FusionSubspaceClustering(4), frame, truth)["confidence"] > 0.75


def test_a_clear_gap_is_no_warning(clear):
    with warnings.catch_warnings(action="error"):
        model = FusionSubspaceClustering().fit(clear[0])
    assert model.graph_ == "overlap" and model.n_clusters_ == 3


@pytest.mark.long
def test_scarce_entries_do_not_hand_subspaces_to_the_kernel():
    settings = [{"n_rows": 100, "observed": 0.2}]
    assert (
        label_sweep({"default": FusionSubspaceClustering(rank=5)}, settings, trials=3).error.max()
        < 1
    )


@pytest.mark.parametrize("unit, shift", [(1, 0), (100, 0), (1, 10)])
def test_planes_in_few_columns(unit, shift):
    errors = []
    for seed in range(4):
        X, truth = make_subspaces(2, 8, 2, 25, noise=0.02, random_state=seed)
        model = fit((X + shift) * np.r_[unit, np.ones(7)], observed=0.9)
        errors.append(clustering_error(truth, model.labels_))
    assert np.mean(errors) < 0.03


@pytest.mark.long
@pytest.mark.parametrize("setting", [{"observed": 0.25}, {"observed": 0.5, "noise": 1}])
def test_weak_groups_do_not_overrule_subspaces(setting):
    for trial in range(12):
        X = simulation(trial, **setting)[0]
        assert FusionSubspaceClustering(4, 5).fit(X).graph_ == "overlap"


def test_strong_noise_does_not_hide_subspaces():
    assert fit(make_subspaces(noise=0.7, random_state=0)[0], observed=0.5).n_clusters_ == 4


@pytest.mark.parametrize("given", [(), (3,)])
def test_few_rows_of_many_intensities(given):
    rng, truth = np.random.default_rng(0), np.arange(30) % 3
    X = rng.normal(25, 2, 1000) + 0.5 * rng.normal(size=(3, 1000))[truth]
    assert clustering_error(truth, fit(X + rng.normal(size=X.shape), *given).labels_) == 0


@pytest.mark.parametrize("columns", [2000, 12_000])
def test_few_rows_on_wide_planes(columns):
    X, truth = make_subspaces(2, columns, 2, 15, noise=0.01, random_state=0)
    model = fit(X, observed=0.9)
    assert clustering_error(truth, model.labels_) == 0 and model.ranks_.tolist() == [2, 2]


def test_a_large_table_of_blobs():
    X, truth = make_blobs(6000, centers=[[2] * 8, [6] * 8, [10] * 8], random_state=0)
    model = fit(X)
    assert model.graph_ == "kernel" and clustering_error(truth, model.labels_) < 0.01


def test_the_suite(data):
    data("groups")
    scores = [
        [score(FusionSubspaceClustering(K), X, classes)["ari"] for K in (classes.max() + 1, "auto")]
        for X, classes in map(ordinary, range(len(TABLES)))
    ]
    assert (np.mean(scores, axis=0) >= [0.63, 0.56]).all()
