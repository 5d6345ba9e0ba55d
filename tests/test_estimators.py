"""scikit-learn's conventions, the kinds of input, and every documented argument."""

import pickle
from itertools import product

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone
from sklearn.exceptions import ConvergenceWarning
from sklearn.impute import KNNImputer
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import MaxAbsScaler
from sklearn.utils.estimator_checks import parametrize_with_checks

from fsc_nb import FSC, DataWarning, FusionSubspaceClustering, SubspaceImputer, baselines
from fsc_nb._base.checks import check_seed
from fsc_nb.core.grassmann import projector_distance, random_bases
from fsc_nb.datasets import hide_entries, make_subspaces
from fsc_nb.metrics import clustering_error
from fsc_nb.paper.descent import initial_bases
from fsc_nb.sweeps import simulation


@pytest.mark.filterwarnings("ignore::UserWarning")
@parametrize_with_checks([FusionSubspaceClustering(), SubspaceImputer(), FSC()])
def test_scikit_learn_checks(estimator, check):
    check(estimator)


@pytest.mark.usefixtures("fits_once")
def test_pipeline_and_grid_search(clear):
    X, truth = clear
    pipeline = make_pipeline(SubspaceImputer(), MaxAbsScaler(), FusionSubspaceClustering(3, 3))
    assert clustering_error(truth, pipeline.fit_predict(X)) == 0
    search = GridSearchCV(FusionSubspaceClustering(rank=3), {"n_clusters": [1, 2, 3]}, cv=3)
    assert search.fit(X).best_params_ == {"n_clusters": 3}
    assert_array_equal(pickle.loads(pickle.dumps(search)).predict(X), search.predict(X))


def read_only(X):
    X = X.copy()
    X.flags.writeable = False
    return X


KINDS = {
    "list": lambda X: X.tolist(),
    "list with None": lambda X: np.where(np.isnan(X), None, X).tolist(),
    "float32": lambda X: X.astype("float32"),
    "read-only": read_only,
    "Fortran order": np.asfortranarray,
    "masked integers": lambda X: np.ma.array(np.nan_to_num(X, nan=7).astype(int), mask=np.isnan(X)),
    "DataFrame": pd.DataFrame,
    "Int64": lambda X: pd.DataFrame(X).astype("Int64"),
    "Float64": lambda X: pd.DataFrame(X).astype("Float64"),
    "objects with NA": lambda X: pd.DataFrame(X).astype("Int64").astype(object),
}


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    "fill",
    [
        lambda X: FusionSubspaceClustering(3, 3).fit(X).complete(X),
        lambda X: SubspaceImputer().fit_transform(X),
    ],
    ids=["complete", "imputer"],
)
@pytest.mark.usefixtures("fits_once")
def test_kinds_of_input(clear, kind, fill):
    X = (100 * clear[0]).round() + 0.0
    given = KINDS[kind](X.copy())
    assert_allclose(fill(given), fill(X), rtol=1e-4, atol=1e-2)
    assert str(given) == str(KINDS[kind](X)) and pd.DataFrame(given).equals(
        pd.DataFrame(KINDS[kind](X))
    )


@pytest.mark.usefixtures("fits_once")
def test_a_frame_comes_back_as_a_frame(clear):
    X = pd.DataFrame(clear[0], index=np.arange(90)[::-1] * 2).add_prefix("c")
    results = FusionSubspaceClustering(3, 3).fit(X).complete(X, return_std=True)
    for result in *results, SubspaceImputer().set_output(transform="pandas").fit_transform(X):
        assert result.index.equals(X.index) and result.columns.equals(X.columns)


@pytest.mark.parametrize(
    "settings",
    [
        {"lam": 0},
        {"lam": 2.5},
        {"refine": False},
        {"affine": True},
        {"n_jobs": -1},
        {"tol": 1e-4},
        {"rank": "auto"},
        {"random_state": np.random.RandomState(0)},
        {"random_state": np.random.default_rng(0)},
        *({"n_clusters": "auto", "criterion": c} for c in ("spectrum", "aic", "bic")),
    ],
    ids=lambda settings: " ".join(settings),
)
def test_arguments(clear, settings):
    model = FusionSubspaceClustering(3, 3).set_params(**settings).fit(clear[0])
    assert clustering_error(clear[1], model.labels_) == 0
    assert model.lam_ == settings.get("lam", model.lam_) and model.ranks_.tolist() == [3, 3, 3]
    if "criterion" in settings:
        assert max(model.cluster_scores_, key=model.cluster_scores_.get) == 3


@pytest.mark.parametrize("method", ["paper", "weighted"])
def test_a_random_start_repeats_for_a_seed(clear, method):
    first, again, other = (
        FusionSubspaceClustering(3, 3, method=method, random_state=seed).fit(clear[0])
        for seed in (0, 0, 1)
    )
    assert_array_equal(first.affinity_matrix_, again.affinity_matrix_)
    assert not np.allclose(first.affinity_matrix_, other.affinity_matrix_)
    assert first.n_iter_ == len(first.history_) - 1 and first.subspaces_[0].shape == (30, 3)


@pytest.mark.parametrize("seed", [lambda: 0, lambda: np.random.default_rng(0)], ids=["int", "rng"])
def test_no_start_shares_the_draws_of_the_data(seed):
    X, _, true = make_subspaces(return_subspaces=True, random_state=seed())
    starts = [random_bases(80, 100, 5, seed()), initial_bases(X, 5, rng=check_seed(seed()))]
    starts += [initial_bases(X, 5, kind, seed()) for kind in ("random", "orthogonal", "close")]
    for start, basis in product(starts, true):
        assert projector_distance(start, basis).min() > 8  # of 10


@pytest.mark.parametrize("criterion", ["spectrum", "bic"])
@pytest.mark.filterwarnings("error")
def test_the_weighted_method_finds_k_and_the_ranks(criterion):
    X, truth, _ = simulation(0, 0.7)
    model = FusionSubspaceClustering(rank=5, method="weighted", criterion=criterion, random_state=0)
    assert clustering_error(truth, model.fit_predict(X)) == 0
    assert model.set_params(n_clusters=4, rank="auto").fit(X).ranks_.tolist() == [5, 5, 5, 5]


@pytest.mark.parametrize("method", ["adaptive", "paper", "weighted"])
def test_max_iter_and_verbose(clear, method, capsys):
    model = FusionSubspaceClustering(3, 3, method=method, max_iter=1)
    with pytest.warns(ConvergenceWarning, match="Raise max_iter"):
        model.fit(clear[0])
    assert model.n_iter_ == 1 and capsys.readouterr() == ("", "")
    model.set_params(max_iter=200, verbose=True).fit(clear[0])
    assert "fusion" in capsys.readouterr().err


@pytest.mark.parametrize("keep", [False, True])
@pytest.mark.parametrize("indicate", [False, True])
def test_imputer_has_the_columns_of_knn_imputer(clear, keep, indicate):
    X = pd.DataFrame(clear[0][:, :6]).add_prefix("c").assign(empty=np.nan, full=1.5)
    settings = {"keep_empty_features": keep, "add_indicator": indicate}
    with pytest.warns(DataWarning, match="'empty'"):
        ours = SubspaceImputer(**settings).set_output(transform="pandas").fit_transform(X)
    theirs = KNNImputer(**settings).fit_transform(X)
    assert_array_equal(ours.iloc[:, 6:], theirs[:, 6:])
    flags = [f"missingindicator_{name}" for name in X.columns[:7]] * indicate
    assert ours.columns.tolist() == [name for name in X if keep or name != "empty"] + flags


def test_imputer_ignores_units_and_takes_another_mark(clear, capsys):
    X, units = clear[0], 2.0 ** np.arange(-15, 15)
    expected = SubspaceImputer().fit_transform(X)
    assert_allclose(SubspaceImputer(n_jobs=2).fit_transform(X * units) / units, expected)
    marked = SubspaceImputer(missing_values=-999, verbose=True)
    assert_allclose(marked.fit_transform(np.nan_to_num(X, nan=-999)), expected)
    assert_allclose(SubspaceImputer(missing_values=pd.NA).fit_transform(X), expected)
    assert "models" in capsys.readouterr().err


@pytest.mark.parametrize("name", baselines.__all__)
def test_baselines_share_the_interface(clear, name):
    model = clone(getattr(baselines, name)(n_clusters=3, random_state=0))
    model.set_params(**{"rank": 3} if "rank" in model.get_params() else {})
    X = pd.DataFrame(np.vstack([clear[0], np.full(30, np.nan)]))
    found = model.fit_predict(X)
    assert found[-1] == -1 and clustering_error(clear[1], found[:-1]) < 0.05
    with pytest.raises(ValueError, match="fewer clusters"):
        model.fit(X[:2])


def test_hiding_entries_keeps_a_mask():
    assert np.isnan(hide_entries(np.ma.array(np.eye(3), mask=np.eye(3)), 1)).trace() == 3


def test_the_default_fit_and_its_fills_repeat_exactly(clear):
    "The fixture `fits_once` rests on this."
    X = clear[0][:45, :12]
    one, other = (FusionSubspaceClustering().fit(X) for _ in range(2))
    assert_array_equal(one.affinity_matrix_, other.affinity_matrix_)
    assert_array_equal(one.complete(X, return_std=True), other.complete(X, return_std=True))
