"""The tables of releases and returns, and what must hold between them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from stockbook.chapter import Tables, year_has_rows
from stockbook.chapters.cod.params import CodParams
from stockbook.errors import Problem, suggest
from stockbook.tables import Column, Table, flag_rows

if TYPE_CHECKING:
    import pandas as pd

MAX_YEARS, MAX_COHORTS = 60, 200
MONTH_NAMES = (
    "January Jan janvier janv",
    "February Feb février fevrier févr fév",
    "March Mar mars",
    "April Apr avril avr",
    "May mai",
    "June Jun juin",
    "July Jul juillet juil",
    "August Aug août aout",
    "September Sep Sept septembre",
    "October Oct octobre",
    "November Nov novembre",
    "December Dec décembre decembre déc",
)
MONTH_NUMBERS = {
    name + stop: str(number)
    for number, names in enumerate(MONTH_NAMES, start=1)
    for name in names.split()
    for stop in ("", ".")
}
YEAR = Column("year", "integer", "The calendar year.", aliases=("année",), minimum=1800, maximum=2200)
MONTH = Column(
    "month",
    "integer",
    "1 to 12, or its name.",
    aliases=("mois",),
    minimum=1,
    maximum=12,
    synonyms=MONTH_NUMBERS,
)
COHORT = Column(
    "cohort", "text", "A name for the fish released together.", aliases=("cohorte", "tagging session")
)

RELEASES = Table(
    "releases",
    (
        COHORT,
        YEAR,
        MONTH,
        Column(
            "tags",
            "integer",
            "Fish tagged and released.",
            unit="fish",
            aliases=("Number of tags",),
            positive=True,
            maximum=10**7,
        ),
        Column(
            "stressed", "boolean", "Whether the cohort suffers tagging mortality. Empty is no.", optional=True
        ),
    ),
    description="Tagged fish released, one row a cohort.",
    key=("cohort",),
)

RETURNS = Table(
    "returns",
    (
        YEAR,
        MONTH,
        Column(
            "returns",
            "integer",
            "Tags returned from fish caught in that month.",
            unit="tags",
            aliases=("tags returned", "Numbers of tags returned"),
            minimum=0,
            maximum=10**7,
        ),
        replace(COHORT, description="The cohort that the tags came from. Empty if unknown.", optional=True),
    ),
    description="Tags returned. A month with no row had no returns.",
    key=("year", "month", "cohort"),
)


def check(params: CodParams, tables: Tables) -> list[Problem]:
    """Each stage relies on the ones before it, so the first with problems is the one reported."""
    releases, returns = tables["releases"], tables["returns"]
    return (
        list(_span(params.year, releases, returns))
        or [replace(problem, file="returns") for problem in _returns_match_releases(releases, returns)]
        or list(_models_can_run(params, tables))
    )


def _span(year: int, releases: pd.DataFrame, returns: pd.DataFrame) -> Iterator[Problem]:
    yield from year_has_rows(year, "returns", returns)
    if not (_month(releases) <= 12 * year + 1).any():
        cause = f"no tags were at large for the whole of {year}, so it has no annual fishing mortality"
        yield Problem(cause, "Choose a year after that of the first release.", key="year")
    elif year - releases["year"].min() >= MAX_YEARS or len(releases) > MAX_COHORTS:
        cause = f"the programme is over the limit of {MAX_YEARS} years and {MAX_COHORTS} cohorts"
        yield Problem(cause, "Look for a mistyped year, or leave out the oldest cohorts.", file="releases")


def _month(table: pd.DataFrame) -> pd.Series:
    return 12 * table["year"] + table["month"]


def _returns_match_releases(releases: pd.DataFrame, returns: pd.DataFrame) -> Iterator[Problem]:
    releases = releases.set_index("cohort")
    # A row of zero claims nothing, and a full grid of cohorts and months has many before a release.
    returns = returns[returns["returns"] > 0].reindex(columns=["year", "month", "returns", "cohort"])
    if returns.empty:
        yield Problem("no tag was returned by the edition's year", "Add the returns, or choose a later year.")
    named = returns["cohort"].notna()
    for row, cohort in returns.loc[named & ~returns["cohort"].isin(releases.index), "cohort"].items():
        cause = (
            f"unknown cohort '{cohort}': the table of releases has none of that name by the edition's year"
        )
        yield Problem(cause, suggest(cohort, releases.index), row=row, column="cohort")
    remedy = "Correct the date or the cohort, here or in the table of releases."
    early = _month(returns) < returns["cohort"].map(_month(releases))
    cause = "returns in {year}-{month:02} are before the release of cohort '{cohort}'"
    yield from flag_rows(returns[early], "month", cause, remedy)
    early = ~named & (_month(returns) < _month(releases).min())
    yield from flag_rows(
        returns[early], "month", "returns in {year}-{month:02} are before the first release", remedy
    )
    for cohort, returned in returns.groupby("cohort")["returns"].sum().items():
        if returned > releases["tags"].get(cohort, returned):
            cause = (
                f"cohort '{cohort}' has {returned:,} returns, more than its {releases['tags'][cohort]:,} tags"
            )
            yield Problem(cause, "Correct either count.", column="returns")


def _models_can_run(params: CodParams, tables: Tables) -> Iterator[Problem]:
    from stockbook.chapters.cod.programme import Programme
    from stockbook.chapters.cod.recursion import EmptyPopulationError, assumed_rates, fishing_mortality

    programme = Programme.from_tables(tables["releases"], tables["returns"], params.year)
    if programme.by_cohort and not programme.can_compare_cohorts:
        yield Problem(
            "the returns come from a single cohort (or from cohorts of one month), and the reporting rate "
            "can be estimated only by comparing cohorts released at different times",
            "Add a later cohort's returns, or remove this column and assume a reporting_rate.",
            file="returns",
            column="cohort",
        )
        return
    keys = {"simple": "reporting_rate", "refined": "refined_reporting_rate"}
    for model, rates in assumed_rates(params).items():
        try:
            # A rate that will be estimated has only to be possible at its highest.
            fishing_mortality(programme, rates.but(reporting_rate=1) if programme.by_cohort else rates)
        except EmptyPopulationError as error:
            if error.lowest is None:
                yield Problem(error.cause, error.remedy, file="returns")
                return
            yield Problem(error.cause, error.remedy, key=keys[model])
