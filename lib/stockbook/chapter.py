"""What a chapter tells the book about itself, and how an edition's tables are loaded."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from stockbook.errors import InputError, Problem
from stockbook.parameters import EditionParams
from stockbook.root import find_root
from stockbook.tables import ReadOptions, Table, read_table, to_csv

if TYPE_CHECKING:
    import pandas as pd

type Tables = dict[str, pd.DataFrame]


@dataclass(frozen=True)
class Report:
    """The publication that a chapter reproduces."""

    citation: str
    #: The year of the edition that matches it.
    year: int
    #: `Chapter.digest` of that edition's tables. An edition on any other data has no scorecard.
    digest: str
    #: Keys that take an edition away from the report's analysis when they differ from their defaults.
    fixed: tuple[str, ...] = ()


@dataclass(frozen=True)
class Chapter[Params: EditionParams]:
    name: str
    title: str
    #: One plain sentence: the question that the chapter answers.
    question: str
    #: Its place in the book.
    order: int
    params: type[Params]
    #: Table `name` is read from the key `<name>_file`, unless that is None.
    tables: tuple[Table, ...] = ()
    #: Checks across tables and parameters, on the rows that the edition sees. A problem's `file` may
    #: be a table's name; one with no file is laid to the parameter file.
    check: Callable[[Params, Tables], Iterable[Problem]] | None = None
    #: None for a teaching chapter.
    report: Report | None = None
    glossary: Mapping[str, str] = field(default_factory=dict)

    def files(self, params: Params) -> dict[str, str]:
        named = {table.name: getattr(params, f"{table.name}_file") for table in self.tables}
        return {name: str(file) for name, file in named.items() if file is not None}

    def load(
        self, params: Params, root: Path | None = None, label: str = "", notes: list[str] | None = None
    ) -> Tables:
        """The edition's tables, checked, and cut off after its year. `label` names the parameter file."""
        root, files = root or find_root(), self.files(params)
        options = ReadOptions(None, params.date_order, params.decimal_mark, params.encoding)
        tables: Tables = {}
        problems: list[Problem] = []
        for table in (table for table in self.tables if table.name in files):
            file = files[table.name]
            try:
                reading = read_table(table, root / file, options, label=file)
            except InputError as error:
                problems += [_with_key(problem, table, label) for problem in error.problems]
                continue
            tables[table.name] = _up_to(reading.frame, table.year_column, params.year)
            if notes is not None:
                notes += [f"{file}: {note}" for note in reading.notes]
        if not problems and self.check:
            found = self.check(params, tables)
            problems = [replace(p, file=files.get(p.file, p.file) or label) for p in found]
        if problems:
            raise InputError(*problems)
        return tables

    def digest(self, tables: Tables) -> str:
        """Identifies the observations, whatever their file's name, format or order of rows."""
        lines = [f"{name}:{line}" for name, frame in tables.items() for line in to_csv(frame).splitlines()]
        return hashlib.sha256("\n".join(sorted(lines)).encode()).hexdigest()[:16]

    def matches_report(self, params: Params, tables: Tables) -> bool:
        if self.report is None or params.year != self.report.year:
            return False
        defaults = self.params(year=params.year)
        unchanged = all(getattr(params, key) == getattr(defaults, key) for key in self.report.fixed)
        return unchanged and self.digest(tables) == self.report.digest


type AnyChapter = Chapter[Any]


def _with_key(problem: Problem, table: Table, label: str) -> Problem:
    if problem.cause != "no such file":
        return problem
    return replace(problem, cause=f"there is no file {problem.file}", file=label, key=f"{table.name}_file")


def _up_to(frame: pd.DataFrame, column: str | None, year: int) -> pd.DataFrame:
    if column is None or column not in frame:
        return frame
    years = frame[column].dt.year if frame[column].dtype.kind == "M" else frame[column]
    return frame[~(years > year)]


def year_has_rows(year: int, table: str, frame: pd.DataFrame) -> Iterable[Problem]:
    """The usual check of a chapter: its main table has observations in the edition's year."""
    if not (frame["year"] == year).any():
        latest = f"the latest before it is {frame['year'].max()}" if len(frame) else "its rows are all later"
        cause = f"{year} is outside the data: the table in {table}_file has no rows of that year ({latest})"
        yield Problem(cause, "Choose a year that has rows, or add this year's rows.", key="year")
