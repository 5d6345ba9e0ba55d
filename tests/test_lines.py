"""No line of a file is lost or shifted, and every guess has an argument."""

import csv
import gzip
import os
import re
from threading import Thread

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from fsc_nb.core.messages import DataWarning
from fsc_nb.datasets import hide_entries, make_subspaces
from fsc_nb.tables import read_table

X = hide_entries(10 + make_subspaces(2, 6, 2, 20, 0.05, random_state=0)[0], 0.9, random_state=0)
X = X.round(3)
NUMBERS = pd.DataFrame(X).add_prefix("m")
NAMED = NUMBERS.assign(id=[f"S{i:02}" for i in range(40)], group="ctl").iloc[:, [6, 7, *range(6)]]
pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def read(tmp_path):
    def read(contents, name="t.csv", **options):
        if isinstance(contents, pd.DataFrame):
            contents = contents.to_csv(index=False)
        (tmp_path / name).write_bytes(contents.encode() if isinstance(contents, str) else contents)
        return read_table(tmp_path / name, **options)

    return read


def changed(frame, row, column, value):
    frame = frame.astype({column: object})
    frame.loc[row, column] = value
    return frame


SAME = {
    "stray quote": NAMED.to_csv(sep="\t", index=False).replace("S08\tctl", 'S08\t"big'),
    "two stray quotes": re.sub("(S0[38]),ctl", r'\1,"big', NAMED.to_csv(index=False)),
    "a cell of two lines": changed(NAMED, 3, "group", 'two\n"lines", here'),
    "a last cell of two lines": changed(NUMBERS.assign(note="a"), 3, "note", "two\nlines"),
    "bars in the ids": NAMED.assign(id="sp|" + NAMED.id + "|A_HUMAN"),
    "doses as header": NAMED.drop(columns="group").set_axis(
        ["compound", 0, 1, 2, 4, 8, 24], axis=1
    ),
    "summaries": NAMED.to_csv(index=False)
    + "\nMean,,1,1,1,1,1,1\nSEM,,2,2,2,2,2,2\nn,,9,9,9,9,9,9",
    "lists": NAMED.assign(**dict.fromkeys("abc", ["0;3", "1", "2", "4"] * 10)),
    "gzip": gzip.compress(NAMED.to_csv(index=False).encode()),
    "Parquet": NAMED.to_parquet(),
    "all quoted": NAMED.to_csv(index=False, quoting=csv.QUOTE_ALL),
}


@pytest.mark.parametrize("kind", SAME)
def test_all_rows_are_read(read, kind):
    table = read(SAME[kind])
    assert_array_equal(table.features, X)
    assert len(set(table.lines)) == 40 and not set(table.lines) & set(table.skipped)


def test_every_line_is_accounted_for(read):
    head, *rows = NAMED.to_csv(index=False).splitlines()
    lines = ["Trial 7", head, ",,m,m,m,m,m,m", *rows[:9], "# new day", "", *rows[9:]]
    table = read("\n".join([*lines, "Mean,,1,1,1,1,1,1", "", "Source: a book", ",,,,,,,"]))
    assert [lines[line - 1] for line in table.lines] == rows
    reasons = ["a title", "units", "a comment", "empty", "a summary (Mean)", "empty", "a note"]
    assert list(table.skipped.values()) == [*reasons, "empty"]
    assert sorted([2, *table.lines, *table.skipped]) == list(range(1, 50))


@pytest.mark.parametrize("row", [0, 5])
def test_an_empty_row_keeps_its_place(read, row):
    frame = NUMBERS.copy()
    frame.loc[row] = np.nan
    assert_array_equal(read(frame).features, frame)


@pytest.mark.parametrize("last, first_value", [("S40,9.5", 9.5), ("S40", np.nan)])
def test_a_short_last_row_is_kept(read, last, first_value):
    table = read(NAMED.drop(columns="group").to_csv(index=False) + last)
    assert_array_equal(table.features.iloc[-1], [first_value, *[np.nan] * 5])
    assert len(table.frame) == 41


def test_a_rate_per_day_is_no_date(read):
    table = read(
        NUMBERS.assign(revenue_per_day=(4000 * NUMBERS.m0).round(), day=45000 + np.arange(40) // 2)
    )
    assert table.left_out == {"day": "dates"}


@pytest.mark.parametrize("code", [-200, -999, 0])
def test_a_likely_code_is_a_warning_and_can_be_declared(read, code):
    with pytest.warns(DataWarning, match=f"--missing {code}"):
        assert (read(NAMED.fillna(code)).features == code).any(axis=None)
    assert_array_equal(read(NAMED.fillna(code), missing=[code]).features, X)


def test_all_troublesome_columns_come_in_one_error(read):
    frame = changed(changed(NAMED, 3, "m1", "ND"), 7, "m4", "too low")
    with pytest.raises(ValueError, match="Row 5, column 'm1'.*Row 9, column 'm4'.*--missing ND 't"):
        read(frame)
    assert read(frame, missing=["ND", "too low"]).features.shape == X.shape


def test_columns_header_and_separator(read):
    frame = NUMBERS.set_axis(["LFQ a", "LFQ b", "x[1]", "x1", "id", "other"], axis=1)
    chosen = read(frame.assign(id=range(40)), columns=["LFQ *", "x[1]", "id"], ignore="LFQ b")
    assert list(chosen.features) == ["LFQ a", "x[1]", "id"]
    numbered = NUMBERS.set_axis([5.5, 3.5, 9.5, 1.5, 4.5, 2.5], axis=1)
    assert len(read(numbered).frame) == 41 and len(read(numbered, header=True).frame) == 40
    years = NUMBERS.set_axis(range(2001, 2007), axis=1)
    assert len(read(years).frame) == 40 and len(read(years, header=False).frame) == 41
    assert_array_equal(read(NAMED.to_csv(sep=":", index=False), sep=":").features, X)
    with pytest.raises(ValueError, match="sep='::' is not allowed"):
        read(NAMED, sep="::")


def test_sheets_and_long_ids(tmp_path):
    ids = 2024010100000001 + 7 * np.arange(40)
    with pd.ExcelWriter(path := tmp_path / "t.xlsx") as book:
        NAMED.assign(id=ids).to_excel(book, sheet_name="table", index=False)
        NUMBERS[:9].to_excel(book, sheet_name="small", index=False)
        pd.concat([NAMED] * 2).to_excel(book, sheet_name="old", index=False)
        book.sheets["old"].sheet_state = "hidden"
    assert read_table(path).frame.id.tolist() == list(map(str, ids))
    assert [len(read_table(path, sheet=sheet).frame) for sheet in ("small", 2, "old")] == [9, 9, 80]
    with pytest.raises(ValueError, match="no sheet 'new'.*'table', 'small'"):
        read_table(path, sheet="new")


@pytest.mark.parametrize("quoting", [csv.QUOTE_MINIMAL, csv.QUOTE_NONNUMERIC])
def test_few_rows_of_very_many_columns(read, quoting):
    wide = pd.DataFrame(np.random.default_rng(0).normal(size=(4, 9000))).add_prefix("gene ")
    assert_array_equal(read(wide.to_csv(index=False, quoting=quoting)).features, wide)


def test_a_pipe_is_read_whole(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    Thread(target=pipe.write_text, args=[NAMED.to_csv(index=False)], daemon=True).start()
    assert_array_equal(read_table(pipe).features, X)


@pytest.mark.parametrize("word, encoding", [("рост", "cp1251"), ("身高", "gbk"), ("身長", "cp932")])
def test_a_guessed_encoding_is_a_warning(read, word, encoding):
    raw = NAMED.rename(columns={"m0": word}).to_csv(index=False).encode(encoding)
    with pytest.warns(DataWarning, match="--encoding"):
        assert_array_equal(read(raw).features, X)
    assert word in read(raw, encoding=encoding).features
