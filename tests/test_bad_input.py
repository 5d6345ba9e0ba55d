"""Errors name the cause and the cure; a usable table with a catch gives one warning."""

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from fsc_nb import DataWarning, FusionSubspaceClustering, SubspaceImputer, fusion_path
from fsc_nb.datasets import make_subspaces

pytestmark = pytest.mark.usefixtures("fits_once")
GOOD = np.random.default_rng(0).normal(size=(8, 4))
FITS = {
    "clustering": lambda X: FusionSubspaceClustering().fit(X),
    "imputer": lambda X: SubspaceImputer().fit(X),
    "path": lambda X: fusion_path(X, 1),
}


@pytest.mark.parametrize("fit", FITS)
@pytest.mark.parametrize(
    "X, message",
    [
        (np.where(np.eye(8, 4), -np.inf, GOOD), "infinity.*Replace"),
        (pd.DataFrame(GOOD).add_prefix("c").assign(site=[1, "north"] * 4), "'site'. Drop them"),
        (pd.DataFrame({"when": pd.date_range("2020", periods=8), "x": 1}), "'when'"),
        ([[1, "a"], [2, "b"]], "text.*: 1. Drop"),
        (GOOD[:0], "no rows"),
        ([], "no rows"),
        (GOOD * np.nan, "Every entry"),
        (GOOD[0], "2D array"),
        (sparse.csr_array(GOOD), "are its zeros missing"),
    ],
)
def test_bad_tables(fit, X, message):
    with pytest.raises(ValueError, match=message):
        FITS[fit](X)


def test_the_path_takes_no_text():
    with pytest.raises(ValueError, match="'site'. Drop them"):
        FITS["path"](pd.DataFrame(GOOD).add_prefix("c").assign(site="north"))


@pytest.mark.parametrize(
    "settings, message",
    [
        ({"min_value": [0, 1]}, "one for each of 4 columns"),
        ({"max_value": "high"}, "max_value='high' is not allowed"),
        ({"min_value": np.nan}, "min_value=nan is not allowed"),
        ({"min_value": 1, "max_value": [2, 2, 1, 2]}, r"not below max_value in column\(s\) 2"),
        ({"sample_posterior": "yes"}, "sample_posterior='yes' is not allowed"),
        ({"copy": None}, "copy=None is not allowed"),
    ],
)
def test_bad_arguments_of_the_imputer(settings, message):
    with pytest.raises(ValueError, match=message):
        SubspaceImputer(**settings).fit(GOOD)


@pytest.mark.parametrize(
    "settings, message",
    [
        ({"n_clusters": 9}, "more than the 8 row.*fewer clusters"),
        ({"rank": 4}, "nothing to fit.*at most 3"),
        *(
            ({name: value}, f"{name}=.* is not allowed. Use")
            for name, values in {
                "n_clusters": [0, 2.0, "two", None, True],
                "rank": [-1, [1, 2]],
                "lam": [-1, np.nan, np.inf, "big"],
                "method": ["ssc", None],
                "affine": ["yes"],
                "refine": [None],
                "criterion": ["gap"],
                "max_iter": [0, "auto"],
                "tol": [-1],
                "n_jobs": [0, 1.5],
                "random_state": [-1, "seed"],
            }.items()
            for value in values
        ),
    ],
)
def test_bad_arguments(settings, message):
    with pytest.raises(ValueError, match=message):
        FusionSubspaceClustering(**settings).fit(GOOD)


def test_other_columns_at_predict(clear):
    X = pd.DataFrame(clear[0]).add_prefix("c")
    for use in FusionSubspaceClustering(3, 3).fit(X).predict, SubspaceImputer().fit(X).transform:
        for other in X.iloc[:, 1:], X.iloc[:, ::-1], X.rename(columns={"c3": "z"}):
            with pytest.raises(ValueError, match="Pass the columns that fit saw"):
                use(other)


def test_a_failed_fit_leaves_the_last_model_whole(clear):
    model = FusionSubspaceClustering(3, 3).fit(clear[0])
    with pytest.raises(ValueError):
        model.fit(GOOD * np.nan)
    assert (model.predict(clear[0]) == model.labels_).all()


@pytest.mark.parametrize("estimator", [FusionSubspaceClustering, SubspaceImputer])
@pytest.mark.parametrize("late", ["a warning as an error", "mixed column names"])
@pytest.mark.filterwarnings("error")
def test_a_fit_that_fails_late_changes_no_attribute(clear, estimator, late):
    model = estimator().fit(pd.DataFrame(clear[0]).add_prefix("c"))
    before, other = dict(vars(model)), pd.DataFrame(clear[0][:60, :20])
    other["empty" if late == "mixed column names" else 20] = np.nan
    with pytest.raises((DataWarning, TypeError)):
        model.fit(other)
    assert vars(model).keys() == before.keys()
    assert all(value is before[name] for name, value in vars(model).items())


def test_an_interrupted_fit_changes_no_attribute(clear, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    model = FusionSubspaceClustering(3, 3).fit(clear[0])
    before = dict(vars(model))
    monkeypatch.setattr("fsc_nb.core.method.TableModel.geometry", interrupt)
    with pytest.raises(KeyboardInterrupt):
        model.fit(clear[0][:60])
    assert all(value is before[name] for name, value in vars(model).items())


def only_warning(X, message, **settings):
    with pytest.warns(DataWarning, match=message) as caught:
        model = FusionSubspaceClustering(**settings).fit(X)
    assert len(caught) == 1 and caught[0].filename == __file__
    return model


def test_empty_rows(clear):
    X = clear[0]
    X[[4, 9]] = np.nan
    model = only_warning(X, r"row\(s\) 4, 9", n_clusters=3, rank=3)
    assert np.flatnonzero(model.labels_ == -1).tolist() == [4, 9]
    assert np.flatnonzero(model.predict(X) == -1).tolist() == [4, 9]
    assert model.affinity_matrix_.shape == (90, 90)


def test_an_empty_column_keeps_its_place(clear):
    X = pd.DataFrame(clear[0]).add_prefix("c").assign(c7=np.nan)
    filled, std = only_warning(X, "'c7'", n_clusters=3, rank=3).complete(X, return_std=True)
    assert filled.columns.equals(X.columns) and (filled.c7 == 0).all()
    assert std.c7.median() > 10 * np.median(std.c0[X.c0.isna()])


def test_rows_with_too_few_entries(clear):
    X = clear[0]
    X[:5] = [1.0, 2.0] + [np.nan] * 28
    only_warning(X, "5 of 90 rows have at most 3 observed", n_clusters=3, rank=3)


def test_auto_says_when_it_is_at_the_edge():
    only_warning(make_subspaces(40, 60, 1, 8, random_state=0)[0], "chose 40, the edge", rank=1)
    only_warning(make_subspaces(1, 60, 30, 100, random_state=0)[0], "reached 24", n_clusters=1)
