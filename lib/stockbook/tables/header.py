"""Finding a table's heading row, however its headings are spelled."""

import re
import unicodedata
from dataclasses import dataclass, replace
from difflib import get_close_matches

from stockbook.errors import InputError, Problem
from stockbook.tables.columns import Column, Table
from stockbook.tables.grid import Grid

ROWS_SEARCHED = 50
BRACKETED = re.compile(r"^(.*?)\s*[(\[](.*)[)\]]\s*$", re.DOTALL)
TRAILING = re.compile(r"^(.*?)[\s_,]+(?:in[\s_]+|en[\s_]+)?([^\s_,]+)$", re.DOTALL)
UNIT_SPELLINGS = (
    "days day d jours jour j",
    "hours hour hr hrs h heures",
    "minutes minute min mins",
    "seconds second sec secs s secondes",
    "mm millimetres millimeters",
    "cm centimetres centimeters",
    "inches inch in",
    "m metres meters",
    "m2 sqm squaremetres squaremeters",
    "ft2 sqft",
    "ha hectares",
    "thousands thousand 000s 000 x1000 milliers",
    "millions million",
    "percent pct",
)
UNITS = {spelling: line.split()[0] for line in UNIT_SPELLINGS for spelling in line.split()}
COMMON_ALIASES = {"year": ("yr", "année", "an"), "month": ("mois",)}


def fold(text: str) -> str:
    """Letters and digits alone, without case or accents."""
    plain = unicodedata.normalize("NFKD", text.replace("%", "percent")).casefold()
    return "".join(character for character in plain if character.isalnum())


@dataclass(frozen=True)
class Heading:
    position: int
    text: str
    column: Column
    unit: str = ""


@dataclass(frozen=True)
class Header:
    grid: Grid
    row: int
    cells: list[str]
    headings: list[Heading]

    @property
    def score(self) -> int:
        return len({heading.column.name for heading in self.headings})

    def missing(self, table: Table) -> list[Column]:
        found = {heading.column.name for heading in self.headings}
        return [column for column in table.columns if column.required and column.name not in found]

    @property
    def unused(self) -> list[str]:
        used = {heading.position for heading in self.headings}
        return [cell for position, cell in enumerate(self.cells) if cell and position not in used]


def find_header(grids: list[Grid], table: Table) -> Header:
    """The row, among the first of every grid, that names most of the table's columns."""
    names = {
        fold(name): column
        for column in table.columns
        for name in (*COMMON_ALIASES.get(column.name, ()), *column.aliases, column.name)
    }
    best = []
    for grid in grids:
        rows = enumerate(grid.head(ROWS_SEARCHED), start=1)
        candidates = [Header(grid, row, cells, _headings(cells, names)) for row, cells in rows if any(cells)]
        if candidates:
            best.append(max(candidates, key=lambda header: header.score))
    wanted = ", ".join(column.name for column in table.columns if column.required)
    if not best or not any(header.score for header in best):
        cause = "no row of headings was found" if best else "the file holds no table"
        raise InputError(Problem(cause, f"Start the table with a row that names: {wanted}."))
    sheets = [header.grid.sheet for header in best if header.grid.sheet and not header.missing(table)]
    if len(sheets) > 1:
        remedy = f"Name one after the file, as in `book.xlsx#{sheets[0]}`."
        raise InputError(Problem(f"several sheets hold this table: {', '.join(sheets)}", remedy))
    header = max(best, key=lambda header: (not header.missing(table), header.score))
    if problems := _problems(header, table):
        raise InputError(*problems)
    return header


def _lookup(text: str, names: dict[str, Column]) -> Column | None:
    column = names.get(fold(text))
    if column and not column.numbered:
        return column
    stem = re.fullmatch(r"(\D+)(\d{1,3})", fold(text))
    if stem and (column := names.get(stem[1])) and column.numbered:
        return replace(column, name=f"{column.name}_{int(stem[2])}")
    return None


def _headings(cells: list[str], names: dict[str, Column]) -> list[Heading]:
    exact = [Heading(i, cell, column) for i, cell in enumerate(cells) if (column := _lookup(cell, names))]
    taken = {heading.column.name for heading in exact}
    with_units = []
    for position, cell in enumerate(cells):
        parts = BRACKETED.match(cell[:200])
        if parts is None and (parts := TRAILING.match(cell[:200])) and fold(parts[2]) not in UNITS:
            continue
        if parts and not _lookup(cell, names) and (column := _lookup(parts[1], names)):
            with_units.append(Heading(position, cell, column, fold(parts[2])))
    return exact + [heading for heading in with_units if heading.column.name not in taken]


def _problems(header: Header, table: Table) -> list[Problem]:
    problems = []
    for column in header.missing(table):
        near = get_close_matches(column.name, header.unused, n=1)
        remedy = f"If '{near[0]}' is that column, rename it." if near else f"Add it. {column.description}"
        problems.append(Problem("this column is missing", remedy, row=header.row, column=column.name))
    seen: dict[str, str] = {}
    for heading in header.headings:
        column, unit = heading.column, UNITS.get(heading.unit)
        if column.name in seen:
            cause = f"both '{seen[column.name]}' and '{heading.text}' name this column"
            problems.append(Problem(cause, "Remove or rename one.", row=header.row, column=column.name))
        elif unit and column.unit and unit != UNITS.get(fold(column.unit)):
            cause = f"the heading says {unit}, but this column is in {column.unit}"
            remedy = f"Convert the values to {column.unit}, and change the heading."
            problems.append(Problem(cause, remedy, row=header.row, column=heading.text))
        seen[column.name] = heading.text
    return problems
