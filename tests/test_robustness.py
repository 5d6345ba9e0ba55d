"""What must not change the result, and awkward tables that must not break it."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.exceptions import ConvergenceWarning

from fsc_nb import DataWarning, FusionSubspaceClustering, SubspaceImputer, fusion_path
from fsc_nb.datasets import hide_entries, make_subspaces
from fsc_nb.metrics import clustering_error


@pytest.fixture(autouse=True)
def only_our_warnings(recwarn):
    "No warning may leak from a library."
    yield
    assert {w.category for w in recwarn} <= {DataWarning, ConvergenceWarning}


def labels(X, K=3, rank=3, **settings):
    model = FusionSubspaceClustering(K, rank, **settings).fit(X)
    assert set(model.labels_) == set(range(K))
    assert np.isfinite(model.complete(X, return_std=True)).all()
    return model.labels_


@pytest.mark.parametrize("shared", [0, 10], ids=["overlap graph", "whitened graph"])
def test_order_scale_and_threads_do_not_matter(clear, shared):
    X, rng = clear[0] + shared, np.random.default_rng(0)
    rows, columns, expected = rng.permutation(90), rng.permutation(30), labels(X, rank=4)
    assert clustering_error(clear[1], expected) == 0
    assert clustering_error(expected[rows], labels(X[rows], rank=4)) == 0
    for changed in X[:, columns], X * 1e-8, X * 1e8:
        assert clustering_error(expected, labels(changed, rank=4)) == 0
    assert_array_equal(expected, labels(X, rank=4, n_jobs=2))


def test_one_column_in_other_units_does_not_decide(clear):
    X, truth = clear
    assert clustering_error(truth, labels(X * np.r_[1e6, 1e-6, np.ones(28)])) == 0


@pytest.mark.parametrize("K", [1, 2, 7, 30, 90])
def test_gives_exactly_the_clusters_asked_for(clear, K):
    assert len(set(labels(clear[0], K))) == K


def test_a_graph_in_more_pieces_than_clusters():
    X, truth = make_subspaces(4, 40, 2, random_state=0)
    X[truth[:, None] != np.arange(40) // 10] = np.nan  # clusters share no observed column
    assert clustering_error(truth, labels(X, 4, 2)) == 0
    found = labels(X, 2, 2)
    assert all(len(set(found[truth == k])) == 1 for k in range(4))


def test_duplicate_and_zero_rows(clear):
    X, truth = clear
    found = labels(np.vstack([X, np.repeat(X[:2], 30, axis=0), np.zeros((5, 30))]))
    assert clustering_error(truth, found[:90]) == 0
    assert_array_equal(found[90:150], np.repeat(found[:2], 30))


def test_outliers_get_low_scores_and_no_cluster(clear):
    X = np.vstack([clear[0], 3 * np.random.default_rng(0).normal(size=(10, 30))])
    model = FusionSubspaceClustering(3, 3).fit(X)
    assert clustering_error(clear[1], model.labels_[:90]) == 0
    assert set(np.argsort(model.score_samples(X))[:10]) == set(range(90, 100))


def test_entries_missing_in_runs():
    X, truth = make_subspaces(n_rows=40, random_state=0)
    assert clustering_error(truth, labels(hide_entries(X, 0.6, 10, random_state=0), 4, 5)) == 0


def test_parallel_affine_subspaces():
    rng = np.random.default_rng(0)
    truth, directions, offsets = (
        np.arange(90) % 3,
        rng.normal(size=(2, 20)),
        rng.normal(size=(3, 20)),
    )
    full = rng.normal(size=(90, 2)) @ directions + offsets[truth] + 100
    X = hide_entries(full, 0.8, random_state=0)
    model = FusionSubspaceClustering(3, 2, affine=True).fit(X)
    assert clustering_error(truth, model.labels_) == 0 and model.ranks_.tolist() == [2, 2, 2]
    for k, (basis, offset) in enumerate(zip(model.subspaces_, model.offsets_, strict=True)):
        moved = full[model.labels_ == k] - offset
        assert_allclose(moved @ basis @ basis.T, moved, atol=1e-3)


SEEDS = [pytest.param(seed, marks=[pytest.mark.long] * (seed >= 20)) for seed in range(60)]


@pytest.mark.parametrize("seed", SEEDS)
def test_any_shape_mask_and_scale(seed):
    rng = np.random.default_rng(seed)
    n, d = rng.choice([1, 2, 3, 6, 25, 60]), rng.choice([2, 3, 8, 40])
    kinds = rng.normal(size=(n, d)), rng.integers(2, size=(n, d)), np.ones((n, d)), np.zeros((n, d))
    X = hide_entries(
        kinds[seed % 4] * 10.0 ** rng.integers(-8, 9), rng.choice([0.2, 0.6, 1]), 1, rng
    )
    X[0, :2] = kinds[seed % 4][0, :2]
    seen, empty = ~np.isnan(X), np.isnan(X).all(1)
    K = rng.choice([0, min(3, (~empty).sum())]) or "auto"
    method, affine = (
        ["paper", "adaptive", "weighted", "adaptive", "adaptive"][seed % 5],
        bool(rng.integers(2)),
    )
    model = FusionSubspaceClustering(K, method=method, affine=affine, random_state=0).fit(X)

    assert_array_equal(model.labels_ == -1, empty)
    assert set(model.labels_[~empty]) == set(range(model.n_clusters_))
    assert K in ("auto", model.n_clusters_)
    assert_allclose(model.predict_proba(X).sum(1), 1)
    assert np.isfinite([model.score(X), model.bic(X), *model.score_samples(X)]).all()
    for basis in model.subspaces_:
        assert_allclose(basis.T @ basis, np.eye(basis.shape[1]), atol=1e-8)
    for filled in model.complete(X), SubspaceImputer(keep_empty_features=True).fit_transform(X):
        assert np.isfinite(filled).all() and filled[seen].tobytes() == X[seen].tobytes()
    path = fusion_path(X[~empty], 1, method, random_state=0)
    assert path.n_clusters[-1] == 1 and np.isfinite([path.aic, path.bic]).all()
