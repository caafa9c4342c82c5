"""What an edition needs across its tables, checked before anything is fitted."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product
from typing import TYPE_CHECKING

from stockbook.chapter import Tables
from stockbook.chapters.salmon.data import of_year
from stockbook.chapters.salmon.labels import AREAS, BRANCHES, FEWEST_PAIRS, SEASONS, SITES, SIZES
from stockbook.chapters.salmon.params import SalmonParams
from stockbook.errors import Problem
from stockbook.tables import flag_rows

if TYPE_CHECKING:
    import pandas as pd

REQUIRED_ROWS: dict[str, dict[str, tuple[str, ...]]] = {
    "tags": {"size": SIZES, "site": SITES, "season": SEASONS},
    "traps": {"size": SIZES, "branch": BRANCHES, "season": SEASONS},
    "angled_tags": {"site": SITES},
    "traps_by_origin": {"size": SIZES, "branch": BRANCHES},
    "biology": {"size": SIZES, "area": AREAS, "season": ("total",)},
    "branch_returns": {"size": SIZES, "branch": BRANCHES},
    "river_returns": {"size": SIZES},
}


def check(params: SalmonParams, tables: Tables) -> Iterator[Problem]:
    """A year starts from its tags if it has any, and else from returns that were assessed elsewhere."""
    year, rows = params.year, of_year(tables, params.year)
    tagged = "tags" in rows or "traps" in rows
    if not tagged and "branch_returns" not in rows:
        cause = f"{year} is outside the data: neither tags_file nor branch_returns_file has rows of that year"
        yield Problem(cause, "Choose a year that has rows, or add this year's rows.", key="year")
        return
    needed = ["tags", "traps", "angled_tags"] if tagged else ["branch_returns", "river_returns"]
    needed += [name for name in ("biology", "traps_by_origin") if name in rows]
    missing = [problem for name in needed for problem in _missing_rows(name, rows.get(name), year)]
    yield from missing
    if tagged and "removals" not in rows:
        yield Problem(f"there are no rows for {year}", "Add them; a row may have 0 fish.", "removals")
    yield from _long_enough(tables["river_returns"], year)
    if missing:
        return
    if tagged:
        yield from _enough_recaptures(rows, params)
        yield from _emigration_is_estimable(rows["angled_tags"])
    else:
        branches = rows["branch_returns"]
        for column in ("percentile_5", "percentile_95"):
            cause = "{year} has no tags, so it starts from these returns, and this percentile is empty"
            for problem in flag_rows(branches[branches[column].isna()], column, cause, "Fill it in."):
                yield Problem(problem.cause, problem.remedy, "branch_returns", problem.row, column)


def _missing_rows(name: str, rows: pd.DataFrame | None, year: int) -> Iterator[Problem]:
    axes = REQUIRED_ROWS[name]
    if rows is None:
        yield Problem(f"there are no rows for {year}", f"Add one for each {', '.join(axes)}.", name)
        return
    present = set(rows[list(axes)].itertuples(index=False, name=None))
    for labels in product(*axes.values()):
        if labels not in present:
            yield Problem(f"{year} has no row for {', '.join(labels)}", "Add the row.", name)


def _long_enough(returns: pd.DataFrame, year: int) -> Iterator[Problem]:
    small, large = (set(returns.loc[returns["size"] == size, "year"]) for size in SIZES)
    # Two more than a forecast needs, so that there are hindcasts to judge it by.
    count, needed = sum(past - 1 in small for past in large if past < year), FEWEST_PAIRS + 2
    if count < needed:
        cause = f"only {count} years before {year} have large returns, and small returns the year before"
        yield Problem(cause, f"Add earlier years: the forecast needs {needed}.", "river_returns")
        return
    for size, past in returns[returns["year"] < year].groupby("size")["returns"]:
        if past.nunique() == 1:
            cause = f"{size} returns are the same in every year, so there is nothing to forecast from"
            yield Problem(cause, "Give each year's own estimate.", "river_returns", column="returns")


def _enough_recaptures(rows: Tables, params: SalmonParams) -> Iterator[Problem]:
    tags = rows["tags"].set_index(["size", "season", "site"])["tags"]
    for (size, branch), group in rows["traps"].groupby(["size", "branch"]):
        by_season = group.reset_index(names="row").set_index("season")
        sites = SITES if branch == "northwest" else BRANCHES
        for season in SEASONS:
            column, row = f"tagged_{season}", int(by_season.loc[season, "row"])
            recaptured, placed = group[column].sum(), sum(tags[size, season, site] for site in sites)
            if recaptured > placed:
                cause = f"{recaptured} {size} salmon tagged {season} were recaptured, of {placed} tagged"
                yield Problem(cause, "Correct this count, or the tags placed.", "traps", row, column)
            if not group[["tagged_early", "tagged_late"]].to_numpy().any():
                cause = f"no {size} salmon were recaptured in the {branch}, so its returns have no estimate"
                yield Problem(cause, "Check the counts.", "traps", row, column)
                break
            if not by_season.loc[season, column] and f"{size}_{branch}" not in params.pool_seasons:
                cause = (
                    f"no {size} salmon were both tagged and recaptured {season}, so the matrix is singular"
                )
                remedy = f"Add {size}_{branch} to pool_seasons in the parameter file."
                yield Problem(cause, remedy, "traps", row, column)
    if "traps_by_origin" in rows:
        for size, group in rows["traps_by_origin"].groupby("size"):
            (a, b), (c, d) = group[["tagged_northwest", "tagged_southwest"]].to_numpy()
            for site, recaptured in zip(BRANCHES, (a + c, b + d), strict=True):
                if recaptured > (placed := sum(tags[size, season, site] for season in SEASONS)):
                    cause = f"{recaptured} {size} salmon of the {site} were recaptured, of {placed} tagged"
                    remedy = "Correct this count, or the tags placed."
                    yield Problem(cause, remedy, "traps_by_origin", int(group.index[0]), f"tagged_{site}")
            if a * d == b * c:
                cause = f"the recaptures of {size} salmon make a singular matrix"
                remedy = "Check the counts, or set traps_by_origin_file to null."
                yield Problem(cause, remedy, "traps_by_origin", int(group.index[0]))


def _emigration_is_estimable(angled: pd.DataFrame) -> Iterator[Problem]:
    rows = angled.reset_index(names="row").set_index("site")
    columns = ["tags", "angled_northwest", "angled_southwest"]
    tags, stayed, left = rows.loc["northwest", columns]
    for site in SITES[1:]:
        other_tags, came, other_stayed = rows.loc[site, columns]
        determinant = stayed * other_stayed - left * came
        weights = (tags * other_stayed - other_tags * left, other_tags * stayed - tags * came)
        if not all(weight * determinant > 0 for weight in weights):
            cause = f"the northwest and {site} rows give no emigration rates between 0 and 1"
            remedy = "Check the counts; if there are too few, add those of recent years to them."
            yield Problem(cause, remedy, "angled_tags", int(rows.loc[site, "row"]))
