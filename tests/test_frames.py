"""A table comes back in the type that it was given in, from either estimator."""

import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from fsc_nb import FSC, FusionSubspaceClustering, SubspaceImputer
from fsc_nb.datasets import hide_entries, make_subspaces

pytestmark = pytest.mark.usefixtures("fits_once")
LARGE = 2**60 + 1


@pytest.fixture(scope="module")
def frame():
    full, kind = make_subspaces(2, 5, 1, 30, noise=0.02, random_state=0)
    rows = np.arange(60)
    frame = pd.DataFrame(hide_entries(full, 0.9, random_state=0), 100 + rows).add_prefix("x")
    return frame.assign(
        x0=frame.x0.astype("float32"),
        site=np.where(rows % 9, np.array(["north", "south"])[kind], None),
        dose=pd.Categorical(np.where(rows % 7, np.array(["low", "high"])[kind], None)),
        open=pd.array(np.where(rows % 11, kind == 1, None), "boolean"),
        visits=(rows % 4).astype("int8"),
        score=pd.array(np.where(rows % 13, rows % 5, None), "Int64"),
        stamp=pd.array([LARGE + 7 * i if i % 17 else None for i in range(60)], "Int64"),
    )


@pytest.fixture(scope="module")
def model(frame):
    return FusionSubspaceClustering(2).fit(frame)


@pytest.fixture(scope="module")
def imputer(frame):
    return SubspaceImputer().fit(frame)


LIBRARIES = {  # to the library's frame, and back
    "pandas": (lambda X: X, lambda X: X),
    "polars": (pl.from_pandas, lambda X: X.to_pandas()),
    "arrow": (lambda X: pa.Table.from_pandas(X, preserve_index=False), lambda X: X.to_pandas()),
    "dask": (lambda X: dd.from_pandas(X, npartitions=3), lambda X: X.compute()),
}


def assert_same_cells(found, expected):
    for name, column in expected.items():
        if column.dtype.kind == "f":
            assert_allclose(found[name], column, 1e-4, 1e-4)
        else:
            assert found[name].tolist() == column.tolist()


def test_each_column_keeps_its_type_and_its_values(frame, model):
    filled = model.complete(frame)
    assert filled.dtypes.equals(frame.astype({"score": float}).dtypes)  # its fills are not whole
    assert filled.index.equals(frame.index) and filled.notna().all(axis=None)
    for name, column in frame.items():
        assert filled[name][column.notna()].tolist() == column.dropna().tolist()
    assert ((filled.site == "south") == filled.open)[frame.open.notna()].all()
    assert (filled.stamp - LARGE).abs().max() < 2000


@pytest.mark.parametrize("library", LIBRARIES)
def test_every_library_gets_the_same_answer_in_its_own_type(frame, model, library):
    there, back = LIBRARIES[library]
    given = there(frame)
    own = FusionSubspaceClustering(2).fit(given)
    assert own.feature_names_in_.tolist() == list(frame)
    assert_array_equal(own.labels_, model.labels_)
    results = *own.complete(given, return_std=True), own.suspect_cells(given)
    expected = *model.complete(frame, return_std=True), model.suspect_cells(frame)
    for found, wanted in zip(results, expected, strict=True):
        assert type(found) is type(given)
        assert_same_cells(back(found), wanted)
    if library == "dask":
        assert back(results[0]).index.equals(frame.index)
    if library == "polars":
        assert results[0].schema == given.cast({"score": pl.Float64}).schema


@pytest.mark.parametrize("library", LIBRARIES)
@pytest.mark.parametrize("container", ["default", "pandas", "polars"])
def test_the_imputer_gives_the_container_that_is_asked_for(frame, imputer, library, container):
    expected = imputer.set_output(transform="pandas").transform(frame)
    assert expected.stamp.iloc[1] == LARGE + 7 and expected.visits.dtype == "int8"
    found = imputer.set_output(transform=container).transform(LIBRARIES[library][0](frame))
    if container == "default" and library != "dask":
        found = pd.DataFrame(found, columns=frame.columns).infer_objects()
    else:
        found = LIBRARIES[library if container == "default" else container][1](found)
    assert_same_cells(found, expected)


@pytest.mark.parametrize("library", LIBRARIES)
def test_columns_in_another_order_are_refused(frame, model, imputer, library):
    swapped = LIBRARIES[library][0](frame[["x2", "x1", *frame.columns.drop(["x1", "x2"])]])
    for method in model.predict, model.complete, imputer.transform:
        with pytest.raises(ValueError, match="in that order"):
            method(swapped)


def test_a_repeated_index_and_the_input_stay_as_they_were(frame, model):
    given = frame.set_axis(np.arange(60) // 2)
    before, filled = given.copy(deep=True), model.complete(given)
    assert given.equals(before) and filled.index.equals(given.index)
    assert_same_cells(filled, model.complete(frame))


def test_a_dask_frame_with_an_empty_partition(frame, model):
    given = dd.from_pandas(frame, npartitions=3)
    filled = model.complete(given[given.visits.cumsum() > 40]).compute()
    assert_same_cells(filled, model.complete(frame[frame.visits.cumsum() > 40]))


def test_an_uncertain_hole_stays_null_in_polars(frame, model):
    filled = model.complete(pl.from_pandas(frame), max_uncertainty=0)
    assert filled["x1"].null_count() == frame.x1.isna().sum() > 0


def test_a_polars_frame_of_numbers(frame):
    given = pl.from_pandas(frame.filter(like="x"))
    for model in FusionSubspaceClustering(2).fit(given), FSC(2, 1, lam=1, tol=0.1).fit(given):
        assert model.complete(given).schema == given.schema
        with pytest.raises(ValueError, match="in that order"):
            model.predict(given.select(given.columns[::-1]))


def test_polars_limits_and_series(frame):
    given = frame[["x1", "x2", "x3"]].assign(site=list("ab") * 30)
    imputer = SubspaceImputer(censored={"x1": "left"}, ordered=True, series="site").fit(given)
    expected = imputer.transform(given, limits={"x1": -5})
    found = imputer.transform(pl.from_pandas(given), limits=pl.DataFrame({"x1": [-5] * 60}))
    assert_array_equal(found, expected)


@pytest.mark.parametrize("kind", ["array", "marked", "masked", "list"])
def test_large_integers_in_an_array_come_back_as_they_were(kind):
    whole = np.c_[LARGE + np.arange(30), np.arange(30) % 7, np.arange(30) % 5]
    holes = np.eye(30, 3, dtype=bool) & (kind != "array")
    given = {
        "array": whole,
        "marked": np.where(holes, -1, whole),
        "masked": np.ma.array(whole, mask=holes),
        "list": np.where(holes, None, whole).tolist(),
    }[kind]
    filled = SubspaceImputer(missing_values=-1).fit_transform(given)
    assert filled[~holes].tolist() == whole[~holes].tolist()
    assert (filled[holes] >= 0).all()


@pytest.mark.parametrize(
    "given, cure",
    [
        (type("AnnData", (), {})(), "to_df"),
        (type("Dataset", (), {})(), "to_dataframe"),
        (pl.LazyFrame({"a": [1.0]}), "collect"),
        (pl.DataFrame({"a": [1.0], "day": [pd.Timestamp(0)]}), "dates, not numbers: 'day'"),
    ],
)
def test_what_is_no_table_is_told_what_to_pass(given, cure):
    for estimator in FusionSubspaceClustering(), SubspaceImputer():
        with pytest.raises(ValueError, match=cure):
            estimator.fit(given)
