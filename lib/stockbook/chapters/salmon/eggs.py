"""From returns to escapement, eggs and the share of the conservation requirement."""

import numpy as np
import pandas as pd
import xarray as xr
from scipy import special

from stockbook.chapters.salmon.labels import AREAS, BRANCHES, RIVER, SEASONS, SIZES
from stockbook.chapters.salmon.params import SalmonParams
from stockbook.chapters.salmon.tagging import Array, grid

# ln(eggs per female) = slope · ln(fork length in cm) + intercept, from Randall (1989) as the report gives it.
FECUNDITY = {"small": (3.1718, -4.5636), "large": (1.4132, 2.7560)}
AXES = {"size": SIZES, "area": AREAS, "season": (*SEASONS, "total")}


def labelled(values: Array, *axes: str) -> xr.DataArray:
    return xr.DataArray(values, coords={axis: list(AXES[axis]) for axis in axes})


def removed(removals: pd.DataFrame, column: str = "fish") -> xr.DataArray:
    """Sum the fisheries by size, area and season. The river's total includes the estuary."""
    rows = pd.concat([removals, removals.assign(area=RIVER)])
    rows = pd.concat([rows, rows.assign(season="total")])
    totals = rows.groupby(list(AXES), as_index=False)[column].sum()
    return labelled(np.nan_to_num(grid(totals, column, **AXES)), *AXES)


def eggs_per_fish(biology: pd.DataFrame) -> xr.DataArray:
    """The proportion female times the fecundity of a female of mean length."""
    slope, intercept = (labelled(np.array(terms), "size") for terms in zip(*FECUNDITY.values(), strict=True))
    female = labelled(grid(biology, "percent_female", **AXES), *AXES) / 100
    length = labelled(grid(biology, "fork_length", **AXES), *AXES)
    return female * np.exp(slope * np.log(length) + intercept)


def unsampled_eggs_per_fish(params: SalmonParams, levels: int = 1000) -> Array:
    """Evenly spaced quantiles of the eggs for each large spawner, in a year whose fish were not sampled."""
    scores = special.ndtri((np.arange(levels) + 0.5) / levels)
    return params.eggs_per_spawner * (1 + params.eggs_per_spawner_cv * scores)


def stand_in_fecundity(params: SalmonParams, rng: np.random.Generator) -> xr.DataArray:
    """Draws of eggs for each fish, where a year has no samples. Nothing is assumed of small salmon."""
    large = xr.DataArray(rng.choice(unsampled_eggs_per_fish(params), params.replicates), dims="draw")
    return large * labelled(np.array([np.nan, 1]), "size")


def requirement(params: SalmonParams) -> xr.DataArray:
    """Millions of eggs."""
    return labelled(np.array([getattr(params, f"requirement_{area}") for area in AREAS]), "area")


def spawning(
    returns: xr.DataArray, removals: xr.DataArray, fecundity: xr.DataArray, params: SalmonParams
) -> xr.Dataset:
    """Carry each draw of total returns through to eggs, in millions, and their percent of the requirement."""
    escapement = (returns - removals).clip(min=0)
    if "draw" in fecundity.dims:
        fecundity = fecundity.isel(draw=np.arange(returns.sizes["draw"]) % fecundity.sizes["draw"])
    stock = xr.Dataset({"returns": returns, "escapement": escapement, "eggs": escapement * fecundity / 1e6})
    both = stock.sum("size", skipna=False).expand_dims(size=["all"])
    stock = xr.concat([stock, both], "size")
    return stock.assign(percent=100 * stock["eggs"] / requirement(params))


def probability_met(percent: xr.DataArray) -> xr.DataArray:
    """The share of the defined draws that reach the requirement."""
    return (percent >= 100).where(percent.notnull()).mean("draw")


def printed_returns(
    branches: pd.DataFrame, river: pd.DataFrame, replicates: int, rng: np.random.Generator
) -> xr.DataArray:
    """Draws of one year's total returns that have the printed medians and 5th and 95th percentiles.

    Each branch is a two-piece lognormal. The river is their sum, scaled to its own printed value.
    """
    median, lower, upper = (
        np.log(grid(branches, column, size=SIZES, branch=BRANCHES))
        for column in ("returns", "percentile_5", "percentile_95")
    )
    # Evenly spaced scores, shuffled, return the printed values exactly instead of nearly.
    scores = special.ndtri((np.arange(replicates) + 0.5) / replicates) / special.ndtri(0.95)
    z = rng.permuted(np.tile(scores[:, None, None], (1, *median.shape)), axis=0)
    fish = np.exp(median + z * np.where(z < 0, median - lower, upper - median))
    total = fish.sum(axis=-1)
    total *= river.set_index("size").loc[list(SIZES), "returns"].to_numpy(float) / np.median(total, axis=0)
    coords = {"size": list(SIZES), "area": list(AREAS)}
    draws = xr.DataArray(np.dstack([fish, total]), dims=["draw", *coords], coords=coords)
    return draws.expand_dims(season=["total"], axis=-1)


def printed_removals(branches: pd.DataFrame, river: pd.DataFrame) -> xr.DataArray:
    """The river's returns less its escapement, shared between the branches in proportion to returns."""
    totals = river.set_index("size").loc[list(SIZES)]
    fish = grid(branches, "returns", size=SIZES, branch=BRANCHES)
    shares = np.column_stack([fish / fish.sum(axis=1, keepdims=True), np.ones(len(SIZES))])
    taken = (totals["returns"] - totals["escapement"]).to_numpy(float)
    return labelled(shares * taken[:, None], "size", "area").expand_dims(season=["total"], axis=-1)
