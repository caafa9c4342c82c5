"""The table of hauls, its rules, and which of its years have usable marks."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from stockbook.chapter import Tables, year_has_rows
from stockbook.chapters.bass.params import BassParams
from stockbook.errors import Problem, suggest
from stockbook.tables import Column, Table, flag_rows

if TYPE_CHECKING:
    import pandas as pd


def possible_recaptures(rows: pd.DataFrame) -> Iterator[Problem]:
    yield from flag_rows(
        rows[rows["recaptures"] > rows["catch"]],
        "recaptures",
        "more recaptures ({recaptures:.0f}) than catch ({catch})",
        "Correct either count: the catch includes the recaptures.",
    )
    yield from flag_rows(
        rows[(rows["recaptures"] > rows["marks"]) & ~(rows["recaptures"] > rows["catch"])],
        "recaptures",
        "more recaptures ({recaptures:.0f}) than marks at large ({marks:.0f})",
        "Correct either count.",
    )
    counted = rows["recaptures"].notna().groupby(rows["year"]).transform("any")
    yield from flag_rows(
        rows[counted & rows["recaptures"].isna() & (rows["marks"] > 0)],
        "recaptures",
        "empty, though other hauls of {year} have a count",
        "Write 0 if none was seen, or empty the whole year's if it had no usable marks.",
    )
    yield from flag_rows(
        rows[counted & rows["marks"].isna()],
        "marks",
        "empty, though recaptures were counted in {year}",
        "Give the marks at large, or 0.",
    )


TRAPS = Table(
    "traps",
    (
        Column("year", "integer", "The year of the haul.", minimum=1800, maximum=2200),
        Column("date", "date", "The day on which the trap was emptied."),
        Column("trap", "text", "The trap's name.", aliases=("trapnet", "trap id", "trappe")),
        Column(
            "marks",
            "integer",
            "Marked fish at large.",
            "fish",
            aliases=("marks available", "marques"),
            minimum=0,
            may_be_empty=True,
        ),
        Column(
            "recaptures",
            "integer",
            "Marked fish in the catch; empty in a year without marks.",
            "fish",
            aliases=("recaps",),
            minimum=0,
            may_be_empty=True,
        ),
        Column(
            "catch", "integer", "All fish caught, marked or not.", "fish", ("captures", "prises"), minimum=0
        ),
        Column(
            "effort", "number", "Time since the trap was last emptied.", "days", positive=True, maximum=366
        ),
    ),
    "One row for each haul of one trap.",
    key=("date", "trap"),
    rules=(possible_recaptures,),
)


def load_hauls(params: BassParams, tables: Tables) -> pd.DataFrame:
    """The hauls in use, in order. `marked` is true throughout a year with usable marks."""
    hauls = tables["traps"]
    hauls = hauls[~hauls["trap"].isin([str(trap) for trap in params.exclude_traps])]
    counted = hauls["marks"].where(hauls["recaptures"].notna())
    enough_marks = counted.groupby(hauls["year"]).transform("max") >= params.minimum_marks
    any_fish = hauls["catch"].groupby(hauls["year"]).transform("sum") > 0
    hauls = hauls.assign(marked=enough_marks & any_fish).fillna({"marks": 0, "recaptures": 0})
    return hauls.sort_values(["date", "trap"]).reset_index(drop=True)


def check(params: BassParams, tables: Tables) -> Iterator[Problem]:
    if outside := list(year_has_rows(params.year, "traps", tables["traps"])):
        yield from outside
        return
    known = sorted(tables["traps"]["trap"].unique())
    for trap in map(str, params.exclude_traps):
        if trap not in known:
            yield Problem(
                f"no trap is named '{trap}' up to {params.year}", suggest(trap, known), key="exclude_traps"
            )
    hauls = load_hauls(params, tables)
    marked, current = hauls[hauls["marked"]], hauls[hauls["year"] == params.year]
    if current.empty:
        yield Problem(f"this leaves no hauls in {params.year}", "Exclude fewer traps.", key="exclude_traps")
    elif not marked["recaptures"].any():
        cause = f"no year up to {params.year} has both {params.minimum_marks} marks at large and a recapture"
        yield Problem(cause, "Choose a later year, or lower minimum_marks.", key="year")
    elif not current["trap"].isin(marked.loc[marked["catch"] > 0, "trap"]).any():
        cause = f"{params.year} has no usable marks, and none of its traps caught fish in a year with marks"
        yield Problem(cause, "Check the traps' names, or choose another year.", key="year")
    elif (
        seen := max(marked["marks"].max(), marked.groupby("date")["catch"].sum().max())
    ) >= params.largest_population:
        cause = f"{seen:,.0f} fish were marked, or caught in a day, which the uniform prior rules out"
        yield Problem(cause, "Raise it well above any plausible abundance.", key="largest_population")
