"""A workbook is read within the limits, and comes back with only its holes changed."""

import io
import re
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from exports import FULL, HOLES, NUMBERS, X
from numpy.testing import assert_array_equal
from openpyxl.chart import BarChart, Reference

from fsc_nb._app.filled import column_fills, filled_bytes
from fsc_nb.tables import read_table

SHEET, STYLES = "xl/worksheets/sheet1.xml", "xl/styles.xml"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def book():
    book = openpyxl.Workbook()
    book.active.append(["id", *NUMBERS])
    for row in NUMBERS.itertuples():
        book.active.append([None if cell != cell else cell for cell in row])
    return book


def parts(raw):
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def saved(book, edit=lambda name, xml: xml):
    "Write the book with its XML edited, and return its parts."
    book.save(file := io.BytesIO())
    with zipfile.ZipFile("t.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        for name, xml in parts(file.getvalue()).items():
            archive.writestr(name, edit(name, xml.decode()))
        archive.writestr("xl/vbaProject.bin", bytes(range(256)))
    return parts(Path("t.xlsx").read_bytes())


def fill():
    table = read_table("t.xlsx")
    given = table.features.to_numpy()
    columns = [column_fills(table.origin.body, j + 1, given[:, j], FULL[:, j], 3) for j in range(6)]
    Path("filled.xlsx").write_bytes(raw := filled_bytes(table.origin, columns))
    return parts(raw)


MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"


def prefixed(name, xml):
    if name not in (SHEET, STYLES):
        return xml
    return re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x=")


EDITS = {
    "as saved": lambda name, xml: xml,
    "strict": lambda name, xml: xml.replace(MAIN, "http://purl.oclc.org/ooxml/spreadsheetml/main"),
    "prefixed": prefixed,
    "an empty fill": lambda name, xml: xml.replace("</fills>", "<fill/></fills>"),
    "indented": lambda name, xml: re.sub(r"(<(row|c) )", r"\n  \1", xml),
}


@pytest.mark.parametrize("edit", EDITS)
def test_only_the_holes_change(book, edit):
    (chart := BarChart()).add_data(Reference(book.active, 2, 1, 2, 9))
    book.active.add_chart(chart, "K2")
    book.create_sheet("notes")["A1"] = "=1+1"
    before, after = saved(book, EDITS[edit]), fill()
    assert list(before) == list(after)
    assert {name for name in before if before[name] != after[name]} == {SHEET, STYLES}
    rest, count = re.subn(rb'<(x:)?c r="\w+" s="1">.*?</(x:)?c>', b"", after[SHEET])
    assert rest == before[SHEET] and count == HOLES.sum()
    assert_array_equal(read_table("filled.xlsx").features, FULL)


def test_a_fill_keeps_its_columns_format(book):
    for (cell,) in book.active["B2:B41"]:
        cell.number_format = "0.0%" if cell.value else "General"
    saved(book), fill()
    cells = [cell for (cell,) in openpyxl.load_workbook("filled.xlsx").active["B2:B41"]]
    assert {cell.number_format for cell in cells} == {"0.0%"} and HOLES[:, 0].any()
    assert_array_equal([cell.fill.fill_type == "solid" for cell in cells], HOLES[:, 0])


def test_a_formula_without_a_value_stays(book):
    i, j = np.argwhere(HOLES)[0].tolist()
    book.active.cell(i + 2, j + 2, "=NA()")
    saved(book)
    with pytest.warns(UserWarning, match=r"1 hole\(s\) are formulas"):
        assert b"<f>NA()</f>" in fill()[SHEET]
    assert read_table("filled.xlsx").features.isna().to_numpy().sum() == 1


def test_a_merged_value_stands_for_its_rows(book):
    book.active["H1"], book.active["H2"], book.active["H22"] = "dose", 5, 7.5
    book.active.merge_cells("H2:H21"), book.active.merge_cells("H22:H41")
    saved(book, lambda _, xml: xml.replace("H22:H41", "H22:H1048576"))
    assert read_table("t.xlsx").features.dose.tolist() == [5] * 20 + [7.5] * 20


def test_the_sheet_with_the_most_numbers_is_read(book):
    book.create_sheet("wide", 0)["Z900"] = 1
    book.create_sheet("vast", 0)["CQ1048576"] = 1
    words = book.create_sheet("words", 0)
    for _ in range(99):
        words.append(list("abcdefgh"))
    saved(book)
    assert_array_equal(read_table("t.xlsx").features, X)


def test_a_stray_cell_is_refused(book):
    book.active["CQ1048576"] = "x"
    saved(book)
    with pytest.raises(ValueError, match="as far as CQ1048576"):
        read_table("t.xlsx")


def ods(rows):
    spaces = "urn:oasis:names:tc:opendocument:xmlns"
    names = " ".join(f'xmlns:{name}="{spaces}:{name}:1.0"' for name in ("office", "table", "text"))
    with zipfile.ZipFile("t.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {names}><office:body><office:spreadsheet>"
            f'<table:table table:name="a">{rows}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return read_table("t.ods")


def test_merged_and_stray_cells_in_opendocument():
    def row(cells, more=""):
        return f"<table:table-row{more}>{cells}</table:table-row>"

    def cell(value, more=""):
        return f'<table:table-cell office:value-type="float" office:value="{value}"{more}/>'

    rows = row(cell(1.5, ' table:number-rows-spanned="2"') + cell(2.5))
    rows += row("<table:covered-table-cell/>" + cell(0.5))
    assert_array_equal(ods(rows).features, [[1.5, 2.5], [1.5, 0.5]])
    gap = row("<table:table-cell/>", ' table:number-rows-repeated="1000000"')
    with pytest.raises(ValueError, match="as far as CQ1000003"):
        ods(rows + gap + row('<table:table-cell table:number-columns-repeated="94"/>' + cell(1)))
