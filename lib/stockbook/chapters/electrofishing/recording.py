"""The chapter's larger blocks of `results.csv`."""

from collections.abc import Mapping

import pandas as pd

from stockbook.chapters.electrofishing.formulas import CALIBRATION_LINE, sort_models
from stockbook.chapters.electrofishing.regression import (
    anova,
    coefficient_table,
    compare_by_aic,
    density_at,
    diagnose,
    least_squares,
)
from stockbook.report.results import Results

UNIT = "fish per 100 m²"
PREDICTION = "95% prediction"


def record_least_squares(results: Results, rows: pd.DataFrame, response: str) -> None:
    """All that the report prints, and the same for the models that it does not tabulate."""
    formulas, _ = sort_models(rows)
    for quantity, column in compare_by_aic(formulas, rows).items():
        results.add_all(str(quantity), column, by="group", model=response)
    for number in sorted(formulas.keys() - {0}):
        fit = least_squares(formulas[number], rows)
        for quantity, value in anova(fit).items():
            results.add(f"anova_{quantity}", value, model=response, group=number)
        terms = coefficient_table(fit).add_prefix(f"{number}_", axis=0)
        results.add_all("coefficient", terms["least_squares"], by="group", model=response)
        results.add_all("coefficient_se", terms["standard_error"], by="group", model=response)
    covered = diagnose(least_squares(CALIBRATION_LINE, rows), rows)["covered"]
    results.add("sweeps_fitted", len(covered), model=response)
    results.add("sweeps_outside_interval", (~covered).sum(), model=response)
    labels = {"by": "group", "model": response, "unit": UNIT}
    results.add_all(
        "density_at_cpue_5", density_at(5, rows, one_site=False), interval="95% confidence", **labels
    )
    results.add_all("site_density_at_cpue_5", density_at(5, rows), interval=PREDICTION, **labels)


def record_survey(
    results: Results, sites: pd.DataFrame, means: Mapping[str, pd.DataFrame], simulated: bool
) -> None:
    survey = "simulated_survey" if simulated else "survey"
    for row in sites.to_dict("records"):
        model = "line" if row["cpue"] > 0 else "count"
        labels = {"model": model, "group": f"{row['age']}_{row['site']}", "year": row["year"], "unit": UNIT}
        results.add(
            f"{survey}_site_median",
            row["estimate"],
            row["lower"],
            row["upper"],
            interval=PREDICTION,
            **labels,
        )
        results.add(f"{survey}_site_mean", row["mean"], **labels)
    for model, summary in means.items():
        for year in summary.index.unique("year"):
            labels = {"model": model, "year": year, "unit": UNIT, "interval": f"{PREDICTION}, about a mean"}
            results.add_all(f"{survey}_mean", summary.loc[year], by="group", **labels)
