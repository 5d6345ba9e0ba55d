"""Text, categorical and boolean columns as features, in the estimator and in the command."""

import pickle
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from pandas.testing import assert_frame_equal

from fsc_nb import FusionSubspaceClustering
from fsc_nb.cli import main
from fsc_nb.metrics import clustering_error

pytestmark = pytest.mark.usefixtures("fits_once")
TRUTH = np.arange(90) % 3
WORDS = np.array(["=A1", 'say "hi", Zoë', "None"])
HOLES = np.random.default_rng(0).random((90, 6)) < 0.06


@pytest.fixture(scope="module")
def full():
    "Three groups that only the columns of levels show."
    rng = np.random.default_rng(0)
    return pd.DataFrame(
        {
            "word": WORDS[TRUTH],
            "size": rng.normal(size=90).round(2),
            "shade": pd.Categorical(np.array(["red", "green", "blue"])[TRUTH]),
            "first": pd.array(TRUTH == 0, "boolean"),
            "coast": np.array(["east", "west", "south"])[TRUTH],
            "weight": rng.normal(size=90).round(2),
        }
    )


@pytest.fixture(scope="module")
def fitted(full):
    frame = full.mask(HOLES)
    return frame, FusionSubspaceClustering().fit(frame)


def test_levels_decide_the_groups_and_come_back(full, fitted):
    frame, model = fitted
    assert_frame_equal(frame, full.mask(HOLES))
    assert clustering_error(TRUTH, model.labels_) == 0 and model.n_features_in_ == 6
    filled, std = model.complete(frame, return_std=True)
    assert_frame_equal(
        filled.drop(columns=["size", "weight"]), full.drop(columns=["size", "weight"])
    )
    assert (std["size"] > 0).equals(frame["size"].isna())
    assert std.word.isna().equals(frame.word.isna())
    assert model.held_out_errors_.index.equals(frame.columns)


def test_a_new_level_says_nothing_and_is_kept(fitted):
    frame, model = fitted
    new = frame.assign(coast="inland")
    assert_array_equal(model.predict_proba(new), model.predict_proba(frame.assign(coast=None)))
    assert (model.complete(new).coast == "inland").all()


def test_levels_are_saved(fitted, tmp_path):
    frame, model = fitted
    model.save(tmp_path / "model.npz")
    for loaded in model.load(tmp_path / "model.npz"), pickle.loads(pickle.dumps(model)):
        assert_frame_equal(loaded.complete(frame), model.complete(frame))
        assert clustering_error(TRUTH, loaded.with_clusters(3, frame).labels_) == 0


def test_names_are_refused(fitted):
    with pytest.raises(ValueError, match="'name' has 90 different values.*Drop it"):
        FusionSubspaceClustering().fit(fitted[0].assign(name=[f"n{i}" for i in range(90)]))


@pytest.fixture
def sheet(full, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    frame = full.drop(columns="first").astype({"shade": str}).mask(HOLES[:, :5])
    return frame.assign(name=[f"n{i}" for i in range(90)], batch_id=["a", "b"] * 45)


def fit(*arguments):
    assert main(["fit", "--out", "out", *arguments]) == 0
    return pd.read_csv("out/labels.csv")


def test_the_command_leaves_text_out_unless_asked(sheet, capsys):
    sheet.to_csv("t.csv", index=False)
    assert clustering_error(TRUTH, fit("t.csv").cluster) > 0.3
    assert "text in 'word', 'shade', 'coast' too, pass --with-text" in capsys.readouterr().out

    labels = fit("t.csv", "--with-text")
    said = capsys.readouterr().out
    assert "as text: 'word', 'shade', 'coast'." in said and "Left out 'name', 'batch_id'" in said
    assert clustering_error(TRUTH, labels.cluster) == 0
    assert main("apply out/model.npz t.csv --out new".split()) == 0
    assert Path("new/t.filled.csv").read_bytes() == Path("out/t.filled.csv").read_bytes()

    fit("t.csv", "--with-text", "shade")
    assert "as text: 'shade'." in capsys.readouterr().out


@pytest.mark.parametrize("kind", ["csv", "xlsx", "parquet"])
def test_filled_levels_stay_text(sheet, full, kind):
    if kind == "xlsx":
        with pd.ExcelWriter("t.xlsx") as book:
            sheet.to_excel(book, sheet_name="data", index=False)
            for cell in book.sheets["data"]["A"]:
                cell.data_type = "s"
    else:
        getattr(sheet, f"to_{kind}")(f"t.{kind}", index=False)
    fit(f"t.{kind}", "--with-text")
    if kind == "xlsx":
        cells = openpyxl.load_workbook("out/t.filled.xlsx")["data"]["A"][1:]
        assert {cell.data_type for cell in cells} == {"s"}
        words = [cell.value for cell in cells]
    elif kind == "csv":
        words = pd.read_csv("out/t.filled.csv", keep_default_na=False).word.tolist()
    else:
        words = pd.read_parquet("out/t.filled.parquet").word.tolist()
    assert words == full.word.replace({"=A1": "'=A1"} if kind == "csv" else {}).tolist()
