"""Files as instruments and offices export them are read, and only their holes are changed."""

import re
import shlex
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from exports import EXPORTS, FULL, HEAD, HOLES, IDS, LONG, NUMBERS, X, under
from numpy.testing import assert_array_equal

from fsc_nb import DataWarning
from fsc_nb._app.filled import column_fills, filled_bytes
from fsc_nb.cli import main
from fsc_nb.tables import read_table

pytestmark = [pytest.mark.filterwarnings("error"), pytest.mark.usefixtures("fits_once")]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def read(text, **options):
    Path("t.csv").write_bytes(text.encode())
    return read_table("t.csv", **options)


def with_true_fills(table):
    names, places = table.features.columns, table.frame.columns.get_loc
    columns = [
        column_fills(table.origin.body, places(name), given, true, 3)
        for name, given, true in zip(names, X.T, FULL.T, strict=True)
    ]
    return filled_bytes(table.origin, columns).decode()


def run(command):
    with warnings.catch_warnings(action="default"):
        return main(shlex.split(command))


@pytest.mark.parametrize("kind", EXPORTS)
def test_read_and_written_back(kind):
    text, names = EXPORTS[kind]
    table = read(text)
    assert_array_equal(table.features, X)
    assert list(table.features) == names

    filled = with_true_fills(table)
    assert_array_equal(read(filled).features, FULL)
    changed = [a != b for a, b in zip(text.split("\n"), filled.split("\n"), strict=True)]
    assert_array_equal(np.flatnonzero(changed) + 1, np.compress(HOLES.any(1), table.lines))
    rest = [re.sub(r"[\d.: -]", "", each) for each in (text, filled)]
    assert rest[0] == rest[1]


def test_aligned_columns_stay_aligned():
    filled = with_true_fills(read(EXPORTS["aligned with gaps"][0]))
    assert filled.splitlines()[1:] == [
        f"{name:>9}" + "".join(f"{x:9.3f}" for x in row)
        for name, row in zip(IDS, FULL, strict=True)
    ]


def test_rows_under_the_header_are_listed():
    assert read(EXPORTS["few units"][0]).skipped == {2: "units"}
    assert list(read(EXPORTS["questions and ids"][0]).skipped) == [2, 3]
    assert read(under(HEAD, "blank,0,0,0,0,0,0"), skip=[2]).skipped == {2: "as asked"}


def test_years_among_values_like_them():
    values = 1990 + np.random.default_rng(0).integers(1, 9, (30, 5)).cumsum(1)
    table = pd.DataFrame(values, pd.Index(IDS[:30], name="land"), range(2001, 2006))
    assert_array_equal(read(table.to_csv()).features, values)
    assert_array_equal(read(table.to_csv(header=False)).features, values)


def test_tables_without_a_header_seldom_lose_a_row():
    rng, outcomes = np.random.default_rng(0), []
    for d in np.tile([2, 3, 4, 5, 6], 20):
        for values in rng.integers(1, 6, (30, d)), rng.normal(size=(30, d)).round(2):
            try:
                outcomes.append(
                    len(read(pd.DataFrame(values).to_csv(header=False, index=False)).frame)
                )
            except ValueError:
                outcomes.append(None)
    assert outcomes.count(29) <= 1 and outcomes.count(None) <= 2


@pytest.mark.parametrize(
    "text, flags",
    [
        (under("S99,1.25,3.75,4.15,8.35,9.45,19.5"), "--header or --no-header"),
        (
            under("a,b,c,d,e,f,g").replace("\n", ",ok\n").replace("g,ok", "g"),
            "--row-names.*--no-row",
        ),
        ("a b c\n1.5 22.25 3\n44.5 6\n7 8.5 10\n", "Line 3 has 2 values, not 3"),
    ],
)
def test_two_likely_readings_stop_the_reader(text, flags):
    with pytest.raises(ValueError, match=flags):
        read(text)


def test_points_that_may_mark_thousands_draw_a_warning():
    with pytest.warns(DataWarning, match="--decimal"):
        read("a;b\n1.999;2.033\n2.042;17\n")


def test_row_names_settle_a_short_header():
    text = under("a,b,c,d,e,f,g").replace("\n", ",ok\n").replace("g,ok", "g")
    assert list(read(text, row_names=True).features) == list("abcdef")
    assert list(read(text, row_names=False).features) == list("bcdefg")


def test_features_in_rows_with_text_on_both_sides():
    turned = NUMBERS.T.assign(remark="seen before")
    turned.insert(0, "about", [f"the protein, form {j}" for j in range(6)])
    turned.insert(0, "gene", ["A1", "A1", "", "7", "B2", "C3"])
    table = read("A study\n\n" + turned.to_csv(), transpose=True)
    assert table.features.set_axis(NUMBERS.index).equals(NUMBERS) and list(table.skipped) == [
        2,
        3,
        44,
    ]
    filled = with_true_fills(table)
    assert_array_equal(read(filled, transpose=True).features, FULL)
    assert filled.count("the protein, form") == 6


def test_messages_stay_short():
    wide = pd.DataFrame(np.ones((5, 400))).add_prefix("long name " * 50).astype(object)
    wide.iloc[2, ::2] = [f"word {j} " * 300 for j in range(200)]
    for options in {}, {"columns": [f"{j}" * 500 for j in range(99)]}:
        with pytest.raises(ValueError, match="more") as error:
            read(wide.to_csv(index=False), **options)
        assert len(str(error.value)) < 2000


@pytest.mark.parametrize("flags", ["", "--transpose"])
def test_a_long_table_is_named_as_such(flags, capsys):
    LONG.to_csv("t.csv")
    assert run(f"fit t.csv --out out {flags}") == 1
    assert capsys.readouterr().err.endswith("--long id assay level\n")


def test_a_panel_is_not_long():
    panel = NUMBERS.assign(land=np.repeat(list("abcdefgh"), 5), season=list("vwxyz") * 8)
    assert_array_equal(read(panel.to_csv(index=False)).features, X)


def test_a_long_table_stays_long():
    LONG[1:].sample(frac=1, random_state=0).to_csv("t.csv")
    assert run("fit t.csv --out out --clusters 2 --long id assay level") == 0
    assert run("apply out/model.npz t.csv --out new") == 0
    given = pd.read_csv("t.csv")
    for out in "out", "new":
        filled, labels = pd.read_csv(f"{out}/t.filled.csv"), pd.read_csv(f"{out}/labels.csv")
        assert filled.where(given.notna()).equals(given) and sorted(labels.id) == IDS
        wide = filled.pivot(index="id", columns="assay", values="level").to_numpy()
        assert np.isnan(wide).sum() == 1 and np.nanmean(np.abs(wide - FULL)[HOLES]) < 0.3
        assert pd.read_csv(f"{out}/completed.csv").notna().all(axis=None)
        assert labels.id[pd.read_csv(f"{out}/rows.csv")["sample"][1:] - 1].tolist() == list(
            given.id
        )


def test_a_pair_given_twice_is_averaged():
    again = LONG.dropna()[:1].assign(level=0.0)
    tables = (
        read(rows.to_csv(), long=["id", "assay", "level"])
        for rows in (LONG, pd.concat([LONG, again]))
    )
    ratios = next(tables).features / next(tables).features
    assert ratios.stack().dropna().value_counts().drop(1).to_dict() == {2: 1}


@pytest.mark.parametrize("cell, flags", [("<9.5", ""), ("< LOD", ""), ("<9.5", "--log")])
def test_censored_cells_bound_their_fills(cell, flags):
    low = X < 9.5
    assert (low | HOLES).all(1).any()  # a row that has nothing else
    NUMBERS.astype(object).mask(low, cell).to_csv("t.csv")
    assert run(f"fit t.csv --out out --clusters 2 {flags}") == 0
    assert run("apply out/model.npz t.csv --out new") == 0
    limit = 9.5 if cell == "<9.5" else np.nanmin(np.where(low, np.nan, X), axis=0)
    for path in "out/t.filled.csv", "out/completed.csv", "new/t.filled.csv":
        filled = pd.read_csv(path, index_col=0).to_numpy()
        assert (filled <= limit)[low].all()
        assert np.abs(filled - FULL)[low].mean() < 0.8 * np.abs(limit - FULL)[low].mean()
        assert np.mean(filled[HOLES & (FULL > 10)] > 9.8) > 0.8


def test_cells_beyond_both_limits():
    table = read(under(HEAD, "S98,<1,1,1,1,1,1", "S99,>50,1,1,1,1,<1"), missing={"m5": "<1"})
    assert table.censored == {"m0": "left"} and table.limits["m0"][0] == 1
    assert table.bounds["m0"][0, 1] == 50


def test_the_advised_code_spares_true_zeros(capsys):
    visits = np.arange(40) % 7
    (NUMBERS * 1e5).fillna(0).add_prefix("it's [a] ").assign(visits=visits).to_csv("t.csv")
    with pytest.warns(DataWarning) as caught:
        read_table("t.csv")
    advice = str(caught[0].message).partition(", pass ")[2]
    assert run(f"fit t.csv --out out --clusters 2 {advice}") == 0
    filled = pd.read_csv("out/t.filled.csv", index_col=0)
    assert (filled.pop("visits") == visits).all() and filled.gt(5e5).all(axis=None)


def test_a_number_is_never_escaped():
    NUMBERS.assign(shift=-1.5e-05, note="=1+1").to_csv("t.csv")
    assert run("fit t.csv --out out --clusters 2 --ignore shift") == 0
    for name in "completed.csv", "labels.csv", "t.filled.csv":
        written = pd.read_csv(f"out/{name}")
        assert (written["shift"] == -1.5e-05).all() and (written.note == "'=1+1").all()


def test_an_index_in_parquet_is_no_feature():
    (table := NUMBERS.set_axis(7 * np.random.default_rng(0).permutation(40))).to_parquet(
        "t.parquet"
    )
    assert_array_equal(read_table("t.parquet").features, X)
    assert run("fit t.parquet --out out --clusters 2") == 0
    assert pd.read_parquet("out/t.filled.parquet").mask(HOLES).equals(table)


def test_no_fill_wraps_round():
    line = np.arange(5, 205, 5)
    array = np.column_stack([line, line + 9, np.where(line > 160, 0, line * 1.5)]).astype("uint8")
    np.save("t.npy", array)
    assert run("fit t.npy --out out --clusters 1 --missing 0") == 0
    filled = np.load("out/t.filled.npy")
    assert filled.dtype == "uint8" and filled[line > 160, 2].min() > 230 and filled[-1, 2] == 255


def test_a_copy_that_fails_loses_nothing_else(monkeypatch, capsys):
    monkeypatch.setattr("fsc_nb._app.commands.filled_bytes", lambda *_: {}["odd"])
    NUMBERS.to_csv("t.csv")
    assert run("fit t.csv --out out --clusters 2") == 0
    assert "t.filled.csv could not be written" in capsys.readouterr().err
    assert {"labels.csv", "completed.csv", "model.npz"} < {p.name for p in Path("out").iterdir()}


def test_apply_follows_the_recipe(capsys):
    NUMBERS.assign(kit="A").to_csv("t.csv", sep=";", decimal=",", na_rep="-999")
    assert run("fit t.csv --out out --clusters 2 --missing=-999") == 0
    head = HEAD.replace(",", ";") + ";kit\n"
    for cells, first in ("9,650;-999;lost;10,250;9,900;10,100", 9.65), ("9;-999;lost;10;9;10", 9):
        Path("new.csv").write_text(f"{head}N;{cells};2.1\n")
        assert run("apply out/model.npz new.csv --out new --missing lost") == 0
        assert pd.read_csv("new/completed.csv").m0[0] == first
        assert re.search(r"N;[\d,]+(;\d\d?,\d{3}){2};", Path("new/new.filled.csv").read_text())

    before = Path("out/labels.csv").read_bytes()
    assert run("apply out/model.npz new.csv --out out") == 1
    assert "results of a fit" in capsys.readouterr().err
    assert Path("out/labels.csv").read_bytes() == before


def test_apply_refuses_other_columns_without_names(capsys):
    NUMBERS.to_csv("t.csv", header=False, index=False)
    NUMBERS.reset_index(drop=True).to_csv("new.csv", header=False)
    assert run("fit t.csv --out out --clusters 2") == 0
    assert run("apply out/model.npz new.csv --out new") == 1
    assert "7 columns without names, and the first one had 6" in capsys.readouterr().err
