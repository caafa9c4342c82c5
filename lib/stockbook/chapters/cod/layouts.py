"""Figures and tables that say so when their data are simulated, and the chapter's larger tables."""

import calendar
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from stockbook.chapters.cod.programme import Programme
from stockbook.report import GREY, Run, listing, show_figure, show_table

NAMES = {
    "reporting_rate": "Reporting rate",
    "natural_mortality": "Natural mortality",
    "tagging_mortality": "Tagging mortality",
    "vulnerability": "First-month vulnerability",
}
UNITS = {"reporting_rate": "fraction", "natural_mortality": "per year", "tagging_mortality": "instantaneous"}


@dataclass(frozen=True)
class Page:
    simulated: bool

    def caption(self, text: str) -> str:
        return f"Simulated data. {text}" if self.simulated else text

    def stamp(self, figure: Figure) -> Figure:
        """The label goes in the picture too, since pictures get copied without their captions."""
        if self.simulated:
            figure.suptitle("Simulated data", x=0.99, ha="right", color=GREY, fontsize=9, style="italic")
        return figure

    def figure(self, figure: Figure, caption: str, alt: str) -> None:
        show_figure(self.stamp(figure), self.caption(caption), self.caption(alt))

    def table(self, frame: pd.DataFrame, caption: str, formats: Any = None) -> None:
        """`formats` may be one format, for every column but the first."""
        formats = dict.fromkeys(frame.columns[1:], formats) if isinstance(formats, str) else formats
        show_table(frame, self.caption(caption), formats)


def by_year(columns: dict[str, Any]) -> pd.DataFrame:
    return pd.DataFrame(columns).rename_axis("Year").reset_index()


def release_table(programme: Programme) -> pd.DataFrame:
    table = pd.DataFrame(
        {
            "Cohort": programme.cohorts,
            "Released": programme.months[programme.release].strftime("%B %Y"),
            "Tags": programme.tags,
            "Suffers tagging mortality": programme.stressed,
        }
    )
    return table.assign(Returned=programme.returns.sum(axis=1)) if programme.by_cohort else table


def rates_table(rates: Mapping[str, Any], estimated: Mapping[str, list[str]]) -> pd.DataFrame:
    """A row for each model, or for a simulation's truth."""
    rows = [
        {"Model": model.title()}
        | {label: getattr(values, name) for name, label in NAMES.items()}
        | {
            "Estimated": listing(NAMES[name].lower() for name in estimated[model])
            if model in estimated
            else None
        }
        for model, values in rates.items()
    ]
    return pd.DataFrame(rows)


def priors_table(priors: Mapping[str, Any], posterior: pd.DataFrame) -> pd.DataFrame:
    """A rate that is fixed has no interval."""
    rows = []
    for name, prior in priors.items():
        spread = f"{'logit' if name == 'reporting_rate' else 'log'} SD {prior.sd:g}"
        median, lower, upper = posterior.loc[name, ["estimate", "lower", "upper"]]
        described = f"median {prior.median:g}, {spread}" if prior.sd else "fixed"
        rows.append((NAMES[name], described, median, *((lower, upper) if prior.sd else (np.nan, np.nan))))
    return pd.DataFrame(rows, columns=["Rate", "Prior", "Median", "Lower 95%", "Upper 95%"])


def span(row: pd.Series) -> str:
    fixed = np.isclose(row["lower"], row["upper"])
    return f"{row['estimate']:.3f}" + ("" if fixed else f" ({row['lower']:.3f} to {row['upper']:.3f})")


def monthly_table(programme: Programme, fishing: np.ndarray) -> pd.DataFrame:
    """Months down and years across, with each full year's mean at the foot."""
    grid = pd.Series(fishing, [programme.months.month, programme.months.year]).unstack()
    grid = grid.rename(index=dict(enumerate(calendar.month_name)))
    grid.loc["Annual"] = pd.Series(programme.annual(fishing), programme.years)
    return grid.rename(columns=str).rename_axis("Month").reset_index()


def record_months(run: Run[Any], quantity: str, monthly: pd.DataFrame | pd.Series, **labels: Any) -> None:
    """A result for each month of a summary indexed by period, with the month's number as its group."""
    for year, rows in monthly.groupby(monthly.index.year):
        run.results.add_all(quantity, rows.set_axis(rows.index.month), by="group", year=year, **labels)
