"""How a chapter declares a table."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from stockbook.errors import Problem

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Column:
    name: str
    kind: Literal["integer", "number", "text", "date", "boolean"]
    description: str = ""
    unit: str = ""
    #: Other headings, such as the report's. Case, accents, spaces and punctuation never matter.
    aliases: tuple[str, ...] = ()
    minimum: float | None = None
    maximum: float | None = None
    #: Zero is impossible too, as for an effort or an area.
    positive: bool = False
    #: The only texts allowed, in any case.
    choices: tuple[str, ...] = ()
    #: Other spellings of a value, such as {"0+": "fry"} or {"Jan": "1"}, in any case.
    synonyms: Mapping[str, str] = field(default_factory=dict)
    may_be_empty: bool = False
    #: The file may lack this column, and then so does the frame. Its cells may be empty.
    optional: bool = False
    #: Stands for name_1, name_2, ..., as many as the file has. Implies optional.
    numbered: bool = False

    @property
    def required(self) -> bool:
        return not (self.optional or self.numbered)


@dataclass(frozen=True)
class Table:
    name: str
    columns: tuple[Column, ...]
    description: str = ""
    #: Columns that identify a row. Two rows that agree in all of them are duplicates.
    key: tuple[str, ...] = ()
    #: Checks across cells. Each gets the rows whose cells all parsed, indexed by the user's row numbers.
    rules: tuple[Callable[[pd.DataFrame], Iterable[Problem]], ...] = ()
    #: An edition drops the rows where this column, of years or dates, lies after its year.
    year_column: str | None = "year"
    #: Reads a layout that is not a table into these columns, or returns None for an ordinary file.
    other_layout: Callable[[Path], pd.DataFrame | None] | None = None


def flag_rows(rows: pd.DataFrame, column: str, cause: str, remedy: str) -> Iterator[Problem]:
    """A problem for each of `rows`. `cause` may quote the row's cells, as in "{catch} fish"."""
    for number, cells in zip(rows.index, rows.to_dict("records"), strict=True):
        yield Problem(cause.format_map(cells), remedy, row=int(number), column=column)
