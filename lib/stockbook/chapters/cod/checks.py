"""The report's models under other assumptions, and on programmes whose truth is known."""

import numpy as np
import pandas as pd

from stockbook.chapters.cod.likelihood import fit_refined, fit_simple
from stockbook.chapters.cod.params import Reading
from stockbook.chapters.cod.programme import Programme
from stockbook.chapters.cod.recursion import (
    EmptyPopulationError,
    Rates,
    annual_fishing_mortality,
    lowest_reporting_rate,
)
from stockbook.chapters.cod.simulate import Truth, follow_fish

FITTERS = {"simple": fit_simple, "refined": fit_refined}


def simulated(programme: Programme, truth: Truth, rng: np.random.Generator) -> Programme:
    """The programme's releases, with returns from the simulator."""
    return programme.with_returns(
        follow_fish(programme.tags, programme.release, programme.stressed, truth, rng)
    )


def annual_if_possible(programme: Programme, rates: Rates) -> pd.Series:
    """Annual F, or empty cells where these rates would empty the tagged population."""
    try:
        return annual_fishing_mortality(programme, rates)
    except EmptyPopulationError:
        return pd.Series(np.nan, programme.years)


def sensitivity(programme: Programme, rates: Rates) -> dict[float, pd.DataFrame]:
    """For three natural mortalities, annual F (columns) from the lowest possible reporting rate up (rows)."""
    curves = {}
    for mortality in sorted({factor * rates.natural_mortality for factor in (0.5, 1, 1.5)}):
        other = rates.but(natural_mortality=mortality)
        try:
            lowest = lowest_reporting_rate(programme, other)
        except EmptyPopulationError:
            continue
        highest = min(1, 2 * max(rates.reporting_rate, lowest))
        grid = lowest + (highest - lowest) * np.linspace(0, 1, 40) ** 2
        rows = [annual_fishing_mortality(programme, other.but(reporting_rate=rate)) for rate in grid]
        curves[mortality] = pd.DataFrame(rows, grid)
    return curves


def retrospective_years(programme: Programme, count: int) -> list[int]:
    """Up to `count` earlier years, the latest first, by which the programme could have had an edition."""

    def enough(year: int) -> bool:
        seen = programme.months.year <= year
        if programme.by_cohort:
            return programme.with_returns(programme.returns * seen).can_compare_cohorts
        return bool(programme.totals[seen].any())

    return [int(year) for year in programme.years[-2::-1][:count] if enough(year)]


def recovery(
    programme: Programme, truth: Truth, model: str, reading: Reading, count: int, rng: np.random.Generator
) -> pd.Series:
    """A model's estimates of the reporting rate from programmes with these releases.

    The rates that it does not estimate are the true ones. Too few returns leave an empty cell.
    """
    rates = Rates(1, truth.natural_mortality, truth.tagging_mortality, truth.vulnerability, reading)
    estimates = pd.Series(np.nan, range(count))
    for replicate in estimates.index:
        try:
            estimates[replicate] = FITTERS[model](simulated(programme, truth, rng), rates).reporting_rate
        except ValueError:
            continue
    return estimates
