"""From a user's file to a typed frame, or to a list of everything wrong with it."""

from __future__ import annotations

import csv
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from stockbook.errors import InputError, Problem
from stockbook.tables.cells import is_missing, parse_cell
from stockbook.tables.columns import Column, Table
from stockbook.tables.dates import parse_dates
from stockbook.tables.grid import Grid, open_grids, require_readable
from stockbook.tables.header import Header, Heading, find_header, fold
from stockbook.tables.numbers import marks_shown, marks_shown_by_counts
from stockbook.tables.options import ReadOptions

if TYPE_CHECKING:
    import pandas as pd

NUMERIC = ("integer", "number")
TOTALS = ("total", "totals", "totaux", "grandtotal", "sum", "somme")
Rows = dict[int, list[str]]


@dataclass(frozen=True)
class Reading:
    #: Indexed by the row numbers that the user sees.
    frame: pd.DataFrame
    #: What was left out or assumed, so that nothing is silent.
    notes: tuple[str, ...]


def split_sheet(name: str | Path) -> tuple[Path, str | None]:
    """`book.xlsx#Spring` as a path and a sheet."""
    path, _, sheet = str(name).rpartition("#")
    if path.lower().endswith((".xlsx", ".xlsm", ".xls", ".ods")):
        return Path(path), sheet
    return Path(name), None


def read_table(
    table: Table, file: str | Path, options: ReadOptions | None = None, label: str = ""
) -> Reading:
    """Read `file` as `table`. Problems name the file as `label`, if one is given."""
    path, sheet = split_sheet(file)
    options = options or ReadOptions()
    try:
        return _read(table, path, replace(options, sheet=options.sheet or sheet))
    except OSError as error:
        problems: tuple[Problem, ...] = (
            Problem(f"cannot be read ({error.strerror})", "Check its permissions."),
        )
    except InputError as error:
        problems = error.problems
    raise InputError(*(replace(problem, file=problem.file or label or str(file)) for problem in problems))


def to_csv(frame: pd.DataFrame) -> str:
    return frame.to_csv(index=False, lineterminator="\n", float_format="%.15g", date_format="%Y-%m-%d")


def _read(table: Table, path: Path, options: ReadOptions) -> Reading:
    require_readable(path)
    notes: list[str] = []
    converted = table.other_layout(path) if table.other_layout else None
    if converted is None:
        grids = open_grids(path, options, notes)
    else:
        grids, options = [Grid(to_csv(converted), ",")], ReadOptions(decimal_mark="point")
    header = find_header(grids, table)
    problems: list[Problem] = []
    rows = _body(header, notes, problems)
    frame = _frame(table, header, rows, options, problems)
    problems += _duplicates(frame, table)
    if len(frame):
        problems += [problem for rule in table.rules for problem in rule(frame)]
    if problems:
        headings = {heading.column.name: heading.text for heading in header.headings}
        seen = [replace(problem, column=headings.get(problem.column, problem.column)) for problem in problems]
        raise InputError(*sorted(seen, key=lambda problem: problem.row or 0))
    return Reading(frame, tuple(notes))


def _body(header: Header, notes: list[str], problems: list[Problem]) -> Rows:
    rows: Rows = {}
    width, number = len(header.cells), 0
    try:
        for number, cells in enumerate(header.grid.rows(), start=1):
            if not any(cells) or number == header.row:
                continue
            if number < header.row:
                notes.append(f"row {number}, above the headings, is not read")
            elif cells == header.cells:
                notes.append(f"row {number} repeats the headings")
            elif fold(next(filter(None, cells))) in TOTALS and _lacks_a_value(cells, header):
                problems.append(Problem("this looks like a row of totals", "Remove it.", row=number))
            elif any(cells[width:]):
                cause = f"this row has {len(cells)} cells, but there are {width} headings"
                remedy = "Remove the extra cells, or put quotes round a value that holds the separator."
                problems.append(Problem(cause, remedy, row=number))
            else:
                rows[number] = cells + [""] * (width - len(cells))
    except csv.Error:
        remedy = 'Look for a quotation mark (") left open.'
        raise InputError(Problem("this row cannot be split into cells", remedy, row=number + 1)) from None
    if header.grid.sheet:
        notes.append(f"read from the sheet '{header.grid.sheet}'")
    if header.unused:
        notes.append(f"columns not used: {', '.join(header.unused)}")
    if not rows and not problems:
        raise InputError(
            Problem("there are headings but no rows", "Add the data below them.", row=header.row)
        )
    return rows


def _lacks_a_value(cells: list[str], header: Header) -> bool:
    """Tells a row of totals from a site that is named Total."""
    needed = (h.position for h in header.headings if h.column.required and not h.column.may_be_empty)
    return any(position >= len(cells) or not cells[position] for position in needed)


def _frame(
    table: Table, header: Header, rows: Rows, options: ReadOptions, problems: list[Problem]
) -> pd.DataFrame:
    """The rows whose cells all parse. The others' problems are added to `problems`."""
    import pandas as pd

    numeric = [heading.position for heading in header.headings if heading.column.kind in NUMERIC]
    file_marks = marks_shown(cells[position] for cells in rows.values() for position in numeric)
    parsed: dict[str, list[Any]] = {}
    # Dates come last, since they may need the row's year.
    for heading in sorted(header.headings, key=lambda heading: heading.column.kind == "date"):
        column = heading.column
        cells = [row[heading.position] for row in rows.values()]
        cells = ["" if is_missing(cell, column) else cell for cell in cells]
        if column.kind == "date":
            years = [
                int(y) if isinstance(y, float) else None for y in parsed.get("year", [None] * len(cells))
            ]
            parsed[column.name] = parse_dates(cells, years, options.date_order)
        else:
            marks = {options.decimal_mark} if options.decimal_mark else marks_shown(cells) or file_marks
            comma_separated = header.grid.delimiter == ","
            if not marks and column.kind == "integer" and not comma_separated:
                marks = marks_shown_by_counts(cells)
            parsed[column.name] = _values(cells, column, marks, comma_separated)
        for number, value in zip(rows, parsed[column.name], strict=True):
            if value is None and column.required and not column.may_be_empty:
                value = Problem("this cell has no value", "Fill it in, or remove the row.")
            if isinstance(value, Problem):
                problems.append(replace(value, row=number, column=column.name))
    bad = {problem.row for problem in problems}
    good = [i for i, number in enumerate(rows) if number not in bad]
    index = pd.Index([number for number in rows if number not in bad], dtype="int64")
    return pd.DataFrame(
        {
            h.column.name: pd.Series([parsed[h.column.name][i] for i in good], index, _dtype(h.column))
            for h in sorted(header.headings, key=lambda heading: _place(heading, table))
        }
    )


def _values(cells: list[str], column: Column, marks: set[str], comma_separated: bool) -> list[Any]:
    known: dict[tuple[type, str], Any] = {(str, ""): None}
    for cell in cells:
        if (type(cell), cell) not in known:
            try:
                known[type(cell), cell] = parse_cell(cell, column, marks, comma_separated)
            except InputError as error:
                known[type(cell), cell] = error.problems[0]
    return [known[type(cell), cell] for cell in cells]


def _place(heading: Heading, table: Table) -> tuple[int, int]:
    name, number = heading.column.name, "0"
    if heading.column.numbered:
        name, _, number = name.rpartition("_")
    return [column.name for column in table.columns].index(name), int(number)


def _dtype(column: Column) -> str:
    complete = column.required and not column.may_be_empty
    return {
        "integer": "int64" if complete else "float64",
        "number": "float64",
        "text": "str",
        "date": "datetime64[s]",
        "boolean": "bool" if complete else "boolean",
    }[column.kind]


def _duplicates(frame: pd.DataFrame, table: Table) -> Iterator[Problem]:
    key = [name for name in table.key if name in frame]
    if not key or not frame.duplicated(key).any():
        return
    first = frame.index.to_series().groupby([frame[name] for name in key], dropna=False).transform("first")
    for row, original in first[first != first.index].items():
        cause = f"a duplicate of row {original}, with the same {', '.join(key)}"
        yield Problem(cause, "Remove one of the two, or add them together.", row=int(row))
