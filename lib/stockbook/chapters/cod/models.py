"""The Bayesian model: the full likelihood, with no harvest rate profiled out."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pymc as pm
import pytensor.tensor as pt
import xarray as xr
from scipy.special import expit, logit

from stockbook.chapters.cod.likelihood import refinements
from stockbook.chapters.cod.programme import Programme
from stockbook.chapters.cod.recursion import Rates
from stockbook.inference import draws_of
from stockbook.report import summarize

RATES = ["reporting_rate", "natural_mortality", "tagging_mortality", "vulnerability"]
TYPICAL_F, YEAR_SD, SEASON_SD, MONTH_SD = 0.3, 1.0, 0.7, 0.7
#: A lower reporting rate raises every month's F at once. A diagonal mass matrix crawls along that ridge.
SAMPLING: dict[str, Any] = {"adaptation": "low_rank", "tune": 400, "target_accept": 0.9}


@dataclass(frozen=True)
class Prior:
    """A median, and a standard deviation of the log (the logit, for the reporting rate). Zero fixes it."""

    median: float
    sd: float = 0.0

    def as_fraction(self, standardized: Any) -> Any:
        """The reporting rate that lies so many standard deviations from the median."""
        return expit(self.logit + self.sd * standardized)

    @property
    def logit(self) -> float:
        return float(logit(min(self.median, 1 - 1e-6)))


VAGUE = {
    "reporting_rate": Prior(0.3, 1.5),
    "tagging_mortality": Prior(0.1, 1.0),
    "vulnerability": Prior(1.0, 1.0),
}


def choose_priors(
    programme: Programme, assumed: Rates, reporting_rate_sd: float, natural_mortality_sd: float
) -> dict[str, Prior]:
    """Vague priors for the rates that the returns can estimate, and the edition's values for the others."""
    priors = {name: Prior(getattr(assumed, name)) for name in RATES}
    priors["natural_mortality"] = Prior(assumed.natural_mortality, natural_mortality_sd)
    priors["reporting_rate"] = Prior(assumed.reporting_rate, reporting_rate_sd)
    estimable = ["reporting_rate", *refinements(programme)] if programme.by_cohort else []
    return priors | {name: VAGUE[name] for name in estimable}


def model_data(
    programme: Programme, priors: dict[str, Prior], until: int | None = None
) -> dict[str, np.ndarray]:
    """All that a refit may swap: the priors, and the returns up to the end of the year `until`."""
    seen = np.asarray(programme.months.year <= (until or programme.months[-1].year))
    medians = np.array([priors[name].median for name in RATES], dtype=float)
    medians[0] = priors["reporting_rate"].logit
    returns, unassigned = programme.returns * seen, programme.unassigned * seen
    data = {
        "priors": [medians, [priors[name].sd for name in RATES]],
        "watched": programme.at_large * seen,
        "returns": returns,
        "never": programme.tags - returns.sum(axis=1),
    }
    if programme.unassigned.any():
        # If some returns are of unknown cohort, only the total that never came back is known.
        data |= {"unassigned": unassigned, "never": [programme.tags.sum() - programme.totals @ seen]}
    return {name: np.array(values, dtype=float) for name, values in data.items()}


def bayesian_model(programme: Programme, priors: dict[str, Prior]) -> pm.Model:
    years, year = np.unique(programme.months.year, return_inverse=True)
    season = np.asarray(programme.months.month) - 1
    at_large, first_month = programme.at_large * 1.0, programme.first_month * 1.0
    coords = {"rate": RATES, "year": years, "season": range(1, 13), "month": programme.months.astype(str)}
    with pm.Model(coords=coords) as model:
        data = {key: pm.Data(key, x, shape=x.shape) for key, x in model_data(programme, priors).items()}
        median, shift = data["priors"][0], data["priors"][1] * pm.Normal("standardized", dims="rate")
        reporting_rate = pm.Deterministic("reporting_rate", pm.math.invlogit(median[0] + shift[0]))
        natural_mortality, tagging_mortality, vulnerability = (
            pm.Deterministic(RATES[k], median[k] * pt.exp(shift[k])) for k in (1, 2, 3)
        )
        # The prior is on F. The returns measure r F far better, so that is sampled, and r divided out.
        level = pm.Normal("level", pt.log(TYPICAL_F * reporting_rate), YEAR_SD, dims="year")
        pattern = pm.Normal("pattern", 0, SEASON_SD, dims="season")
        reported = pm.Normal("log_reported", level[year] + pattern[season], MONTH_SD, dims="month")
        fishing = pm.Deterministic("fishing_mortality", pt.exp(reported) / reporting_rate, dims="month")

        # Baranov's catch equation, by cohort (rows) and month (columns).
        hazard = fishing / 12 * (1 + (vulnerability - 1) * first_month)
        total = hazard + natural_mortality / 12
        so_far = tagging_mortality * programme.stressed[:, None] + pt.cumsum(total * at_large, axis=1) - total
        alive = programme.tags[:, None] * pt.exp(-so_far)
        expected = reporting_rate * alive * hazard / total * -pt.expm1(-total)

        # Multinomial: each tag comes back in one month, or never.
        expected_never = programme.tags - (expected * data["watched"]).sum(axis=1)
        likelihood = (data["returns"] * pt.log(expected)).sum()
        if programme.unassigned.any():
            likelihood += (data["unassigned"] * pt.log((expected * at_large).sum(axis=0))).sum()
            expected_never = expected_never.sum()
        pm.Potential("likelihood", likelihood + (data["never"] * pt.log(expected_never)).sum())
    return model


def annual_summary(programme: Programme, fit: xr.DataTree) -> pd.DataFrame:
    return summarize(programme.annual(draws_of(fit, "fishing_mortality")), programme.years)


def rate_summary(fit: xr.DataTree) -> pd.DataFrame:
    return summarize(np.column_stack([draws_of(fit, name) for name in RATES]), RATES)
