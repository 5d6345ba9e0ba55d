"""The path that a fit keeps, and the plain tables that it must solve."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.datasets import make_moons
from sklearn.metrics import adjusted_rand_score

from experiments.plain import plain
from experiments.planted import union
from fsc_nb import FusionSubspaceClustering, fusion_path
from fsc_nb.datasets import hide_entries, make_subspaces
from fsc_nb.metrics import clustering_error

pytestmark = pytest.mark.filterwarnings("ignore::fsc_nb.DataWarning")


def planes():
    full, truth = make_subspaces(2, 14, 2, 100, noise=0.05, random_state=0)
    return hide_entries(full, 0.85, random_state=0), truth


def round_groups(sizes=(50, 50, 50)):
    truth = np.repeat(range(3), sizes)
    full = np.random.default_rng(0).normal(4 * np.repeat(np.eye(3), 3, axis=1)[truth])
    return hide_entries(full, 0.85, random_state=0), truth


def moons():
    return make_moons(400, noise=0.04, random_state=0)


EXITS = {"held-out entries": planes, "agreement": round_groups, "stability": moons}


@pytest.fixture(scope="module", params=EXITS)
def fitted(request):
    X, truth = EXITS[request.param]()
    return FusionSubspaceClustering().fit(X), X, truth, request.param


def test_each_exit_is_taken_and_named(fitted):
    model, _, truth, name = fitted
    words = {
        "held-out entries": "held-out",
        "agreement": "different starts",
        "stability": "holds up",
    }
    assert model.decided_by_ == name and clustering_error(truth, model.labels_) < 0.02
    assert [key for key in words if words[key] in model.finding_] == [name]


def test_the_path_the_tree_and_the_other_levels_agree(fitted):
    model, X, *_ = fitted
    path = model.path_
    assert (np.diff(path.lams) > 0).all() and (np.diff(path.n_clusters) <= 0).all()
    levels = dict(zip(path.n_clusters.tolist(), path.labels, strict=True))
    assert min(levels) == 1 and clustering_error(levels[model.n_clusters_], model.labels_) == 0
    for K in sorted(levels)[:4]:
        assert clustering_error(levels[K], model.hierarchy_.labels(K)) == 0
        assert clustering_error(levels[K], model.with_clusters(K, X).labels_) == 0


def test_the_path_is_saved(fitted, tmp_path):
    model = fitted[0]
    model.save(tmp_path / "model.npz")
    loaded = FusionSubspaceClustering.load(tmp_path / "model.npz")
    for other in loaded, pickle.loads(pickle.dumps(model)):
        assert_array_equal(other.path_.lams, model.path_.lams)
        assert_array_equal(other.path_.labels, model.path_.labels)
        assert other.finding_ == model.finding_


def test_rows_in_another_order_are_refused(fitted):
    model, X, *_ = fitted
    with pytest.raises(ValueError, match="another order"):
        model.with_clusters(3, X[::-1])


def test_the_plot_shows_the_path_where_it_decided(fitted):
    model, X, _, name = fitted
    assert any(ax.get_xlabel() == "λ" for ax in model.plot(X).axes) == (name != "stability")


def test_a_constant_column_changes_nothing(fitted):
    model, X, *_ = fitted
    other = FusionSubspaceClustering().fit(np.insert(X, 1, 7.3, axis=1))
    assert_array_equal(other.labels_, model.labels_)
    assert_allclose(other.path_.lams, model.path_.lams, rtol=1e-2)
    assert model.graph_ == "kernel" or other.ranks_.tolist() == model.ranks_.tolist()


def test_a_given_lam_does_no_harm(fitted):
    _, X, truth, _ = fitted
    assert clustering_error(truth, FusionSubspaceClustering(lam=1).fit_predict(X)) < 0.02


def test_fusion_path_is_the_path_of_a_fit():
    X = planes()[0]
    own, alone = FusionSubspaceClustering(rank=2).fit(X).path_, fusion_path(X, 2)
    assert_array_equal(own.lams, alone.lams)
    assert_array_equal(own.labels, alone.labels)


@pytest.mark.parametrize("units", [1, np.geomspace(0.03, 30, 14)], ids=["even", "mixed"])
def test_planes_are_reported_with_their_ranks(units):
    model = FusionSubspaceClustering().fit(planes()[0] * units)
    assert model.ranks_.tolist() == [2, 2] and model.finding_.startswith("2 subspaces")


def test_a_large_group_beside_small_ones():
    X, truth = round_groups((280, 12, 8))
    assert adjusted_rand_score(truth, FusionSubspaceClustering().fit_predict(X)) > 0.9


def test_a_few_codes_move_no_group():
    X, truth = round_groups()
    X[[3, 60, 120], [0, 4, 8]] = -999
    assert adjusted_rand_score(truth, FusionSubspaceClustering().fit_predict(X)) > 0.9


def test_rows_that_are_listed_twice_are_no_groups():
    rng = np.random.default_rng(0)
    full = rng.lognormal(rng.normal(4, 1, 50) + rng.normal(size=(80, 1)), 0.6)
    X = hide_entries(np.vstack([full, full[:25]]), 0.97, random_state=0)
    assert FusionSubspaceClustering().fit(X).n_clusters_ == 1


@pytest.mark.parametrize("seed", [0, 102])  # on the second, a piece empties in annealing
def test_subspaces_that_nearly_coincide(seed):
    X, truth, rank = union(seed, "tilted by 0.1")
    assert clustering_error(truth, FusionSubspaceClustering(4, rank).fit_predict(X)) <= 0.03


@pytest.mark.long
def test_plain_tables():
    solved = [
        adjusted_rand_score(truth, FusionSubspaceClustering().fit_predict(X)) >= best - 0.1
        for X, truth, _, best in map(plain, range(25))
    ]
    assert np.mean(solved) >= 0.88
