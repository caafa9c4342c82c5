"""The page's tables, with their headings."""

import pandas as pd
import xarray as xr

from stockbook.chapters.salmon.labels import AREAS, BRANCHES, SEASONS, SITES, SIZES
from stockbook.chapters.salmon.params import SalmonParams
from stockbook.chapters.salmon.returns import Resampling
from stockbook.report import about, percent

WORDS = {"miramichi": "Whole river", "all": "Both sizes", "total": "Whole year"}
# In a narrow column, two words would wrap.
SHORT_WORDS = {"miramichi": "River", "all": "Both", "total": "All"}


def title(label: str) -> str:
    return WORDS.get(label, label.replace("_", " ").capitalize())


def _bracketed(lower: str, upper: str) -> str:
    # A narrow cell should break before the interval, not inside it.
    return f"({lower}\N{NO-BREAK SPACE}to\N{NO-BREAK SPACE}{upper})"


def span(row: pd.Series, digits: int = 3) -> str:
    """As in "13,400 (8,000 to 22,000)"."""
    return f"{about(row['estimate'], digits)} {_bracketed(about(row['lower']), about(row['upper']))}"


def percent_span(row: pd.Series) -> str:
    estimate, lower, upper = (f"{row[name]:,.0f}" for name in ("estimate", "lower", "upper"))
    return f"{estimate}% {_bracketed(lower, upper)}"


def headed(frame: pd.DataFrame) -> pd.DataFrame:
    """The index as columns, and the chapter's own labels as words."""
    flat = frame.reset_index()
    for name in frame.index.names:
        flat[name] = flat[name].map(lambda label: SHORT_WORDS.get(label) or title(label))
    return flat.rename(
        columns=lambda name: title(name) if name.isascii() and name.islower() else name
    ).rename_axis(columns=None)


def in_order(frame: pd.DataFrame) -> pd.DataFrame:
    order = {
        label: place for place, label in enumerate((*SIZES, "all", *SITES, "miramichi", *SEASONS, "total"))
    }
    return frame.sort_index(key=lambda labels: labels.map(lambda label: order.get(label, len(order))))


def answer_table(steps: pd.DataFrame, size: str, no_harvest: pd.Series, year: int) -> pd.DataFrame:
    totals = steps.xs("total", level="season")
    columns = {
        title(area): {
            "Small salmon": span(totals.loc["total_returns", "small", area], 2),
            "Large salmon": span(totals.loc["total_returns", "large", area], 2),
            "Eggs, share of requirement": percent_span(totals.loc["percent_of_requirement", size, area]),
            "Chance it was met": percent(totals.loc[("probability_met", size, area), "estimate"] / 100),
            f"Risk in {year + 1} with no harvest": percent(no_harvest[area]),
        }
        for area in AREAS
    }
    return pd.DataFrame(columns).rename_axis("Result").reset_index()


def tags_table(rows: pd.DataFrame) -> pd.DataFrame:
    placed = rows.pivot(index=["size", "season"], columns="site", values="tags")
    return headed(in_order(placed)[list(SITES)])


def traps_table(rows: pd.DataFrame) -> pd.DataFrame:
    traps = in_order(rows.set_index(["size", "branch", "season"]).drop(columns="year"))
    return headed(traps).rename(
        columns={"Tagged early": "Recaptures, tagged early", "Tagged late": "Recaptures, tagged late"}
    )


def removals_table(removals: pd.DataFrame) -> pd.DataFrame:
    fish = removals.pivot_table("fish", ["size", "fishery"], "season", "sum", fill_value=0)
    places = removals.pivot_table("fish", ["size", "fishery"], "area", "sum", fill_value=0)
    table = pd.concat(
        [places.reindex(columns=[*BRANCHES, "estuary"]), fish.reindex(columns=list(SEASONS))], axis=1
    )
    table = table.fillna(0).astype(int).assign(Total=fish.sum(axis=1)).reset_index("fishery")
    return headed(table.sort_values(["size", "Total"], ascending=False))


def recovery_table(tests: pd.DataFrame) -> pd.DataFrame:
    compared = [
        "Early against late tags, at the traps"
        if test.recovered == "traps"
        else f"{title(test.site)} against Millerton, {test.season}"
        for test in tests.itertuples()
    ]
    columns = {"rate": "First rate", "other_rate": "Second rate", "chi_square": "χ²", "p_value": "P"}
    table = tests[list(columns)].rename(columns=columns)
    table.insert(0, "Comparison", compared)
    return headed(table.set_index(tests["size"]))


def returns_table(estimates: pd.DataFrame) -> pd.DataFrame:
    """One column for each model."""
    cells = estimates.apply(span, axis=1).unstack("model")[list(estimates.index.unique("model"))]
    return headed(in_order(cells))


def failures_table(resampling: Resampling) -> pd.DataFrame:
    shares = {
        f"{title(model)}: {kind}": getattr(resampling, kind).sel(model=model).to_series()
        for model in ("schaefer", "darroch")
        for kind in ("undefined", "impossible")
    }
    return headed(pd.DataFrame(shares))


def spawning_table(steps: pd.DataFrame, removals: xr.DataArray) -> pd.DataFrame:
    totals = steps.xs("total", level="season").drop("all", level="size")
    columns = {"Total returns": "total_returns", "Escapement": "escapement", "Eggs (millions)": "eggs"}
    table = pd.DataFrame({heading: totals.loc[step].apply(span, axis=1) for heading, step in columns.items()})
    table.insert(1, "Removals", removals.sel(season="total").to_series().round().astype(int))
    return headed(in_order(table))


def biology_table(biology: pd.DataFrame, fecundity: xr.DataArray) -> pd.DataFrame:
    table = biology.set_index(["size", "area", "season"])[["percent_female", "fork_length"]]
    table.columns = ["Female (%)", "Fork length (cm)"]
    return headed(in_order(table.assign(**{"Eggs for each fish": fecundity.to_series()})))


def requirement_table(steps: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """The share of the requirement and the chance that it was met, in each of some named assessments."""
    columns = {}
    for name, step in steps.items():
        totals = step.xs("total", level="season").drop("small", level="size")
        lead = f"{name}: " if name else ""
        columns[f"{lead}share of requirement"] = totals.loc["percent_of_requirement"].apply(
            percent_span, axis=1
        )
        columns[f"{lead}chance it was met"] = (totals.loc["probability_met", "estimate"] / 100).map(percent)
    return headed(in_order(pd.DataFrame(columns)).rename_axis(["eggs from", "area"]))


def change_table(changes: pd.DataFrame, year: int, labels: tuple[str, str]) -> pd.DataFrame:
    """The last level of the index may hold a user's names, which are left as they are."""
    table = changes.rename_axis(labels).reset_index()
    table[labels[0]] = table[labels[0]].map(title)
    return table.rename(
        columns={"latest": str(year), "mean": f"Mean, {year - 5} to {year - 1}", "change": "Change (%)"}
    )


def risk_table(risks: pd.DataFrame, params: SalmonParams) -> pd.DataFrame:
    rows = [
        (
            f"{number}. {each.name}",
            each.estuary,
            each.northwest,
            each.southwest,
            *risks.loc[number, list(AREAS)],
        )
        for number, each in enumerate(params.scenarios, start=1)
    ]
    return pd.DataFrame(
        rows, columns=["Scenario", "Estuary", "NW", "SW", "Risk, NW", "Risk, SW", "Risk, river"]
    )


def bias_table(bias: pd.DataFrame) -> pd.DataFrame:
    """The range of each estimator's median error over the settings."""

    def extent(errors: pd.Series) -> str:
        return f"{percent(errors.min() / 100, signed=True)} to {percent(errors.max() / 100, signed=True)}"

    ranges = bias.groupby(["model", "area", "movers"], sort=False)["bias"].agg(extent).unstack("movers")
    ranges = ranges.rename(columns={"all": "All fish move", "tagged": "Only tagged fish move"})
    return headed(ranges.rename_axis(["estimate", "area"]))
