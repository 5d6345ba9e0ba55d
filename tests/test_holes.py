"""Holes that have causes: other columns, detection limits and gaps in time."""

import pickle
import warnings

import dask.array as da
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from experiments.causes import planted_holes
from experiments.completion import Z90, peers, standardised
from experiments.holes import interpolated, pooled_mean
from fsc_nb import DataWarning, FusionSubspaceClustering, SubspaceImputer

pytestmark = [
    pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning"),
    pytest.mark.usefixtures("fits_once"),
]


def error(case, filled, where=True):
    return np.sqrt(np.mean((filled - case.truth)[case.holes & where] ** 2))


def fills(case):
    return SubspaceImputer(**case.arguments).fit_transform(case.X)


@pytest.mark.parametrize(
    "name, most", [("dropout", 1.1), ("beyond the range", 1.5), ("detection limit", 0.8)]
)
def test_beside_chained_regressions(name, most):
    case = planted_holes(name, 0)
    theirs = standardised(peers(0)["IterativeImputer"].fit_transform, case.X)[0]
    assert error(case, fills(case)) < most * error(case, theirs)


@pytest.mark.parametrize("name", ["logger", "prices"])
def test_beside_interpolation(name):
    case = planted_holes(name, 0)
    assert error(case, fills(case)) < error(case, interpolated(case.X)[0])


def test_empty_rows_of_a_log_are_level_with_interpolation():
    case = planted_holes("logger", 0)
    empty = case.holes.all(1, keepdims=True)
    assert error(case, fills(case), empty) < 1.03 * error(case, interpolated(case.X)[0], empty)


@pytest.mark.parametrize("draw", [False, True])
def test_shares_sum_to_100(draw):
    filled = SubspaceImputer(sample_posterior=draw).fit_transform(planted_holes("shares", 0).X)
    assert_allclose(filled.sum(1), 100, atol=0.1)
    assert filled.min() >= 0


def test_orders_of_magnitude():
    case = planted_holes("economies", 0)
    ratio = (fills(case) / case.truth)[case.holes]
    assert np.mean((ratio < 0.1) | (ratio > 10)) < 0.005


def test_heavy_tails_are_followed_far_beyond_the_range():
    rng = np.random.default_rng(0)
    truth = np.exp(rng.normal(rng.normal(5, 2, (500, 1)), 0.2, (500, 4)))
    X, high = truth.copy(), truth[:, 0] > np.quantile(truth[:, 0], 0.8)
    X[high, -1] = np.nan
    assert truth[:, -1].max() > 30 * np.nanmax(X[:, -1])
    assert_allclose(SubspaceImputer().fit_transform(X)[:, -1].max(), truth[:, -1].max(), rtol=0.6)


def test_intervals_widen_beyond_the_range_and_cover():
    case = planted_holes("dropout", 0)
    model = SubspaceImputer().fit(case.X)
    filled, std = model.transform(case.X, return_std=True)
    assert filled[:, -1].max() > np.nanmax(case.X[:, -1]) + 3
    assert 0.85 < np.mean((np.abs(filled - case.truth) < Z90 * std)[case.holes]) < 0.95
    real = error(case, filled, np.arange(6) == 5)
    assert_allclose(model.held_out_errors_["fill"][5], real, rtol=0.3)


@pytest.mark.long
def test_pooled_intervals_under_dropout():
    covered = []
    for trial in range(20):
        X = planted_holes("dropout", trial).X
        model = SubspaceImputer(sample_posterior=True, random_state=trial).fit(X)
        mean, half = pooled_mean(np.array([model.transform(X)[:, -1] for _ in range(5)]))
        covered.append(abs(mean - 25) < half < 1.5)
    assert np.mean(covered) >= 0.85


@pytest.fixture(scope="module")
def assay():
    "Eight columns, of which the first four are not reported below 23."
    truth = planted_holes("detection limit", 0).truth[:, :8]
    truth = pd.DataFrame(truth - truth.mean(0) + 24, columns=list("abcdefgh"))
    return truth.mask((truth < 23) & (np.arange(8) < 4)), truth


WAYS = {
    "imputer": (SubspaceImputer, "transform"),
    "complete": (FusionSubspaceClustering, "complete"),
}


@pytest.fixture(params=WAYS)
def fitted(request):
    "A function that fits one of the estimators, and returns its way to fill."
    kind, method = WAYS[request.param]

    def fit(X, **arguments):
        fill = getattr(kind(random_state=0, **arguments).fit(X), method)
        return lambda *given, **options: np.asarray(fill(*given, **options))

    return fit


def test_limits_are_bounds(assay, fitted):
    (X, truth), holes = assay, assay[0].isna().to_numpy()
    fill = fitted(X, censored=dict.fromkeys("abcd", "left"))
    assert fill(X, limits=22)[holes].max() <= 22 < fill(X)[holes].max()
    named = fill(X, limits={"a": 20})
    assert named[holes[:, 0], 0].max() <= 20 < named[holes[:, 1], 1].max()
    cells = np.where(holes, truth + 0.01, np.nan)
    assert (fill(X, limits=cells) <= cells)[holes].all()
    assert np.abs(np.mean((fill(X, limits=23) - truth).to_numpy()[holes])) < 0.15


def test_right_mirrors_left(assay):
    X = assay[0] - 24
    left = SubspaceImputer(censored="left").fit_transform(X)
    assert_allclose(SubspaceImputer(censored="right").fit_transform(-X), -left, atol=0.05)


def test_draws_keep_to_the_limits(assay):
    X, model = assay[0], SubspaceImputer(censored="left", sample_posterior=True).fit(assay[0])
    one, other = (model.transform(X, limits=23)[X.isna()] for _ in range(2))
    assert one.max() <= 23 and np.std(one - other) > 0.2


def test_limits_for_a_dask_table(assay):
    X = assay[0].to_numpy()
    model, limits = SubspaceImputer(censored="left").fit(X), np.linspace(21, 23, 200)[:, None]
    lazy = model.transform(da.from_array(X, chunks=(70, 8)), limits=limits)
    assert_allclose(lazy.compute(), model.transform(X, limits=limits), atol=1e-3)


def test_low_holes_draw_a_warning(fitted):
    case = planted_holes("detection limit", 0)
    with pytest.warns(DataWarning, match="censored='left'"):
        fitted(case.X)(case.X)
    with warnings.catch_warnings():
        warnings.filterwarnings("error", "The holes lie")
        X = np.where(np.random.default_rng(0).permutation(case.holes), np.nan, case.truth)
        fitted(X)(X)


@pytest.fixture(scope="module")
def stations():
    "Two stations, one after the other. A row on each side of their border is empty."
    case = planted_holes("logger", 0)
    frame = pd.DataFrame(case.X[:200, :3], columns=list("xyz"))
    frame[100:] += 30
    frame[99:101] = np.nan
    return frame.assign(station=np.repeat(["north", "south"], 100))


def test_series_never_borrow_across_their_ends(stations, fitted):
    fill = fitted(stations, ordered=True, series="station")
    both, alone = (fill(rows)[:, :3].astype(float) for rows in (stations, stations[:100]))
    assert_allclose(both[:100], alone, atol=1e-3)
    assert np.abs(both[[99, 100]] - both[[98, 101]]).max() < 3


def test_series_may_alternate_or_be_named_by_the_index(stations):
    def filled(frame):
        model = SubspaceImputer(ordered=True, series="station").set_output(transform="pandas")
        return model.fit_transform(frame)[list("xyz")]

    stacked, turns = filled(stations), np.arange(200).reshape(2, 100).T.ravel()
    assert_allclose(filled(stations.iloc[turns]).sort_index(), stacked, atol=1e-3)
    assert_allclose(filled(stations.set_index("station")), stacked, atol=2)


def test_a_column_that_looks_like_series_draws_a_warning(stations):
    with pytest.warns(DataWarning, match="series='station'"):
        SubspaceImputer(ordered=True).fit(stations)


def test_saved_models_keep_their_causes(stations, tmp_path):
    model = SubspaceImputer(ordered=True, series="station", censored={"x": "right"}).fit(stations)
    model.save(tmp_path / "model.npz")
    for again in SubspaceImputer.load(tmp_path / "model.npz"), pickle.loads(pickle.dumps(model)):
        assert repr(again) == repr(model)
        assert_array_equal(again.transform(stations), model.transform(stations))


def test_holes_that_nothing_predicts_can_stay_empty():
    rng, truth = np.random.default_rng(1), planted_holes("beyond the range", 0).truth
    truth = np.column_stack([truth, rng.normal(size=400)])
    X = np.where(rng.random(truth.shape) < 0.1, np.nan, truth)
    for filled in (
        SubspaceImputer(max_uncertainty=0.8).fit_transform(X),
        FusionSubspaceClustering().fit(X).complete(X, max_uncertainty=0.8),
    ):
        assert not np.isnan(filled[:, :-1]).any()
        assert_array_equal(filled[:, -1], X[:, -1])


@pytest.mark.parametrize(
    "arguments, limits, cure",
    [
        ({"censored": "low"}, None, "Use 'left', 'right' or None"),
        ({"censored": {"w": "left"}}, None, "Use one of 'x', 'y'"),
        ({"censored": {"station": "left"}}, None, "Leave it out"),
        ({"ordered": "yes"}, None, "ordered='yes'"),
        ({"series": "station"}, None, "Pass ordered=True"),
        ({"ordered": True, "series": "x"}, None, "Name it in every row"),
        ({"max_uncertainty": -1}, None, "max_uncertainty=-1"),
        ({}, 3, "Fit with censored="),
        ({"censored": "left"}, [1, 2], "Use one number"),
        ({"censored": {"x": "left"}}, {"y": 1}, "Name them in censored"),
    ],
)
def test_bad_arguments(stations, arguments, limits, cure):
    with pytest.raises(ValueError, match=cure):
        SubspaceImputer(**arguments).fit(stations).transform(stations, limits=limits)


def test_order_needs_the_table_in_memory():
    with pytest.raises(ValueError, match="compute"):
        SubspaceImputer(ordered=True).fit(da.from_array(planted_holes("logger", 0).X))
