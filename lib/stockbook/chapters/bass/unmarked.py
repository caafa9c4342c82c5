"""Abundance in a year without marks. Nothing here feeds back into the fit."""

import numpy as np
import pandas as pd

from stockbook.chapters.bass.fits import Fit
from stockbook.report import summarize

#: Vague priors let a drawn catchability underflow to zero.
SMALLEST = 1e-30


def ratio(
    catch: np.ndarray, effort: np.ndarray, shape: np.ndarray, rate: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """The total catch over the share of the stock that all the traps together are expected to take."""
    catchability = np.maximum(rng.gamma(shape, 1 / rate), SMALLEST)
    expected_catch = rng.gamma(catch.sum() + 0.5, size=len(shape))  # allows for Poisson noise
    return np.asarray(expected_catch / (catchability @ effort))


def trap_median(
    catch: np.ndarray, effort: np.ndarray, shape: np.ndarray, rate: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """The same ratio for each trap alone, and then the middle one."""
    catchability = np.maximum(rng.gamma(shape, 1 / rate), SMALLEST)
    return np.asarray(np.median(rng.gamma(catch + 0.5, size=shape.shape) / (catchability * effort), axis=1))


def conditional(
    catch: np.ndarray, effort: np.ndarray, shape: np.ndarray, rate: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """A draw from the posterior given the catches, under a prior that is flat in log abundance."""
    guess = np.log((catch.sum() + 0.5) / (np.median(shape / rate, axis=0) @ effort))
    grid, step = np.linspace(guess - 6, guess + 6, 100, retstep=True)
    log_density = np.zeros((len(shape), len(grid)))
    for trap in range(len(catch)):
        exposure = rate[:, [trap]] + np.exp(grid) * effort[trap]
        log_density += catch[trap] * grid - (shape[:, [trap]] + catch[trap]) * np.log(exposure)
    mass = np.exp(log_density - log_density.max(axis=1, keepdims=True)).cumsum(axis=1)
    picked = (mass < rng.random((len(mass), 1)) * mass[:, -1:]).sum(axis=1)
    return np.asarray(np.exp(grid[picked] + step * (rng.random(len(picked)) - 0.5)))


METHODS = {"ratio": ratio, "trap_median": trap_median, "conditional": conditional}


def draws_from_catches(
    fit: Fit, hauls: pd.DataFrame, method: str, rng: np.random.Generator
) -> np.ndarray | None:
    """Draws of abundance from one year's hauls, or None if the fit knows none of their traps."""
    sums = hauls[hauls["trap"].isin(fit.totals.fitted_traps)].groupby("trap")[["catch", "effort"]].sum()
    if sums.empty:
        return None
    shape, rate = (values[:, fit.totals.traps.get_indexer(sums.index)] for values in fit.trap_distributions())
    catch, effort = sums.to_numpy(float).T
    return METHODS[method](catch, effort, shape, rate, rng) / fit.new_year_effect(rng)


def from_catches(fit: Fit, hauls: pd.DataFrame, method: str, rng: np.random.Generator) -> pd.DataFrame:
    """A summary for each year of `hauls`, from its catches and efforts alone."""
    drawn = {year: draws_from_catches(fit, rows, method, rng) for year, rows in hauls.groupby("year")}
    summaries = [summarize(draws, [year]) for year, draws in drawn.items() if draws is not None]
    return pd.concat(summaries) if summaries else fit.abundance.iloc[:0]


def every_year(fit: Fit, hauls: pd.DataFrame, method: str, rng: np.random.Generator) -> pd.DataFrame:
    """The fitted years and the years without marks, together."""
    predicted = from_catches(fit, hauls[~hauls["marked"]], method, rng)
    return pd.concat([fit.abundance.assign(marked=True), predicted.assign(marked=False)]).sort_index()
