"""`FSC`: its defaults are the paper's method, and each argument does what it says."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from sklearn.exceptions import ConvergenceWarning, NotFittedError

from fsc_nb import FSC, DataWarning
from fsc_nb.core.grassmann import orthonormalize, pairwise_distances, projector_distance
from fsc_nb.datasets import hide_entries, make_subspaces
from fsc_nb.metrics import clustering_error, completion_error
from fsc_nb.paper.completion import complete_from_subspaces
from fsc_nb.paper.descent import SOLVERS
from fsc_nb.paper.gradient import gradient
from fsc_nb.paper.problem import fit_term, neighbour_weights, objective

FULL, TRUTH, BASES = make_subspaces(3, 20, 2, 10, return_subspaces=True, random_state=0)
X, TRUE_START = hide_entries(FULL, 0.8, random_state=0), np.array(BASES)[TRUTH]
START = orthonormalize(np.random.default_rng(1).normal(size=(30, 20, 2)))


def fsc(**arguments):
    return FSC(3, 2, random_state=0).set_params(**arguments)


def test_the_defaults_step_against_the_gradient_of_the_printed_objective():
    model = fsc(init=START, max_iter=1)
    with pytest.warns(ConvergenceWarning, match="Raise max_iter"):
        model.fit(X)
    slope, first = gradient(START, X, 1e-3), 1 / (np.nansum(X**2, axis=1).max() + 30e-3)
    steps = (orthonormalize(START - first / 2**halvings * slope) for halvings in range(10))
    assert any(np.allclose(model.bases_, U) for U in steps)
    assert_allclose(model.history_, [objective(U, X, 1e-3) for U in (START, model.bases_)])
    pairs = ~np.eye(30, dtype=bool)
    assert_allclose(model.similarity_[pairs], 1 / pairwise_distances(model.bases_)[pairs])


@pytest.mark.parametrize("solver", SOLVERS)
def test_every_solver_fuses_each_cluster_under_true_weights(solver):
    weights = 0.1 * (TRUTH[:, None] == TRUTH)
    model = fsc(solver=solver, weights=weights, lam=0.3, unit_rows=True, tol=1e-5, max_iter=3000)
    assert clustering_error(TRUTH, model.fit_predict(FULL)) == 0
    assert projector_distance(model.bases_, TRUE_START).max() < 1e-2


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
def test_a_row_with_fewer_entries_than_the_rank_does_no_harm(solver):
    sparse_row = X.copy()
    sparse_row[0] = np.r_[1.0, np.full(19, np.nan)]
    model = fsc(solver=solver, lam=0.05, max_iter=40).fit(sparse_row)
    assert np.isfinite(model.complete(sparse_row)).all()
    assert model.history_[-1] < model.history_[0] / 2


@pytest.mark.parametrize("init", ["random", "orthogonal", "close", "rows"])
def test_a_named_start_repeats_for_a_seed(init):
    first, again, other = (fsc(init=init, random_state=s).fit(FULL).bases_ for s in (0, 0, 1))
    assert_array_equal(first, again)
    assert not np.allclose(first, other)


def test_given_bases_and_weights_are_used_and_left_unchanged():
    start, weights = 3 * TRUE_START, np.triu(np.ones((30, 30)))
    model = fsc(init=start, weights=weights, ridge=0.1).fit(X)
    assert_allclose(model.history_[0], objective(start, X, 5e-4, ridge=0.1))
    assert_array_equal(start, 3 * TRUE_START)
    assert_array_equal(weights, np.triu(np.ones((30, 30))))
    as_sparse = fsc(init=start, weights=sparse.csr_array(weights), ridge=0.1).fit(X)
    assert_allclose(as_sparse.history_, model.history_)


@pytest.mark.parametrize("solver", ["gradient", "mm"])
@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
def test_a_weight_function_lowers_its_concave_penalty(solver):
    def concave(U):
        return fit_term(U, FULL) + 2 / 2 * np.log1p(pairwise_distances(U)).sum()

    seen = []
    model = fsc(solver=solver, lam=2, init=START, tol=0)
    model.set_params(weights=lambda D: seen.append(D) or 1 / (1 + D))
    bases = [START] + [model.set_params(max_iter=n).fit(FULL).bases_ for n in (1, 2, 3)]
    assert (np.diff([concave(U) for U in bases]) < 0).all()
    assert_allclose(seen[-1], pairwise_distances(bases[-2]), atol=1e-10)


def test_a_solver_of_ones_own():
    def stay(U, X, lam, weights, ridge):
        while True:
            yield U, objective(U, X, lam, weights, ridge)

    assert_allclose(fsc(solver=stay, init=START).fit(X).bases_, START)


def test_the_cut_and_the_floor():
    assert (fsc(n_neighbors=3).fit(X).similarity_ > 0).sum() <= 2 * 3 * 30
    assert fsc(floor=3.5).fit(X).similarity_.max() == 1 / 3.5


def test_unit_rows_make_the_lengths_irrelevant():
    lengths = np.geomspace(1e-6, 1e6, 30)[:, None]
    one, other = (fsc(unit_rows=True).fit(rows).similarity_ for rows in (X, X * lengths))
    assert_allclose(one, other, rtol=1e-6)


def test_complete_and_predict():
    frame = pd.DataFrame(X, index=range(60, 0, -2)).add_prefix("c")
    model = fsc(solver="momentum", lam=1, weights=neighbour_weights(X), ridge=0.04, unit_rows=True)
    filled = pickle.loads(pickle.dumps(model.fit(frame))).complete(frame)
    assert filled.where(frame.notna()).equals(frame)
    assert completion_error(FULL, filled, X) < 0.3
    assert_array_equal(model.predict(frame[::-3]), model.labels_[::-3])
    assert_allclose(model.complete(frame[::-3]), filled[::-3])
    with pytest.raises(ValueError, match="Pass the columns that fit saw"):
        model.complete(frame.iloc[:, ::-1])
    with pytest.raises(NotFittedError):
        fsc().complete(X)


def test_the_fitted_rows_are_filled_from_their_own_clusters():
    model = fsc().fit(hard := hide_entries(FULL, 0.4, random_state=0))
    assert (model.predict(hard) != model.labels_).any()
    expected = complete_from_subspaces(hard, model.labels_, model.subspaces_)
    assert_array_equal(model.complete(np.asfortranarray(hard)), expected)


@pytest.mark.parametrize(
    "arguments, message",
    [
        ({"n_clusters": 31}, "Ask for fewer"),
        ({"rank": 20}, "rank of at most 19"),
        ({"rank": "auto"}, "whole number"),
        ({"lam": -1}, "lam=-1"),
        ({"ridge": np.nan}, "ridge=nan"),
        ({"floor": 0}, "positive"),
        ({"n_neighbors": 0}, "n_neighbors=0"),
        ({"solver": "newton"}, "'gradient'"),
        ({"init": "zeros"}, "init='zeros'"),
        ({"init": START[:5]}, r"\(30, 20, 2\)"),
        ({"init": 0 * START}, "independent columns"),
        ({"weights": np.ones((5, 5))}, r"\(30, 30\)"),
        ({"weights": "neighbours"}, "matrix of numbers"),
        ({"weights": lambda D: -D}, "negative"),
    ],
    ids=lambda value: " ".join(value) if isinstance(value, dict) else "",
)
def test_a_bad_argument_is_named_and_leaves_the_last_fit(arguments, message):
    model = fsc(tol=0.1).fit(X)
    before = model.bases_
    with pytest.raises(ValueError, match=message):
        model.set_params(**arguments).fit(X)
    assert model.bases_ is before


def test_empty_rows_and_columns():
    with pytest.warns(DataWarning, match=r"row\(s\) 30"):
        model = fsc().fit(longer := np.vstack([X, np.full(20, np.nan)]))
    assert set(model.labels_[:30]) == {0, 1, 2}
    assert model.labels_[30] == model.predict(longer)[30] == -1
    assert np.isnan(model.complete(longer)).sum(1).tolist() == [0] * 30 + [20]
    with pytest.warns(DataWarning, match=r"column\(s\) 20"):
        fsc().fit(np.column_stack([X, np.full(30, np.nan)]))
