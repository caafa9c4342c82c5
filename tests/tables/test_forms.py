"""Every table, saved as people save them, reads back as the clean file does."""

import csv
import io
import tempfile
from functools import cache
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from tests.support import REPO

from stockbook.book.editions import load_editions
from stockbook.tables import ReadOptions, read_table, to_csv

FRENCH = "janvier février mars avril mai juin juillet août septembre octobre novembre décembre"
DATES = [
    lambda d: f"{d:%Y-%m-%d}",
    lambda d: f"{d:%d-%b-%Y}",
    lambda d: f"{d:%B} {d.day}, {d.year}",
    lambda d: f"{d.day} {FRENCH.split()[d.month - 1]} {d.year}",
]
SHIPPED = {
    f"{edition.chapter.name}.{table.name}": (table, REPO / file)
    for edition in load_editions([], REPO)[0]
    for table in edition.chapter.tables
    if (file := edition.chapter.files(edition.params).get(table.name))
}


@cache
def first_rows(name):
    table, file = SHIPPED[name]
    frame = read_table(table, file).frame
    # A rule may span rows, so a table is cut short only if it stays valid.
    with tempfile.TemporaryDirectory() as folder:
        (short := Path(folder) / "short.csv").write_text(to_csv(frame.head(40)), encoding="utf-8")
        try:
            return read_table(table, short).frame
        except ValueError:
            return frame


def spell(value, column, french, thousands, date):
    if pd.isna(value):
        return ""
    if isinstance(value, pd.Timestamp):
        return date(value)
    if isinstance(value, str | bool) or "year" in column:
        return str(value)
    whole, _, decimals = f"{value:.15g}".partition(".")
    if thousands and whole.isdigit():
        whole = f"{int(whole):,}".replace(",", "\u00a0" if french else ",")
    return whole + ("," if french else ".") * bool(decimals) + decimals


@st.composite
def layouts(draw, table, frame, cell):
    units = {column.name: column.unit for column in table.columns}
    case = draw(st.sampled_from([str, str.upper, lambda name: f" {name.replace('_', ' ').title()} "]))
    order, with_units = draw(st.permutations(list(frame))), draw(st.booleans())
    rows = [[case(c) + (f" ({units[c]})" if with_units and units.get(c) else "") for c in order]]
    rows += [[cell(row[column], column) for column in order] for row in frame.to_dict("records")]
    if draw(st.booleans()):
        rows = [
            ["", *row, "Remarque" if number == 0 else "très bien; ok, oui"] for number, row in enumerate(rows)
        ]
    if draw(st.booleans()):
        rows = [["Relevé du printemps"], [], *rows[:2], [""] * len(rows[0]), *rows[2:], []]
    return rows


@pytest.mark.parametrize("name", SHIPPED)
@settings(max_examples=12)
@given(data=st.data())
def test_text_files(name, data):
    table, frame = SHIPPED[name][0], first_rows(name)
    french, thousands = data.draw(st.booleans()), data.draw(st.booleans())
    date = data.draw(st.sampled_from(DATES))
    rows = data.draw(
        layouts(table, frame, lambda value, column: spell(value, column, french, thousands, date))
    )
    text = io.StringIO()
    delimiter, ending = data.draw(st.sampled_from(",;\t")), data.draw(st.sampled_from(["\n", "\r\n", "\r"]))
    csv.writer(text, delimiter=delimiter, lineterminator=ending).writerows(rows)
    encodings = ["utf-8", "utf-8-sig", "utf-16"] + ["cp1252"] * (max(text.getvalue()) <= "ÿ")
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder) / "table.csv").write_bytes(
            text.getvalue().encode(data.draw(st.sampled_from(encodings)))
        )
        try:
            read = read_table(table, file)
        except ValueError as refusal:
            # Only 1,234 with nothing to settle it may be refused, and naming the mark must then do.
            assert all("decimal_mark" in problem.remedy for problem in refusal.problems)
            read = read_table(table, file, ReadOptions(decimal_mark="comma" if french else "point"))
    assert to_csv(read.frame) == to_csv(frame)


@pytest.mark.parametrize("name", SHIPPED)
@settings(max_examples=3)
@given(data=st.data())
def test_workbooks(name, data):
    table, frame = SHIPPED[name][0], first_rows(name)
    workbook = openpyxl.Workbook()
    for row in data.draw(layouts(table, frame, lambda value, _: None if pd.isna(value) else value)):
        workbook.active.append(row)
    with tempfile.TemporaryDirectory() as folder:
        workbook.save(file := Path(folder) / "table.xlsx")
        assert to_csv(read_table(table, file).frame) == to_csv(frame)
