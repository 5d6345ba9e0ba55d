"""What users of other imputers expect: bounds, draws, indicators and columns of levels."""

import pickle

import numpy as np
import pandas as pd
import polars
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.datasets import load_iris

from fsc_nb import SubspaceImputer
from fsc_nb.datasets import hide_entries, make_subspaces

pytestmark = pytest.mark.usefixtures("fits_once")


@pytest.fixture
def X():
    return hide_entries(load_iris().data, 0.7, random_state=0)


@pytest.mark.parametrize("draw", [False, True])
def test_bounds_hold_for_the_fills_alone(X, draw, tmp_path):
    low, high = np.array([5.5, -np.inf, 2, 0.5]), 6
    imputer = SubspaceImputer(min_value=low, max_value=high, sample_posterior=draw).fit(X)
    imputer.save(tmp_path / "bounded.npz")
    for model in SubspaceImputer.load(tmp_path / "bounded.npz"), imputer:
        filled, holes = model.transform(X), np.isnan(X)
        assert ((filled >= low) & (filled <= high))[holes].all() and (filled == 6)[holes].any()
        assert_array_equal(filled[~holes], X[~holes])


def test_copy(X):
    before, expected = X.copy(), SubspaceImputer().fit_transform(X)
    assert_array_equal(X, before)
    assert SubspaceImputer(copy=False).fit_transform(X) is X
    assert_array_equal(X, expected)
    before.flags.writeable = False
    assert_array_equal(SubspaceImputer(copy=False).fit_transform(before), expected)


def test_indicator(X):
    X[:, 1] = 1
    assert SubspaceImputer().fit(X).indicator_ is None
    imputer = SubspaceImputer(add_indicator=True).fit(X)
    assert imputer.indicator_.features_.tolist() == [0, 2, 3]
    filled, std = imputer.transform(X, return_std=True)
    assert_array_equal(filled[:, 4:], imputer.indicator_.transform(X))
    assert_array_equal(std > 0, np.hstack([np.isnan(X), np.zeros((150, 3))]))
    assert len(SubspaceImputer(add_indicator=0).fit(X).get_feature_names_out()) == 4


@pytest.mark.parametrize("code", [-1, 0])
def test_the_indicator_knows_the_code(X, code):
    coded = np.where(np.isnan(X), code, X)
    imputer = SubspaceImputer(missing_values=code, add_indicator=True).fit(coded)
    assert_array_equal(imputer.indicator_.transform(coded), np.isnan(X)[:, np.isnan(X).any(0)])


@pytest.mark.parametrize("seed", [None, 0])
def test_a_draw_changes_nothing_and_copies_differ_without_a_seed(X, seed):
    imputer = SubspaceImputer(sample_posterior=True, random_state=seed).fit(X)
    before = pickle.dumps(imputer)
    imputer.transform(X)
    assert pickle.dumps(imputer) == before
    one, other = (pickle.loads(before).transform(X) for _ in range(2))
    assert np.array_equal(one, other) == (seed is not None)


def test_draws_differ_between_calls_and_repeat_for_a_seed(X):
    first, again = (SubspaceImputer(sample_posterior=True, random_state=0).fit(X) for _ in range(2))
    draws = [first.transform(X) for _ in range(2)]
    assert_array_equal(draws[0], again.transform(X))
    assert (draws[0] != draws[1])[np.isnan(X)].mean() > 0.9 and np.min(draws) >= 0


@pytest.mark.parametrize("kind", ["local models", "subspaces"])
def test_draws_are_joint_and_have_the_reported_spread(kind):
    rng = np.random.default_rng(0)
    if kind == "subspaces":
        X = make_subspaces(4, 40, 3, 60, random_state=0)[0]
        X[:, [0, 1]] += rng.normal(size=(240, 1))  # a direction that only these two show
    else:
        X = rng.normal(size=(400, 6))
        X[:, 1] = X[:, 0] + 0.1 * X[:, 1]
    imputer, rows = SubspaceImputer(random_state=0).fit(X), np.repeat(X[:1], 2000, axis=0)
    assert (imputer._filler.share == 1) == (kind == "subspaces")
    rows[:, :2] = np.nan
    mean, std = (A[0, :2] for A in imputer.transform(rows[:1], return_std=True))
    draws = imputer.set_params(sample_posterior=True).transform(rows)[:, :2]
    assert_allclose((draws.mean(0) - mean) / std, 0, atol=0.1)
    assert_allclose(draws.std(0), std, rtol=0.1)
    assert np.corrcoef(draws.T)[0, 1] > 0.8


@pytest.fixture
def frame():
    iris = load_iris(as_frame=True)
    names, petal = iris.target_names[iris.target], iris.data.iloc[:, 2]
    return iris.data.assign(
        category=pd.Categorical(names, ["virginica", "unused", "setosa", "versicolor"], True),
        text=pd.array(np.where(petal > 4, "=long", "007"), "string"),
        objects=pd.Series(names, dtype=object),
        flag=(petal > 2).astype("boolean"),
        interval=pd.cut(petal, 3),
        numbered=pd.Categorical(10 * iris.target),
    ).set_axis(np.arange(150)[::-1] // 2)


def holes_in(frame):
    return frame.mask(np.random.default_rng(0).random(frame.shape) < 0.2)


@pytest.mark.parametrize("draw", [False, True])
def test_levels_are_filled_and_keep_their_type(frame, draw):
    X = holes_in(frame)
    imputer = SubspaceImputer(sample_posterior=draw, random_state=0).set_output(transform="pandas")
    filled, std = imputer.fit(X).transform(X, return_std=True)
    pd.testing.assert_frame_equal(X, holes_in(frame))
    pd.testing.assert_frame_equal(filled.mask(X.isna().to_numpy()), X)
    right = filled.to_numpy()[:, 4:] == frame.to_numpy()[:, 4:]
    assert filled.notna().all(axis=None) and right[X.isna().to_numpy()[:, 4:]].mean() > 0.85
    assert std.iloc[:, 4:].isna().equals(X.iloc[:, 4:].isna())
    report = imputer.held_out_errors_.loc["category"]
    assert report.fill < 0.15 and report["column mean"] > 0.5


def test_levels_come_back_from_a_file_and_as_an_array(frame, tmp_path):
    X = holes_in(frame)
    imputer = SubspaceImputer().fit(X)
    imputer.save(tmp_path / "levels.npz")
    filled = SubspaceImputer.load(tmp_path / "levels.npz").transform(X)
    assert filled.dtype == object and set(filled[:, 5]) == {"=long", "007"}
    assert_array_equal(filled, imputer.set_output(transform="pandas").transform(X))


def test_polars_columns_keep_their_types(frame):
    expected = SubspaceImputer().set_output(transform="pandas").fit_transform(X := holes_in(frame))
    filled = SubspaceImputer().set_output(transform="polars").fit_transform(X)
    assert polars.Object not in filled.dtypes and filled.dtypes[0] == polars.Float64
    expected["interval"] = expected.interval.astype(str)
    assert filled.to_dict(as_series=False) == expected.to_dict("list")


def test_new_rows_with_other_levels(frame):
    frame = frame[[*frame.columns[:4], "objects", "category"]]
    imputer = SubspaceImputer().set_output(transform="pandas").fit(frame)
    new = frame.iloc[[0, 149]].assign(objects=["hybrid", None], category=pd.Categorical([None] * 2))
    filled = imputer.transform(new)
    assert filled.objects.tolist() == ["hybrid", "virginica"]
    assert filled.category.tolist() == ["setosa", "virginica"]
    assert imputer.transform(new.assign(objects=np.nan)).objects.tolist() == ["setosa", "virginica"]


def test_booleans_alone_still_give_floats(frame):
    X = holes_in(frame[[*frame.columns[:4], "flag"]])
    filled = SubspaceImputer().fit_transform(X)
    assert filled.dtype == float and set(filled[:, 4]) == {0, 1}


def test_names_are_no_levels(frame):
    with pytest.raises(ValueError, match="'name' has 150 different values.*Drop it"):
        SubspaceImputer().fit(frame.assign(name=[f"flower {i}" for i in range(150)]))
