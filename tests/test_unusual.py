"""Real extremes are followed, stray codes are not, and no fill is both far off and sure."""

import pickle

import numpy as np
import pandas as pd
import pytest
import sklearn
from numpy.random import default_rng
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from experiments import unusual
from experiments.causes import planted_holes
from fsc_nb import DataWarning, FusionSubspaceClustering, SubspaceImputer
from fsc_nb.sweeps import simulation

pytestmark = [
    pytest.mark.filterwarnings("ignore::fsc_nb.DataWarning"),
    pytest.mark.usefixtures("fits_once"),
]


@pytest.mark.parametrize(
    "make, arguments, within",
    [
        (unusual.flood, {}, 0.05),
        (unusual.flood, {"rise": -30, "gauges": 5, "flooded": 1}, 0.05),
        (unusual.flood, {"gauges": 1, "flooded": 1}, 0.05),
        (unusual.large_rows, {}, 0.1),
        (unusual.large_rows, {"factor": 1000, "means": np.array([8, 50, 20, 5])}, 0.1),
    ],
)
def test_a_real_extreme_is_followed_with_a_wide_interval(make, arguments, within):
    case = make(default_rng(0), **arguments)
    fills, std = case.fills()
    assert_allclose(fills[case.judged], case.truth[case.judged], rtol=within)
    assert std[case.judged] > 10 * np.median(std[np.isnan(case.X)])


@pytest.mark.parametrize("by", [500, -500])
def test_a_moved_series_is_no_worse_than_interpolation(by):
    case = unusual.moved_series(default_rng(0), by)
    assert case.error(case.fills()[0]) < case.error(case.plain_fills())


@pytest.mark.parametrize(
    "arguments", [{}, {"code": -99, "count": 20}, {"code": 1e200, "columns": 2}, {"columns": 5}]
)
def test_codes_spoil_no_fill(arguments):
    case = unusual.codes(default_rng(0), **arguments)
    clean = case._replace(X=np.where(case.judged, np.nan, case.truth))
    assert case.error(case.fills()[0]) < 1.2 * case.error(clean.fills()[0])


def test_a_code_in_most_columns_of_a_row_does_not_bear_itself_out():
    case = unusual.codes(default_rng(0), count=20, columns=3)
    model = SubspaceImputer().fit(case.X)
    rows = [[-999, -999, 55, np.nan, np.nan], [-999, -999, -999, -999, np.nan]]
    assert_allclose(model.transform(rows)[:, -1], 50, atol=10)


def test_large_rows_of_whole_numbers_may_repeat_a_value():
    model = SubspaceImputer().fit(unusual.large_rows(default_rng(0)).X.round())
    assert_allclose(model.transform([[np.nan, 100, 100, 98]])[0, 0], 100, rtol=0.1)


@pytest.mark.parametrize("stuck, sensors", [(1, 6), (6, 6), (1, 1)])
def test_a_stuck_sensor_does_not_bear_itself_out(stuck, sensors):
    case = planted_holes("logger", 0)
    X = case.X[:, :sensors]
    X[300:304, :stuck], X[304, 0] = -9999, np.nan
    assert abs(SubspaceImputer(ordered=True).fit_transform(X) - case.truth)[304, 0] < 5


def test_codes_are_suspects_even_in_a_cluster_of_their_own():
    X = unusual.codes(default_rng(0), count=12).X
    model = FusionSubspaceClustering(5).fit(X)
    assert not model._model.suspects(X)[X == -999].all()
    assert_array_equal(model.suspect_cells(X), X == -999)


def test_a_hidden_tail():
    case = unusual.hidden_tail(default_rng(0))
    (fills, std), truth = (A[case.judged] for A in case.fills()), case.truth[case.judged]
    assert_allclose(fills.mean(), truth.mean(), rtol=0.2)
    assert np.mean(np.abs(fills - truth) < 1.96 * std) > 0.85
    with pytest.warns(DataWarning, match="censored='right'"):
        SubspaceImputer().fit(case.X)


def test_a_shifted_batch(tmp_path):
    case = unusual.shifted_batch(default_rng(0))
    model = SubspaceImputer().fit(case.X)
    fills, std = model.transform(case.X, return_std=True)
    assert case.error(fills) < 0.95 * case.error(case.plain_fills())
    assert np.mean((np.abs(fills - case.truth) < 1.96 * std)[case.judged]) > 0.9
    grades = model.summary().columns.set_index("column").fills
    assert sorted(grades.index[grades == "untested"]) == [0, 1, 2, 3]

    X = np.where(np.arange(20) == 10, np.nan, case.X[::3])
    assert abs(np.mean(model.transform(X) - case.truth[::3], 0)[10]) < 0.1  # the shift is put back
    model.save(tmp_path / "model.npz")
    for again in SubspaceImputer.load(tmp_path / "model.npz"), pickle.loads(pickle.dumps(model)):
        assert_array_equal(again.transform(X), model.transform(X))


@pytest.mark.parametrize("trial", [1002, 1011])
def test_rows_that_share_a_hole_by_chance_are_no_batch(trial):
    truth, X = simulation(trial)[0], simulation(trial, 0.9)[0]
    assert_allclose(FusionSubspaceClustering(4, rank=5).fit(X).complete(X), truth, atol=1e-4)


def test_new_rows_that_break_the_relations_get_wide_intervals():
    truth = planted_holes("beyond the range", 0).truth
    model, X = SubspaceImputer().fit(truth), np.where(np.arange(6) == 0, np.nan, truth)
    usual, mixed = (
        model.transform(A, True)[1][:, 0] for A in (X, default_rng(0).permuted(X, axis=0))
    )
    assert np.median(mixed) > 3 * np.median(usual)


def test_a_long_series_is_filled_in_blocks_as_in_one_piece(monkeypatch):
    X = planted_holes("logger", 0).X
    X[200:310, 0] = np.nan  # across the border of two blocks
    model = SubspaceImputer(ordered=True).fit(X)
    whole = model.transform(X, return_std=True)
    monkeypatch.setattr("fsc_nb._frames.causes._WINDOW_CELLS", 1)
    assert_allclose(model.transform(X, return_std=True), whole, atol=1e-3)


def test_a_given_bound_replaces_the_guessed_one():
    rng = default_rng(0)
    truth = rng.normal(rng.uniform(60, 400, (300, 1)) - 25 * np.arange(6), 1)
    X, gone = np.where(truth < 0, np.nan, truth), truth < -10
    model = FusionSubspaceClustering(1).fit(X)
    assert model.complete(X).min() >= 0 and model.complete(X, max_value=-5)[gone].max() <= -5
    for fills in (
        SubspaceImputer(min_value=-1e6).fit_transform(X),
        model.complete(X, min_value=-1e6),
    ):
        assert_allclose(fills[gone], truth[gone], atol=8)


@pytest.fixture(scope="module")
def assay():
    truth = pd.DataFrame(planted_holes("detection limit", 0).truth[:80, :5]).add_prefix("c")
    limits = truth * 0 + truth.mean().to_numpy() + np.linspace(-3, 0.5, 80)[:, None]
    return truth.mask(truth < limits), limits


def test_limits_are_matched_by_their_index(assay):
    (X, limits), model = assay, SubspaceImputer(censored="left")
    fills = model.fit_transform(X, limits=limits)
    assert (fills <= limits).to_numpy()[X.isna()].all()
    assert_array_equal(model.transform(X, limits=limits[::-1]), fills)
    with pytest.raises(ValueError, match="same index"):
        model.transform(X, limits=limits.set_axis(limits.index + 1))


def test_a_pipeline_routes_limits(assay):
    X, limits = assay
    expected = StandardScaler().fit_transform(
        SubspaceImputer(censored="left").fit_transform(X, limits=limits)
    )
    with sklearn.config_context(enable_metadata_routing=True):
        imputer = SubspaceImputer(censored="left").set_transform_request(limits=True)
        pipeline = make_pipeline(imputer, StandardScaler())
        assert_allclose(pipeline.fit_transform(X, limits=limits), expected)
        assert_allclose(pipeline.transform(X, limits=limits), expected)


@pytest.mark.parametrize("kind", [FusionSubspaceClustering, SubspaceImputer])
def test_values_whose_squares_overflow(clear, kind):
    with pytest.raises(ValueError, match="too large to be squared. Divide"):
        kind().fit(clear[0] * 1e200)
