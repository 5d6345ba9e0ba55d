"""Whatever a file holds, the reader gives a table or an error of its own."""

import gzip
import io
import re
import traceback
import zipfile
from pathlib import Path

import numpy as np
import pytest
from exports import EXPORTS, LONG, NUMBERS, X

from fsc_nb._app.cells import BYTES
from fsc_nb._app.filled import column_fills, filled_bytes
from fsc_nb.tables import read_table

pytestmark = pytest.mark.filterwarnings("ignore")
PIECES = [
    *b'",;\t \n\r#<*-.=0e',
    b'""',
    b"\n\n",
    b"1e999",
    b"nan",
    b"<LOD",
    b"\xff",
    b"\xef\xbb\xbf",
    b"sep=;\n",
]
PIECES = [bytes([piece]) if isinstance(piece, int) else piece for piece in PIECES]
OPTIONS = [{}, {}, {}, {"transpose": True}, {"header": False}, {"header": True}, {"sep": " "}]
OPTIONS += [{"with_text": True}, {"decimal": ","}, {"long": ["id", "assay", "level"]}]


def damaged(raw, rng):
    raw = bytearray(raw[: rng.integers(200)] if rng.random() < 0.3 else raw)
    for _ in range(rng.geometric(0.25)):
        at = int(rng.integers(len(raw) + 1) * rng.choice([1, 0.05]))
        raw[at : at + rng.choice([0, 1, 30])] = PIECES[rng.integers(len(PIECES))] * rng.choice(
            [0, 1, 1, 5]
        )
    return bytes(raw)


def read_or_refuse(raw, path, options):
    path.write_bytes(raw)
    try:
        return read_table(path, **options)
    except ValueError as error:
        last = traceback.extract_tb(error.__traceback__)[-1]
        assert "fsc_nb" in Path(last.filename).parts and last.line.startswith("raise"), raw
        assert len(str(error)) < 2000


@pytest.mark.parametrize("seed", range(2))
def test_text(seed, tmp_path):
    rng, texts = np.random.default_rng(seed), [LONG.to_csv(), *(own[0] for own in EXPORTS.values())]
    read = 0
    for _ in range(150):
        raw = damaged(texts[rng.integers(len(texts))].encode(), rng)
        if table := read_or_refuse(raw, tmp_path / "t", OPTIONS[rng.integers(len(OPTIONS))]):
            given, body = table.features.iloc[:, 0], table.origin.body
            place, fills = table.frame.columns.get_loc(given.name), np.ones(len(given))
            assert filled_bytes(
                table.origin, [column_fills(body, place, given.to_numpy(), fills, 1)]
            )
            read += 1
    assert read > 20


def test_other_kinds(tmp_path):
    rng, sheet, array = np.random.default_rng(0), io.BytesIO(), io.BytesIO()
    NUMBERS.to_excel(sheet, engine="openpyxl"), np.save(array, X)
    for raw in (
        sheet.getvalue(),
        array.getvalue(),
        NUMBERS.to_parquet(),
        gzip.compress(b"1,2\n" * 99),
    ):
        for _ in range(40):
            read_or_refuse(damaged(raw, rng), tmp_path / "t", {})
    for _ in range(100):
        with zipfile.ZipFile(sheet) as source, zipfile.ZipFile(file := io.BytesIO(), "w") as copy:
            for name in source.namelist():
                xml = source.read(name)
                copy.writestr(
                    name,
                    damaged(xml, rng)
                    if re.search("sheet1|book", name) and rng.random() < 0.4
                    else xml,
                )
        read_or_refuse(file.getvalue(), tmp_path / "t", {})


@pytest.mark.parametrize(
    "text, cause",
    [
        ("1," * 10**6, "cells in one line"),
        ("1 " * 10**6, "cells in one line"),
        ("1,2\n" * 2000 + "1," * 200_000, "cells, and"),
        ('"' + "x" * 200_000 + '",1\n1,2', "characters"),
    ],
    ids=range(4),
)
def test_past_a_limit(text, cause, tmp_path):
    (tmp_path / "t").write_text(text)
    with pytest.raises(ValueError, match=cause):
        read_table(tmp_path / "t")


def test_gzip_may_not_expand_past_the_limit(tmp_path, monkeypatch):
    monkeypatch.setattr("fsc_nb._app.cells.BYTES", BYTES._replace(most=10_000))
    (tmp_path / "t").write_bytes(gzip.compress(b"1,2\n" * 9000))
    with pytest.raises(ValueError, match="the limit is 10,000"):
        read_table(tmp_path / "t")
