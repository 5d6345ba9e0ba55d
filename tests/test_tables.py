"""A file as people save it reads as the clean one does."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from fsc_nb.tables import read_table

CLEAN = "name,Größe,b,c\nann,1.5,,1200.25\nbob,-2.25,4,7\ncy,3,0.5,9\ndi,8,6.5,2\n"
VALUES = [[1.5, np.nan, 1200.25], [-2.25, 4, 7], [3, 0.5, 9], [8, 6.5, 2]]
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
HEADER, *LINES = CLEAN.splitlines()


def lines(*rows):
    return "\n".join(rows)


@pytest.fixture
def read(tmp_path):
    def read(contents, **options):
        (tmp_path / "t.csv").write_bytes(
            contents.encode() if isinstance(contents, str) else contents
        )
        return read_table(tmp_path / "t.csv", **options)

    return read


SAME = {
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")
    },
    **{
        f"missing as {word}": CLEAN.replace(",,", f",{word},")
        for word in ("NA", "n/a", "?", "-", "#N/A", " ", "NULL")
    },
    "tabs": CLEAN.replace(",", "\t"),
    "pipes": CLEAN.replace(",", " | "),
    "spaces": CLEAN.replace(",,", ",NA,").replace(",", "   "),
    "decimal commas": EUROPEAN,
    "thousands": EUROPEAN.replace("1200,25", "1.200,25"),
    "quoted thousands": CLEAN.replace("1200.25", '"1,200.25"'),
    "wide digits": CLEAN.replace("1.5", "１．５"),
    "Excel's hint": "sep=;\n" + EUROPEAN,
    "Windows lines": CLEAN.replace("\n", "\r\n"),
    "old Mac lines": CLEAN.replace("\n", "\r"),
    "title": "Trial 7, spring\n\n" + CLEAN,
    "padded title": "Trial 7,,,\n,,,\n" + CLEAN,
    "comments": "# made by hand\n" + CLEAN + "# the end\n",
    "note": CLEAN + ",,,\nSource: field book,,,\n",
    "empty rows": CLEAN.replace("\n", "\n\n,,,\n"),
    "trailing separator": CLEAN.replace("\n", ",\n"),
    "units": lines(HEADER, ",m,kg,s", *LINES),
    "totals": CLEAN + "Total,10.25,11,1218.25\n",
    "row numbers": lines("," + HEADER, *(f"{i},{line}" for i, line in enumerate(LINES))),
    "R's row names": lines(HEADER, *(f'"{i + 1}",{line}' for i, line in enumerate(LINES))),
    "an id": lines(
        "PatientID," + HEADER, *(f"{97 * i % 13},{line}" for i, line in enumerate(LINES))
    ),
    "numbered samples": lines(
        "Sample," + HEADER, *(f"{97 * i % 13},{x}" for i, x in enumerate(LINES))
    ),
    "a stray byte": CLEAN.encode().replace(b"bob", b"b\xe9b"),
}


@pytest.mark.parametrize("variant", SAME)
def test_reads_as_the_clean_file(read, variant):
    features = read(SAME[variant]).features
    assert_array_equal(features, VALUES)
    assert features.columns.tolist() == ["Größe", "b", "c"]


def test_no_header_and_a_header_of_years(read):
    table = read(lines(*LINES))
    assert table.header is None
    assert_array_equal(table.features, VALUES)
    assert_array_equal(read(lines("country,2001,2002,2003", *LINES)).features, VALUES)


def test_excel_numpy_and_transposed(tmp_path, read):
    frame = read(CLEAN).frame
    frame.to_excel(tmp_path / "t.xlsx", index=False, startrow=2, startcol=1)
    np.save(tmp_path / "t.npy", np.transpose(VALUES))
    assert read_table(tmp_path / "t.xlsx").frame.equals(frame)
    assert_array_equal(read_table(tmp_path / "t.npy", transpose=True).features, VALUES)
    assert read(frame.T.to_csv(header=False), transpose=True).frame.equals(frame)


def test_options(read):
    assert read(CLEAN, ignore=["b"]).left_out == {"name": "text", "b": "ignored"}
    assert read("a;b\n1,234;5\n2;7\n", decimal=",").features.a[0] == 1.234
    assert read("a;b\n1,234;5\n2;7\n", decimal=".").features.a[0] == 1234
    assert "рост" in read(CLEAN.replace("Größe", "рост").encode("koi8-r"), encoding="koi8-r").frame


@pytest.mark.parametrize(
    "contents, message",
    [
        (CLEAN.replace("0.5", "half"), "Row 4, column 'b' holds 'half'"),
        (CLEAN.replace("0.5", "ND").replace(",4,", ",ND,"), "Row 3, column 'b' holds 'ND'"),
        (CLEAN.replace("0.5", "inf"), "Row 4, column 'b' holds 'inf'"),
        (CLEAN.replace("cy,", "cy,jr,"), "Row 4 has 5 cells"),
        ("a;b\n1,234;5\n2;7\n", "'1,234' could be a decimal"),
        ("", "empty"),
        (HEADER, "No column of numbers"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "not text"),
        (b"PK\x03\x04 cut short", "workbook cannot be opened"),
        (b"\x93NUMPY\x01", "damaged"),
    ],
)
def test_what_cannot_be_read_says_why(read, contents, message):
    with pytest.raises(ValueError, match=message):
        read(contents)


def test_a_file_past_the_limit_is_refused_unread(tmp_path):
    with open(tmp_path / "huge.csv", "wb") as file:
        file.truncate(2 * 10**9)  # sparse: it takes no disk
    with pytest.raises(ValueError, match="2,000,000,000 bytes, and the limit"):
        read_table(tmp_path / "huge.csv")


def test_shuffled_row_numbers_are_no_feature(read):
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({"x": rng.random(30), "run": rng.permutation(30), "n": np.arange(30) // 2})
    assert read(frame.to_csv(index=False)).left_out == {"run": "row numbers"}
