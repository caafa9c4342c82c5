"""The calibration and survey tables, and what makes them fit to use."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from stockbook.chapter import Tables, year_has_rows
from stockbook.chapters.electrofishing.params import ElectrofishingParams
from stockbook.errors import Problem
from stockbook.tables import Column, Table, flag_rows

if TYPE_CHECKING:
    import pandas as pd

FEWEST_SWEEPS = 10
MOST_ELECTROFISHERS = 10
#: All the lines meet at a CPUE of 1, so catch rates in this range say next to nothing of a slope.
NEAR_ONE = (0.8, 1.25)
MOST_SURVEY_ROWS_A_YEAR = 10_000

AGES = {
    **dict.fromkeys(("YOY", "young of the year", "0", "0+", "alevin", "alevins"), "fry"),
    **dict.fromkeys(("tacon", "tacons"), "parr"),
}
ELECTROFISHERS = {
    spelling: model
    for model in ("11A", "12B")
    for spelling in (model, f"Type {model}", f"{model[:2]}-{model[2]}")
}

SITE_AND_GEAR = (
    Column("site", "text", "The site's name or number.", aliases=("station",)),
    Column("year", "integer", "The year of sampling.", minimum=1800, maximum=2200),
    Column(
        "age", "text", "Fry (YOY) or parr.", aliases=("age group",), choices=("fry", "parr"), synonyms=AGES
    ),
    Column(
        "electrofisher",
        "text",
        "The model of electrofisher.",
        aliases=("electrofisher model", "electrofisher unit"),
        synonyms=ELECTROFISHERS,
    ),
)
QUICK_SWEEP = (
    Column("effort", "number", "Time with the current on in the quick sweep.", unit="seconds", positive=True),
    Column(
        "cpue_catch",
        "integer",
        "Fish of this age caught in the quick sweep.",
        unit="fish",
        aliases=("CPUE sweep catch", "catch"),
        minimum=0,
    ),
)


def pass_columns(rows: pd.DataFrame) -> list[str]:
    return [name for name in rows if name.startswith("pass_")]


def _removals_are_given(rows: pd.DataFrame) -> Iterator[Problem]:
    passes = pass_columns(rows)
    if not passes and "removal_estimate" not in rows:
        remedy = "Add it, or give the catch of each removal pass in columns pass_1, pass_2 and so on."
        yield Problem("this column is missing", remedy, column="removal_estimate")
    if passes != [f"pass_{number}" for number in range(1, len(passes) + 1)]:
        yield Problem(f"the passes are {', '.join(passes)}", "Number them from pass_1, with no gap.")


def _passes_are_complete(rows: pd.DataFrame) -> Iterator[Problem]:
    passes = pass_columns(rows)
    fished = rows[passes].notna()
    for place, name in enumerate(passes):
        skipped = ~fished[name] & fished.iloc[:, place + 1 :].any(axis=1)
        yield from flag_rows(
            rows[skipped], name, "empty, though a later pass has a catch", "Enter 0 if it took no fish."
        )
    if passes:
        estimates = rows.reindex(columns=["removal_estimate"])["removal_estimate"]
        yield from flag_rows(
            rows[fished[passes[0]] & (fished.sum(axis=1) == 1) & estimates.isna()],
            passes[0],
            "one pass cannot give a removal estimate",
            "Enter the second pass's catch, 0 if it took no fish.",
        )
        yield from flag_rows(
            rows[estimates < rows[passes].sum(axis=1)],
            "removal_estimate",
            "{removal_estimate:g} is fewer fish than the passes caught",
            "Correct it, or empty the cell to have it computed from the passes.",
        )


CALIBRATION = Table(
    "calibration",
    (
        *SITE_AND_GEAR,
        Column("area", "number", "The area between the barrier nets.", unit="m²", positive=True),
        *QUICK_SWEEP,
        Column(
            "removal_estimate",
            "number",
            "Fish left after the quick sweep. Where empty, it is computed from the passes.",
            unit="fish",
            aliases=("removal popn estimate", "removal population estimate"),
            minimum=0,
            optional=True,
        ),
        Column(
            "pass",
            "integer",
            "The catch of each removal pass after the quick sweep; empty if it was not fished.",
            unit="fish",
            aliases=("passage",),
            minimum=0,
            numbered=True,
        ),
    ),
    description="One row for each age on each visit to a closed site.",
    key=("site", "year", "age", "electrofisher"),
    rules=(_removals_are_given, _passes_are_complete),
)

SURVEY = Table(
    "survey",
    (*SITE_AND_GEAR, *QUICK_SWEEP),
    description="One row for each age at each site that had only a quick sweep.",
    key=("site", "year", "age"),
)


def check(params: ElectrofishingParams, tables: Tables) -> Iterator[Problem]:
    calibration, survey = tables["calibration"], tables.get("survey")
    if survey is not None and survey.empty:
        cause = f"every row of survey_file is later than {params.year}, and an edition sees nothing later"
        yield Problem(cause, "Set it to the survey's last year, or remove survey_file.", key="year")
        return
    if survey is None or not (survey["year"] == params.year).any():
        yield from year_has_rows(params.year, "calibration", calibration)
        if calibration.empty:
            return
    # The passes' total stands in for an estimate yet to be computed, which would need SciPy.
    removed = calibration.filter(regex="^pass_").sum(axis=1)
    if "removal_estimate" in calibration:
        removed = calibration["removal_estimate"].fillna(removed)
    sweeps = calibration[(calibration["cpue_catch"] > 0) & (removed > 0)]
    yield from _line_can_be_fitted(sweeps, removed[sweeps.index], params.year)
    if survey is not None and len(sweeps):
        yield from _gear_was_calibrated(survey, sweeps, params.year)
        if survey["year"].value_counts().max() > MOST_SURVEY_ROWS_A_YEAR:
            cause = f"a year has more than {MOST_SURVEY_ROWS_A_YEAR:,} rows"
            yield Problem(cause, "Split the survey into several files.", "survey")


def _line_can_be_fitted(sweeps: pd.DataFrame, removed: pd.Series, year: int) -> Iterator[Problem]:
    cpue = 300 * sweeps["cpue_catch"] / sweeps["effort"]
    groups = cpue.groupby([sweeps["age"], sweeps["electrofisher"]])
    near_one = groups.transform("min").between(*NEAR_ONE) & groups.transform("max").between(*NEAR_ONE)
    needed = max(FEWEST_SWEEPS, groups.ngroups + 4)
    if len(sweeps) < needed:
        cause = f"up to {year}, only {len(sweeps)} rows have fish in both the quick sweep and the removals"
        yield Problem(cause, f"A calibration needs at least {needed}: add rows.", "calibration")
    elif (models := sweeps["electrofisher"].nunique()) > MOST_ELECTROFISHERS:
        cause = f"{models} electrofishers are named, and the limit is {MOST_ELECTROFISHERS}"
        yield Problem(cause, "Name the model, not the single unit.", "calibration", column="electrofisher")
    elif groups.nunique().max() == 1:
        cause = "the catch rates of an age and electrofisher do not vary, so no line can be fitted to them"
        yield Problem(cause, "Add sites with other catch rates.", "calibration", column="cpue_catch")
    elif near_one.any():
        row = int(near_one.idxmax())
        cause = "every CPUE of this age and electrofisher is near 1 fish in 300 seconds, which gives no slope"
        remedy = "Add sites with other catch rates, or remove these rows."
        yield Problem(cause, remedy, "calibration", row, "cpue_catch")
    elif any(
        _lie_on_lines(sweeps.assign(x=cpue, y=fish / sweeps["area"]))
        for fish in (removed, removed + sweeps["cpue_catch"])
    ):
        cause = "the densities follow exactly from the catch rates, with no scatter to judge an interval by"
        remedy = "Give the removal estimates that were measured, not ones worked out from the quick sweep."
        yield Problem(cause, remedy, "calibration")


def _lie_on_lines(sweeps: pd.DataFrame) -> bool:
    """Whether a log-log line for each age and electrofisher passes through all its points."""
    import numpy as np

    worst, spare_rows = 0.0, 0
    for _, group in sweeps.groupby(["age", "electrofisher"]):
        design, observed = np.vander(np.log10(group["x"]), 2), np.log10(group["y"])
        coefficients, _, rank, _ = np.linalg.lstsq(design, observed)
        worst = max(worst, np.abs(observed - design @ coefficients).max())
        spare_rows += len(group) - int(rank)
    return spare_rows > 0 and worst < 1e-6


def _gear_was_calibrated(survey: pd.DataFrame, sweeps: pd.DataFrame, year: int) -> Iterator[Problem]:
    for (age, electrofisher), rows in survey.groupby(["age", "electrofisher"]):
        calibrated = sorted(sweeps.loc[sweeps["age"] == age, "electrofisher"].unique())
        if electrofisher not in calibrated:
            others = f" (and {len(rows) - 1} more rows)" if len(rows) > 1 else ""
            cause = f"electrofisher '{electrofisher}' was never calibrated for {age} up to {year}{others}"
            remedy = (
                f"Those calibrated are: {', '.join(calibrated) or 'none'}. "
                "Correct the name, add its sweeps to the calibration table, or remove the rows."
            )
            yield Problem(cause, remedy, "survey", int(rows.index[0]), "electrofisher")
