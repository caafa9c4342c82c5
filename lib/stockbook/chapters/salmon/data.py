"""The chapter's tables. Each has a year column, so that a new year is new rows."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from stockbook.chapters.salmon.labels import AREAS, BRANCHES, SEASONS, SITES, SIZES
from stockbook.errors import Problem
from stockbook.tables import Column, Table, flag_rows

if TYPE_CHECKING:
    import pandas as pd

SPELLINGS = {
    "Small salmon": "small",
    "Grilse": "small",
    "Large salmon": "large",
    "Early run": "early",
    "Late run": "late",
    "NW": "northwest",
    "Northwest Miramichi": "northwest",
    "NWFFT": "northwest",
    "SW": "southwest",
    "Southwest Miramichi": "southwest",
    "SWFFT": "southwest",
    "SWMill": "millerton",
    "Miramichi River": "miramichi",
}


def _label(name: str, choices: tuple[str, ...], description: str, *aliases: str) -> Column:
    synonyms = {spelling: label for spelling, label in SPELLINGS.items() if label in choices}
    return Column(name, "text", description, aliases=aliases, choices=choices, synonyms=synonyms)


def _count(name: str, description: str, *aliases: str, **options: Any) -> Column:
    return Column(name, "integer", description, "fish", aliases, minimum=0, maximum=100_000_000, **options)


YEAR = Column("year", "integer", "The year of the run.", aliases=("année",), minimum=1800, maximum=2200)
SIZE = _label("size", SIZES, "Small salmon are under 63 cm in fork length.", "size group")
SEASON = _label("season", SEASONS, "The early run ends on 31 August.", "run", "period")
BRANCH = _label("branch", BRANCHES, "The branch of the river.", "river")
SITE = _label("site", SITES, "Where the tags were placed.", "from", "tagged in")


def _late_tags_come_late(rows: pd.DataFrame) -> Iterable[Problem]:
    too_soon = rows[(rows["season"] == "early") & (rows["tagged_late"] > 0)]
    cause = "{tagged_late} fish were recaptured in the early season, before they were tagged"
    return flag_rows(
        too_soon, "tagged_late", cause, "Move them to tagged_early, or to the late season's row."
    )


def _angled_within_tags(rows: pd.DataFrame) -> Iterable[Problem]:
    too_many = rows[rows["angled_northwest"] + rows["angled_southwest"] > rows["tags"]]
    return flag_rows(too_many, "tags", "more tags were angled than the {tags} placed", "Correct the counts.")


def _sites_suit_the_test(rows: pd.DataFrame) -> Iterable[Problem]:
    mismatched = rows[(rows["recovered"] == "traps") != (rows["site"] == "lower")]
    remedy = (
        "Use the site lower for tags recovered at the traps, and name the site of those recovered upriver."
    )
    return flag_rows(mismatched, "site", "{site} does not go with {recovered}", remedy)


def _below_traps_within_removals(rows: pd.DataFrame) -> Iterable[Problem]:
    cause = "{below_traps} of {fish} fish were taken below the traps"
    yield from flag_rows(
        rows[rows["below_traps"] > rows["fish"]], "below_traps", cause, "Correct either count."
    )
    estuary = rows[(rows["area"] == "estuary") & (rows["below_traps"] < rows["fish"])]
    yield from flag_rows(
        estuary, "below_traps", cause, "The whole estuary is below them: make the counts equal."
    )


def _escapement_within_returns(rows: pd.DataFrame) -> Iterable[Problem]:
    too_many = rows[rows["escapement"] > rows["returns"]]
    return flag_rows(too_many, "escapement", "{escapement} spawners of {returns} returns", "Correct either.")


def _percentiles_enclose_median(rows: pd.DataFrame) -> Iterable[Problem]:
    outside = rows[(rows["percentile_5"] > rows["returns"]) | (rows["percentile_95"] < rows["returns"])]
    return flag_rows(outside, "returns", "{returns} lies outside its own percentiles", "Check their order.")


TAGS = Table(
    "tags",
    (YEAR, SIZE, SITE, SEASON, _count("tags", "Tags placed.", "tags placed", "tagged")),
    "Tags placed up to 15 October.",
    key=("year", "size", "site", "season"),
)
TRAPS = Table(
    "traps",
    (
        YEAR,
        SIZE,
        BRANCH,
        SEASON,
        _count("unmarked", "Fish caught without a tag.", "unmarked catch"),
        _count("tagged_early", "Recaptures of fish tagged in the early season."),
        _count("tagged_late", "Recaptures of fish tagged in the late season."),
    ),
    "Catches at each branch's recapture traps. Millerton's tags count in the Northwest only.",
    key=("year", "size", "branch", "season"),
    rules=(_late_tags_come_late,),
)
TRAPS_BY_ORIGIN = Table(
    "traps_by_origin",
    (
        YEAR,
        SIZE,
        BRANCH,
        _count("unmarked", "Fish caught without a tag.", "unmarked catch"),
        _count("tagged_northwest", "Recaptures of fish tagged at the lower Northwest traps.", "tagged in NW"),
        _count("tagged_southwest", "Recaptures of fish tagged at the lower Southwest traps.", "tagged in SW"),
    ),
    "The year's catches at the recapture traps by where the fish were tagged, without Millerton's tags.",
    key=("year", "size", "branch"),
)
ANGLED_TAGS = Table(
    "angled_tags",
    (
        YEAR,
        SITE,
        _count("tags", "Tags placed, on both sizes.", "tags placed", positive=True),
        _count("angled_northwest", "Those sent in from the Northwest.", "to NW"),
        _count("angled_southwest", "Those sent in from the Southwest.", "to SW"),
    ),
    "Tags sent in by anglers, which show how many fish change branch.",
    key=("year", "site"),
    rules=(_angled_within_tags,),
)
RECOVERIES = Table(
    "recoveries",
    (
        YEAR,
        SIZE,
        SEASON,
        _label("recovered", ("traps", "upriver"), "At the recapture traps, or anywhere above them."),
        _label("site", (*SITES, "lower"), "Where the tags were placed; lower is both branches' lower traps."),
        _count("seen", "Tags seen again."),
        _count("not_seen", "Tags never seen again."),
    ),
    "Tags seen again, by the season and site of tagging.",
    key=("year", "size", "season", "recovered", "site"),
    rules=(_sites_suit_the_test,),
)
REMOVALS = Table(
    "removals",
    (
        YEAR,
        SIZE,
        _label("area", (*BRANCHES, "estuary"), "Where the fish were taken."),
        SEASON,
        Column("fishery", "text", "The fishery or other cause."),
        _count("fish", "Fish removed.", "removals", "total removals"),
        _count("below_traps", "Those taken below the recapture traps.", "harvest below recapture trapnets"),
    ),
    "Harvests and other removals. A missing row is a zero.",
    key=("year", "size", "area", "season", "fishery"),
    rules=(_below_traps_within_removals,),
)
BIOLOGY = Table(
    "biology",
    (
        YEAR,
        SIZE,
        _label("area", AREAS, "A branch, or the whole river."),
        _label("season", (*SEASONS, "total"), "A season, or the whole year. Only the totals are required."),
        Column("percent_female", "number", "Females.", "%", ("% female",), minimum=0, maximum=100),
        Column("fork_length", "number", "Mean fork length.", "cm", minimum=30, maximum=150),
    ),
    "Sex ratios and mean lengths.",
    key=("year", "size", "area", "season"),
)
RIVER_RETURNS = Table(
    "river_returns",
    (
        YEAR,
        SIZE,
        _count("returns", "Returns before any harvest.", "total returns", positive=True),
        _count("escapement", "Fish left to spawn."),
    ),
    "The whole river's returns and escapement, as assessed at the time.",
    key=("year", "size"),
    rules=(_escapement_within_returns,),
)
BRANCH_RETURNS = Table(
    "branch_returns",
    (
        YEAR,
        SIZE,
        BRANCH,
        _count("returns", "Median returns before any harvest.", "median", positive=True),
        _count("percentile_5", "Their 5th percentile.", "5th percentile", positive=True, may_be_empty=True),
        _count(
            "percentile_95", "Their 95th percentile.", "95th percentile", positive=True, may_be_empty=True
        ),
    ),
    "Each branch's returns, as assessed at the time.",
    key=("year", "size", "branch"),
    rules=(_percentiles_enclose_median,),
)
ADULTS = (
    _count("small", "Small salmon counted going up.", "small salmon"),
    _count("large", "Large salmon counted going up.", "large salmon"),
)
BARRIERS = Table(
    "barriers",
    (YEAR, Column("barrier", "text", "The barrier's name.", aliases=("tributary",)), *ADULTS),
    "Counts at the headwater barriers.",
    key=("year", "barrier"),
)
FENCE = Table(
    "fence",
    (YEAR, _count("smolts", "Smolts counted going down.", may_be_empty=True), *ADULTS),
    "Counts at one brook's fence.",
    key=("year",),
)
STOCKING = Table(
    "stocking",
    (
        YEAR,
        BRANCH,
        Column("stage", "text", "Life stage at release.", aliases=("life stage",)),
        Column("mark", "text", "AC for an adipose clip, NM for no mark."),
        _count("fish", "Fish released.", "number of fish stocked", "number"),
    ),
    "Hatchery fish released.",
    key=("year", "branch", "stage", "mark"),
)
JUVENILES = Table(
    "juveniles",
    (
        YEAR,
        BRANCH,
        Column("site", "text", "The electrofishing site."),
        Column("age", "text", "Age group.", choices=("fry", "parr"), synonyms={"0+": "fry", "1+": "parr"}),
        Column("density", "number", "Density of juveniles.", "fish per 100 m²", minimum=0),
    ),
    "Juvenile densities at index sites. None are shipped.",
    key=("year", "branch", "site", "age"),
)

TABLES = (
    TAGS, TRAPS, ANGLED_TAGS, REMOVALS, BIOLOGY, RIVER_RETURNS, BRANCH_RETURNS,
    TRAPS_BY_ORIGIN, RECOVERIES, BARRIERS, FENCE, STOCKING, JUVENILES,
)  # fmt: skip


def of_year(tables: dict[str, pd.DataFrame], year: int) -> dict[str, pd.DataFrame]:
    """One year's rows of each table that has any."""
    rows = {name: table[table["year"] == year] for name, table in tables.items()}
    return {name: table for name, table in rows.items() if len(table)}
