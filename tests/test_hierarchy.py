"""The tree that comes with a fit, and the models at its other levels."""

import pickle
from pathlib import Path

import dask.array as da
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from sklearn.datasets import make_blobs

from fsc_nb import FusionSubspaceClustering
from fsc_nb.datasets import hide_entries
from fsc_nb.metrics import clustering_error


def pairs(n):
    "Six blobs in three pairs, with a tenth hidden."
    blob = np.arange(n) % 6
    centres = np.hstack([np.tile(9 * np.eye(3), 2).repeat(2, 0), np.tile([[0], [3.5]], (3, 4))])
    X = np.random.default_rng(0).normal(centres[blob])
    return hide_entries(X, 0.9, random_state=0), blob


def nested(coarse, fine):
    return ((pd.crosstab(fine, coarse) > 0).sum(axis=1) == 1).all()


def test_levels_are_nested_and_leave_the_model_alone():
    X, blob = pairs(240)
    model = FusionSubspaceClustering(3).fit(X)
    before = pickle.dumps(model)
    levels = {K: model.with_clusters(K, X) for K in (1, 2, 3, 6, 9)}
    assert pickle.dumps(model) == before
    assert [level.n_clusters_ for level in levels.values()] == list(levels)
    labels = [level.labels_ for level in levels.values()]
    assert all(map(nested, labels, labels[1:]))
    assert clustering_error(model.labels_, levels[3].labels_) == 0
    assert clustering_error(blob, levels[6].predict(X)) < 0.05
    assert_array_equal(levels[2].with_clusters(6, X).labels_, levels[6].labels_)
    assert not np.isnan(pickle.loads(pickle.dumps(levels[6])).complete(X)).any()


@pytest.mark.parametrize("settings", [{}, {"method": "weighted", "rank": 3}])
def test_subspaces_are_joined_and_split(clear, settings):
    X = np.vstack([clear[0], np.full(30, np.nan), clear[0][0]])
    with pytest.warns(UserWarning, match="Nothing is observed"):
        model = FusionSubspaceClustering(3, random_state=0, **settings).fit(X)
    two, five = (model.with_clusters(K, X).labels_ for K in (2, 5))
    assert nested(two, model.labels_) and nested(model.labels_, five)
    assert two[90] == five[90] == -1 and (two.max(), five.max()) == (1, 4)


def test_one_cluster_still_has_a_best_split():
    X = np.random.default_rng(0).normal(size=(200, 3)) * [5, 1, 1]
    model = FusionSubspaceClustering().fit(X)
    assert model.n_clusters_ == 1 and "The best split has" in model.finding_
    assert np.bincount(model.with_clusters(2, X).labels_).min() > 40


def test_a_large_table_in_memory_and_on_dask():
    X, blob = pairs(3000)
    model = FusionSubspaceClustering(3, random_state=0).fit(X)
    finer = model.with_clusters(6, X).labels_
    assert clustering_error(blob, finer) < 0.05
    assert_array_equal(model.with_clusters(6, da.from_array(X, chunks=(1000, -1))).labels_, finer)


def test_a_model_of_an_earlier_release():
    folder = Path(__file__).parent / "data" / "release_174b0b3"
    model = FusionSubspaceClustering.load(folder / "groups.npz")
    with np.load(folder / "expected.npz") as expected:
        finer = model.with_clusters(model.n_clusters_ + 1, expected["groups.X"])
    assert nested(model.labels_, finer.labels_) and finer.n_clusters_ == model.n_clusters_ + 1
    assert "groups of nearby rows" in model.finding_


@pytest.mark.parametrize(
    "K, rows, message",
    [(0, 30, "n_clusters=0"), (31, 30, "fewer clusters"), (2, 29, "Pass that table")],
)
def test_errors(K, rows, message):
    X = make_blobs(30, random_state=0)[0]
    with pytest.raises(ValueError, match=message):
        FusionSubspaceClustering(3).fit(X).with_clusters(K, X[:rows])
