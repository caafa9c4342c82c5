"""Do the intervals for a survey cover a known truth?"""

from collections.abc import Iterator
from functools import cache, partial

import numpy as np
import pandas as pd

from stockbook.chapters.electrofishing.chapter import CHAPTER
from stockbook.chapters.electrofishing.fits import SharedRegression, SiteAndYear
from stockbook.chapters.electrofishing.formulas import CALIBRATION_LINE, design_matrix
from stockbook.chapters.electrofishing.models import COEFFICIENT_SD, SIGMA_SCALE
from stockbook.chapters.electrofishing.params import ElectrofishingParams
from stockbook.chapters.electrofishing.regression import least_squares
from stockbook.chapters.electrofishing.sweeps import with_density, without_zeros
from stockbook.study import Recovery, Study

PARAMS = ElectrofishingParams.checked({"year": 2003, "draws": 500})
SURVEY_SITES = 70
YEAR_SD = 0.07  # of log10 density, near what the Miramichi's data show


@cache
def _calibration() -> tuple[pd.DataFrame, SharedRegression]:
    rows = without_zeros(with_density(CHAPTER.load(PARAMS)["calibration"], "as_published"))
    return rows, SharedRegression(rows, PARAMS)


@cache
def _site_and_year() -> SiteAndYear:
    return SiteAndYear(_calibration()[0], PARAMS)


def _fit_name(rng: np.random.Generator) -> str:
    # A fit's name seeds it.
    return f"Coverage: {rng.integers(2**32)}"


def _new_survey(
    rng: np.random.Generator, year_sd: float = 0.0, year_effects: bool = False
) -> Iterator[Recovery]:
    rows, regression = _calibration()
    truth = least_squares(CALIBRATION_LINE, rows)
    survey = rows[rows["group"] == "parr_12B"].sample(SURVEY_SITES, replace=True, random_state=rng)

    def simulated(sweeps: pd.DataFrame) -> pd.DataFrame:
        years, codes = np.unique(sweeps["year"], return_inverse=True)
        centre = truth.design.loc[sweeps.index] @ truth.coefficients
        centre += rng.normal(0, year_sd, len(years))[codes]
        return sweeps.assign(log_density=rng.normal(centre, truth.mse**0.5))

    survey = simulated(survey.assign(year=PARAMS.year + 1, site=[f"new {i}" for i in range(SURVEY_SITES)]))
    line, _ = (_site_and_year() if year_effects else regression).fit(simulated(rows), _fit_name(rng))
    densities, draws = 10 ** survey["log_density"].to_numpy(), 10 ** line.draw(survey, rng)
    for density, predicted in zip(densities, draws.T, strict=True):
        yield Recovery.from_draws("Density at one site", density, predicted)
    yield Recovery.from_draws("Mean density of a survey", densities.mean(), draws.mean(axis=1))


def _from_prior(rng: np.random.Generator) -> Iterator[Recovery]:
    rows, regression = _calibration()
    design = design_matrix(CALIBRATION_LINE, rows)
    basis = np.linalg.qr(design)[0] * len(rows) ** 0.5
    centre = basis @ rng.normal(0, COEFFICIENT_SD, basis.shape[1])
    sigma = abs(rng.normal(0, SIGMA_SCALE))
    line, _ = regression.fit(rows.assign(log_density=rng.normal(centre, sigma)), _fit_name(rng))
    intercept, *slopes = np.linalg.lstsq(design, centre)[0]
    yield Recovery.from_draws("Intercept", intercept, line.intercept)
    for slope, group in zip(slopes, line.slopes, strict=True):
        yield Recovery.from_draws("Slope", slope, line.slopes[group].to_numpy())
    yield Recovery.from_draws("Scatter", sigma, line.sigma)


STUDIES = (
    Study(
        "Assumptions met",
        f"""Densities are simulated from the line fitted in 2003, at the Miramichi's catch rates. The line is
        refitted, and predicts a simulated survey of parr at {SURVEY_SITES} new sites.""",
        _new_survey,
    ),
    Study(
        "Truth drawn from the priors",
        """Coefficients and scatter are drawn from the line's priors. It is fitted to data made with them.
        The priors are so wide that a coefficient's bias, as a share of its size, rounds to zero.""",
        _from_prior,
        from_prior=True,
    ),
    Study(
        "Each year has an error of its own",
        f"""As with assumptions met, but all of a year's densities, the survey's too, are shifted together by
        about {10**YEAR_SD - 1:.0%}. The line, which has no year effect, is fitted regardless.""",
        partial(_new_survey, year_sd=YEAR_SD),
        assumptions_met=False,
    ),
    Study(
        "Year errors, allowed for",
        "The same year errors, but the model with site and year effects is fitted and predicts the survey.",
        partial(_new_survey, year_sd=YEAR_SD, year_effects=True),
    ),
)
