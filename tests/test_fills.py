"""Fills that a person would accept, by way of the imputer and of `complete`."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.datasets import load_wine
from sklearn.impute import KNNImputer

from experiments.completion import gappy, peers
from fsc_nb import FusionSubspaceClustering, SubspaceImputer
from fsc_nb.datasets import hide_entries, make_subspaces
from fsc_nb.metrics import completion_error

pytestmark = [
    pytest.mark.filterwarnings("ignore::fsc_nb.DataWarning"),
    pytest.mark.usefixtures("fits_once"),
]
WAYS = {
    "imputer": lambda X: SubspaceImputer().fit(X).transform(X, return_std=True),
    "complete": lambda X: FusionSubspaceClustering().fit(X).complete(X, return_std=True),
}


@pytest.fixture(params=WAYS)
def fill(request):
    return WAYS[request.param]


def correlated(n, d, noise=0.3, rank=3):
    rng = np.random.default_rng(0)
    return rng.normal(size=(n, rank)) @ rng.normal(size=(rank, d)) + noise * rng.normal(size=(n, d))


def hidden(truth, observed=0.8):
    return hide_entries(truth, observed, random_state=0)


def error(truth, filled, X):
    "The root mean square on the holes, in standard deviations of each column."
    return np.sqrt(np.mean(((filled - truth) / truth.std(0))[np.isnan(X)] ** 2))


def test_rainfall_is_never_negative(fill):
    truth = np.maximum(correlated(400, 12), 0) ** 2
    filled = fill(X := hidden(truth))[0]
    assert filled.min() >= 0 and error(truth, filled, X) < 0.6


def test_yes_and_no_stay_between_0_and_1(fill):
    truth = correlated(400, 12)
    truth[:, :4] = truth[:, :4] > 0.5
    filled = fill(X := hidden(truth))[0][:, :4]
    assert filled.min() >= 0 and filled.max() <= 1
    assert (filled.round() == truth[:, :4])[np.isnan(X[:, :4])].mean() > 0.85


def test_merged_batches(fill):
    truth = correlated(600, 24) + np.tanh(correlated(600, 24, rank=2))
    X = np.where(np.arange(600)[:, None] % 4 == np.arange(24) // 6, np.nan, truth)
    filled, std = fill(X)
    assert error(truth, filled, X) < error(truth, KNNImputer().fit_transform(X), X)
    assert 0.85 < (np.abs(filled - truth) < 1.645 * std)[np.isnan(X)].mean() < 0.95


def test_a_typing_error_spoils_nothing(fill):
    truth = 50 + correlated(300, 10)
    X, wrong = hidden(truth), hidden(truth)
    wrong[row := np.flatnonzero(~np.isnan(X[:, 0]))[0], 0] = 99999
    clean, spoiled = fill(X)[0], fill(wrong)[0]
    assert spoiled[row, 0] == 99999
    for columns in slice(1), slice(None):
        errors = [error(truth[:, columns], F[:, columns], X[:, columns]) for F in (clean, spoiled)]
        assert errors[1] < 1.1 * errors[0]


def test_heavy_tails_are_no_worse_than_the_mean(fill):
    rng = np.random.default_rng(0)
    truth = np.exp(0.7 * correlated(500, 20, 1.5, 2)) * (rng.random((500, 20)) < 0.3)
    X = hidden(truth, 0.7)
    assert error(truth, fill(X)[0], X) < 1.02 * error(truth, np.nanmean(X, axis=0), X)


def test_one_value_a_row_gives_the_column_means(fill):
    X = np.where(np.arange(120)[:, None] % 4 == np.arange(4), 50 + correlated(120, 4), np.nan)
    filled, std = fill(X)
    assert_allclose(filled, np.where(np.isnan(X), np.nanmean(X, axis=0), X))
    assert_allclose(std, np.isnan(X) * np.nanstd(X, axis=0))


def test_unmeasured_rows_get_ordinary_values_and_wide_intervals(fill):
    measured = correlated(150, 4, rank=1) * [5, 2, 14, 400] + [44, 17, 200, 4200]
    X = np.column_stack([np.arange(150) % 50 + 1, measured])
    X[1::25, 1:] = np.nan
    (filled, std), spread = (A[1::25, -1] for A in fill(X)), measured[:, -1].std()
    assert np.abs(filled - 4200).max() < spread / 2 and std.min() > 0.7 * spread


@pytest.mark.parametrize(
    "shape", [{"n_rows": 40}, {"n_clusters": 1, "n_rows": 100}, {"n_features": 30, "rank": 2}]
)
def test_exact_subspaces_stay_exact(fill, shape):
    truth = make_subspaces(**{"n_rows": 50} | shape, random_state=0)[0]
    X = hidden(truth, 0.5)
    assert completion_error(truth, fill(X)[0], X) < 1e-6


@pytest.mark.parametrize("method", ["adaptive", "paper"])
def test_a_column_that_was_empty_has_no_effect(clear, method):
    X = np.column_stack([clear[0], np.full(90, np.nan)])
    later = np.column_stack([clear[0], np.full(90, 1e4)])
    model = FusionSubspaceClustering(3, 3, method=method, random_state=0).fit(X)
    assert_array_equal(model.predict_proba(later), model.predict_proba(X))
    assert model.score(later) == model.score(X)
    for fill in model.complete, SubspaceImputer(keep_empty_features=True).fit(X).transform:
        assert_array_equal(fill(later), np.column_stack([fill(X)[:, :-1], later[:, -1]]))


def test_both_ways_agree_on_an_ordinary_table():
    X = hidden(load_wine().data)
    assert_allclose(WAYS["imputer"](X), WAYS["complete"](X))


def test_held_out_errors_tell_which_columns_to_trust():
    truth = pd.DataFrame(correlated(600, 8, 0.1, 2)).add_prefix("c")
    truth["noise"] = 10 * np.random.default_rng(1).normal(size=600)
    X = hidden(truth)
    imputer, model = SubspaceImputer().fit(X), FusionSubspaceClustering().fit(X)
    for fitted, filled in (imputer, imputer.transform(X)), (model, model.complete(X)):
        report, real = fitted.held_out_errors_, ((filled - truth)[X.isna()] ** 2).mean() ** 0.5
        assert_allclose(report["column mean"], truth.std(), rtol=0.2)
        assert_allclose(np.log(report.fill / real).mean(), 0, atol=0.2)
        gain = report.fill / report["column mean"]
        assert gain["noise"] > 0.9 and gain.drop("noise").median() < 0.3


def test_the_suite(data):
    "Three of its tables; `make results` measures all."
    data("tables")
    for name in ("glass", "parkinsons", "vehicle"):
        truth = gappy(name)
        X, unit = hidden(truth, 0.7), truth.std(0)
        forest = peers(0)["forest"].fit_transform(X / unit) * unit
        filled, std = WAYS["imputer"](X)
        assert error(truth, filled, X) < error(truth, forest, X)
        assert 0.85 < (np.abs(filled - truth) <= 1.645 * std)[np.isnan(X)].mean() < 0.95
