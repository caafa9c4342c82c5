"""Growth by year from increments (section 3.3), and the transition matrices of Appendix D."""

import numpy as np
import pandas as pd
import xarray as xr
from scipy import stats

from stockbook.chapters.chub.grid import BIN_WIDTH, LOWER_EDGES

DAYS_A_YEAR = 365.25
DRAWS = 1000  # as in Appendix D
# Priors: normal for L∞, lognormal for k, and uniform for the log of the SD of L∞ among fish.
LENGTH_MEAN, LENGTH_SD = 380, 60
RATE_MEDIAN, RATE_LOG_SD = 0.25, 0.75
RATES = np.geomspace(0.02, 1.5, 400)
SPREADS = np.geomspace(5, 150, 24)


def growth_posterior(fish: pd.DataFrame, measurement_sd: float, rng: np.random.Generator) -> pd.DataFrame:
    """Independent draws of L∞ and k from one year's increments. Each fish has an L∞ of its own.

    Given k and the spread among fish, the model is a normal regression for L∞. So those two go on a grid, and
    L∞ is integrated out exactly.
    """
    first, second = fish["release_length"].to_numpy(), fish["recapture_length"].to_numpy()
    # A fish measured long was probably shorter. Ignoring that would pass for slow growth in long fish.
    noise = measurement_sd**2
    reliability = max(1 - noise / first.var(ddof=1), 0.5) if len(first) > 2 and first.var() else 1
    first = first.mean() + reliability * (first - first.mean())

    left = np.exp(-RATES[:, None] * fish["days"].to_numpy() / DAYS_A_YEAR)
    gained, response = 1 - left, second - left * first
    shape = (len(SPREADS), len(RATES))
    log_density, centre, precision = np.empty(shape), np.empty(shape), np.empty(shape)
    for i, spread in enumerate(SPREADS):
        weight = 1 / (noise * (1 + reliability * left**2) + (spread * gained) ** 2)
        precision[i] = LENGTH_SD**-2 + (weight * gained**2).sum(axis=1)
        centre[i] = (LENGTH_MEAN / LENGTH_SD**2 + (weight * gained * response).sum(axis=1)) / precision[i]
        misfit = (weight * response**2 - np.log(weight)).sum(axis=1) - precision[i] * centre[i] ** 2
        log_density[i] = -(misfit + np.log(precision[i])) / 2
    log_density += stats.norm.logpdf(np.log(RATES), np.log(RATE_MEDIAN), RATE_LOG_SD)

    chance = np.exp(log_density - log_density.max())
    cell = np.unravel_index(rng.choice(chance.size, DRAWS, p=chance.ravel() / chance.sum()), shape)
    return pd.DataFrame(
        {
            "asymptotic_length": rng.normal(centre[cell], precision[cell] ** -0.5),
            "growth_rate": RATES[cell[1]],
        }
    )


def growth_by_year(increments: pd.DataFrame, measurement_sd: float, rng: np.random.Generator) -> pd.DataFrame:
    """Draws for each year of release, with `year` as a column."""
    years = increments.groupby("year")
    draws = [growth_posterior(fish, measurement_sd, rng).assign(year=year) for year, fish in years]
    return pd.concat(draws, ignore_index=True)


def transition_matrix(draws: pd.DataFrame, measurement_sd: float, rng: np.random.Generator) -> np.ndarray:
    """Appendix D: grow each bin under each draw, add an error, and average its overlap with every bin."""
    limit = draws["asymptotic_length"].to_numpy()[:, None]
    left = np.exp(-draws["growth_rate"].to_numpy())[:, None]
    start = (
        limit + (LOWER_EDGES - limit) * left + rng.normal(0, measurement_sd, (len(draws), len(LOWER_EDGES)))
    )
    share_below = np.clip((LOWER_EDGES[1:] - start[..., None]) / (BIN_WIDTH * left[..., None]), 0, 1)
    return np.diff(share_below.mean(axis=0), prepend=0, append=1)  # the end bins take what falls outside


def _stack(matrices: dict[int, np.ndarray]) -> xr.DataArray:
    coords = {"year": list(matrices), "from_length": LOWER_EDGES, "to_length": LOWER_EDGES}
    stacked = xr.DataArray(np.array(list(matrices.values())), coords, list(coords))
    return stacked / stacked.sum("to_length")


def matrices_from_draws(draws: pd.DataFrame, measurement_sd: float, rng: np.random.Generator) -> xr.DataArray:
    return _stack(
        {year: transition_matrix(rows, measurement_sd, rng) for year, rows in draws.groupby("year")}
    )


def matrices_from_table(transitions: pd.DataFrame) -> xr.DataArray:
    def square(rows: pd.DataFrame) -> np.ndarray:
        wide = rows.pivot(index="from_length", columns="to_length", values="probability")
        return wide.reindex(index=LOWER_EDGES, columns=LOWER_EDGES).fillna(0).to_numpy()

    return _stack({year: square(rows) for year, rows in transitions.groupby("year")})
