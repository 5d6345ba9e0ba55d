"""Files that invite a wrong fill, and runs that are cut short."""

import io
import os
import re
import signal
import subprocess
import sys
import zipfile
from datetime import datetime
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from fsc_nb import DataWarning
from fsc_nb._app.outputs import write_outputs
from fsc_nb.cli import main
from fsc_nb.tables import read_table

pytestmark = pytest.mark.usefixtures("fits_once")


@pytest.fixture
def frame(tmp_path, monkeypatch):
    "Forty samples of four related columns, with a hole in every third."
    monkeypatch.chdir(tmp_path)
    rng = np.random.default_rng(0)
    X = rng.normal(rng.normal(50, 3, (40, 1)), 0.5, (40, 4)).round(2)
    X[np.arange(0, 40, 3), np.arange(14) % 3] = np.nan
    return pd.DataFrame(X, pd.Index([f"S{i}" for i in range(40)], name="id"), list("abcd"))


def fit(file, *flags):
    assert main(["fit", file, "--clusters", "1", "--out", "out", *flags]) == 0


def with_formulas(frame, formulas, computed=True):
    "A workbook with further columns of these formulas, in which # stands for the row."

    def result(found):
        return b"</f><v>%g</v>" % (computed * found.start() ** 0.5)

    book = openpyxl.Workbook()
    book.active.title = "data"
    book.active.append(["id", *frame, *formulas])
    for i, row in enumerate(frame.itertuples(), 2):
        own = [text.replace("#", str(i)) for text in formulas.values()]
        book.active.append([None if cell != cell else cell for cell in row] + own)
    book.create_sheet("counts")["A1"] = "=COUNTBLANK(data!B2:E41)"
    book.create_sheet("apart")["A1"] = "=SUM(data!E:E)+B2"
    book.save(file := io.BytesIO())
    with zipfile.ZipFile(file) as source, zipfile.ZipFile("t.xlsx", "w") as copy:
        for name in source.namelist():  # openpyxl stores no results
            copy.writestr(name, re.sub(rb"</f><v( ?/>|></v>)", result, source.read(name)))


def test_formulas_over_holes_are_no_features(frame, capsys):
    formulas = {"total": "=SUM(B#:E#)", "ratio": "=C#/E#", "half": "=F#/2", "twice": "=2*E#"}
    with_formulas(frame, formulas)
    assert list(read_table("t.xlsx").features) == [*"abcd", "twice"]
    assert list(read_table("t.xlsx", columns=["a", "total"]).features) == ["a", "total"]
    fit("t.xlsx")
    said = capsys.readouterr()
    assert "'total', 'ratio', 'half': formulas over cells with holes" in said.out
    assert "sheet(s) 'data', 'counts' read filled cells" in said.err


def test_formulas_without_results_are_named(frame):
    with_formulas(frame, {"twice": "=2*E#"}, computed=False)
    with pytest.warns(DataWarning, match="'twice': left out, since the formulas"):
        assert list(read_table("t.xlsx").features) == list("abcd")


def test_a_fill_has_the_type_and_the_format_of_its_column(frame):
    sheet = (book := openpyxl.Workbook()).active
    sheet.append(["id", *frame, "ok", "grade", "day"])
    for i, row in enumerate(frame.itertuples()):
        levels = [bool(i % 2), 1 + i % 3, datetime(2024, 1, 1 + i % 2)] if i != 5 else []
        sheet.append([None if cell != cell else cell for cell in row] + levels)
    for cell in sheet["B"][2:]:
        cell.number_format = "0.0%"
    sheet["B2"].border = openpyxl.styles.Border(bottom=openpyxl.styles.Side("thin"))
    sheet["K1"], book.calculation.fullCalcOnLoad = "=COUNT(B:B)", False
    book.save("t.xlsx")
    fit("t.xlsx", "--with-text", "ok", "grade", "day")
    filled = openpyxl.load_workbook("out/t.filled.xlsx").active
    assert [type(cell.value) for cell in filled["F7:H7"][0]] == [bool, int, datetime]
    assert filled["B2"].number_format == "0.0%" and filled["B2"].border.bottom.style == "thin"
    with zipfile.ZipFile("out/t.filled.xlsx") as archive:
        assert b'fullCalcOnLoad="1"' in archive.read("xl/workbook.xml")


def test_marks_in_a_text_column_are_text(frame):
    frame.assign(gram=["+", "-"] * 20, region=["EU", "NA", "?", "EU"] * 10).to_csv("t.csv")
    table = read_table("t.csv", with_text=["gram"]).frame
    assert list(table.gram) == ["+", "-"] * 20 and set(table.region) == {"EU", "NA", "?"}
    regions = read_table("t.csv", with_text=True, missing=["?"]).features.region
    assert regions.isna().sum() == 10 == (regions == "NA").sum()
    frame.rename(columns={"a": "NA"}).stack().rename_axis(["id", "ion"]).rename("v").to_csv("t.csv")
    assert set(read_table("t.csv", long=["id", "ion", "v"]).features) == {"NA", *"bcd"}


def test_triplicates(frame, capsys):
    rng, pairs = np.random.default_rng(0), [frame.index, list("abcd"), range(3)]
    wells = pd.MultiIndex.from_product(pairs, names=["Sample", "Gene", "Well"]).to_frame(False)
    Ct = rng.normal(
        rng.normal(25 + np.arange(4), 0.3, (40, 4)) + rng.normal(0, 2, (40, 1)), 0.2, (3, 40, 4)
    )
    wells["Ct"] = np.where(Ct > 30.5, 999, Ct.round(2)).transpose(1, 2, 0).ravel()
    wells.drop(columns="Well").to_csv("t.csv", index=False)
    with pytest.warns(DataWarning, match="--long Sample Gene Ct"):
        read_table("t.csv", missing=[999])

    fit("t.csv", "--missing", "999", "--long", "Sample", "Gene", "Ct")
    said = "".join(capsys.readouterr())
    assert "Read 40 rows" in said and "are averaged" in said and "--censored right" in said
    means = wells.Ct.replace(999, np.nan).groupby([wells.Sample, wells.Gene]).transform("mean")
    filled, twinned = pd.read_csv("out/t.filled.csv").Ct, (wells.Ct == 999) & means.notna()
    assert twinned.any() and filled.max() < 40
    assert_allclose(filled[twinned], means[twinned], atol=0.0051)


@pytest.mark.parametrize("gap, more", [("", ""), (",,,,\n", "Normalization factor,1,1,1,1\n")])
def test_statistics_under_a_table(frame, gap, more):
    footer = f"{gap}LOD,1.4,0.5,1.9,1.1\nMissing Data freq.,0.1,0.1,0.1,0\n{more}"
    Path("t.csv").write_text(frame.to_csv() + footer)
    table = read_table("t.csv")
    assert len(table.frame) == 40 and "a summary (LOD)" in table.skipped.values()


def test_a_mostly_empty_column_is_filled_only_if_it_is_predicted(frame, capsys):
    frame["score"] = np.where(np.arange(40) % 4, np.nan, np.random.default_rng(1).normal(90, 5, 40))
    frame.assign(copy=frame.d.where(np.arange(40) % 5 < 2)).to_csv("t.csv")
    fit("t.csv")
    assert "'score': mostly empty" in capsys.readouterr().err
    for flags, holes in ([], 30), (["--fill-all"], 0):
        assert main(["apply", "out/model.npz", "t.csv", "--out", "new", *flags]) == 0
        assert pd.read_csv("new/t.filled.csv").isna().sum().sum() == holes
    assert pd.read_csv("out/t.filled.csv").isna().sum().sum() == 30


def test_fills_in_unusual_rows_are_not_called_good(frame, capsys):
    frame.to_csv("t.csv")
    fit("t.csv")
    assert "good in 4" in Path("out/report.html").read_text()
    assert "unlike" not in capsys.readouterr().err
    (frame * 10).to_csv("t.csv")
    assert main(["apply", "out/model.npz", "t.csv", "--out", "new"]) == 0
    assert "line 2, 5, 8" in capsys.readouterr().err
    assert "untested in 3" in Path("new/report.html").read_text()


def test_periods_are_left_out(frame):
    frame.assign(year=pd.period_range("1950", periods=40, freq="Y")[::-1]).to_parquet("t.parquet")
    table = read_table("t.parquet")
    assert table.left_out["year"] == "dates" and table.frame.year[0] == "1989"


@pytest.mark.parametrize("cut", ["signal", "error"])
def test_results_are_all_old_or_all_new(tmp_path, monkeypatch, cut):
    def writers(text):
        return dict.fromkeys("abc", lambda path: path.write_text(text))

    def replace(self, target):
        if target.name == "b" and cut == "error":
            raise PermissionError("open in another program")
        os.replace(self, target)
        if cut == "signal":
            signal.raise_signal(signal.SIGTERM)

    write_outputs(tmp_path, writers("old"))
    monkeypatch.setattr(Path, "replace", replace)
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    with pytest.raises((KeyboardInterrupt, PermissionError)):
        write_outputs(tmp_path, writers("new"))
    signal.signal(signal.SIGTERM, before)
    assert {(tmp_path / name).read_text() for name in "abc"} == {
        "new" if cut == "signal" else "old"
    }
    assert len(list(tmp_path.iterdir())) == 4


START = """
import signal, sys

class Interrupting:
    def find_spec(self, name, *_):
        if name == "numpy":
            signal.raise_signal(signal.SIGINT)

signal.signal(signal.SIGINT, signal.default_int_handler)
sys.meta_path.insert(0, Interrupting())
from fsc_nb.cli import main
sys.exit(main(["demo"]))
"""


def test_the_start_survives_ctrl_c_and_a_backend_that_is_not_installed():
    env = os.environ | {"MPLBACKEND": "not installed"}
    done = subprocess.run([sys.executable, "-c", START], env=env, capture_output=True, text=True)
    assert done.returncode == 130 and done.stderr.startswith("fsc-nb: stopped")
