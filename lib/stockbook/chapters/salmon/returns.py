"""The report's estimates of emigration and of returns to the recapture traps, with its resampling."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from stockbook.chapters.salmon.labels import AREAS, BRANCHES, SEASONS, SIZES
from stockbook.chapters.salmon.params import SalmonParams
from stockbook.chapters.salmon.tagging import HOME, RECAPTURABLE, Array, Tagging, grid
from stockbook.estimators import darroch_by_stratum, schaefer_by_stratum

ESTIMATORS = ("schaefer", "darroch", "petersen")


def emigration(tags: Array, angled: Array) -> Array:
    """The share of each of two sites' tags that ended in the other branch."""
    # Solving angled · w = tags is Darroch's problem; w is the tags present for each tag sent in.
    weights = darroch_by_stratum(np.broadcast_to(tags, angled.shape[:-1]), np.ones(2), angled)
    present = angled * weights[..., None, :]
    return np.stack([present[..., 0, 1], present[..., 1, 0]], axis=-1) / tags


def site_emigration(tags: Array, angled: Array) -> Array:
    """Emigration from the three sites. The Northwest's is from its pairing with Millerton's many tags."""
    lower = emigration(tags[[0, 1]], angled[..., [0, 1], :])
    millerton = emigration(tags[[0, 2]], angled[..., [0, 2], :])
    return np.stack([millerton[..., 0], lower[..., 1], millerton[..., 1]], axis=-1)


def emigration_pairings(tagging: Tagging) -> pd.DataFrame:
    """Both branches' rates, from the Northwest's tags paired with each set of Southwest tags."""
    rates = {}
    for pairing, sites in {"lower": [1], "millerton": [2], "combined": [1, 2]}.items():
        tags, angled = (
            np.array([x[0], x[sites].sum(axis=0)]) for x in (tagging.angling_tags, tagging.angled)
        )
        rates[pairing] = emigration(tags, angled)
    return pd.DataFrame.from_dict(rates, orient="index", columns=list(BRANCHES))


def marks_available(tags: Array, rates: Array, tag_survival: Array) -> Array:
    """Tags that reach each branch's recapture traps, by size, branch and season tagged."""
    destination = np.where(HOME, 1 - rates[..., None], rates[..., None]) * RECAPTURABLE
    return np.einsum("...,zit,...ib->...zbt", tag_survival, tags, destination, optimize=True)


def redraw(counts: Array, replicates: int, rng: np.random.Generator) -> Array:
    """Redraw each column multinomially, keeping its total."""
    columns = np.swapaxes(counts, -1, -2)
    totals = columns.sum(axis=-1)
    shares = columns / np.maximum(totals, 1)[..., None]
    drawn = rng.multinomial(totals.astype(int), shares, size=(replicates, *totals.shape))
    return np.swapaxes(drawn, -1, -2).astype(float)


@dataclass(frozen=True)
class Resampling:
    """Replicates of returns to the traps, NaN where dropped, and how often each kind of failure arose."""

    returns: xr.DataArray  # model, draw, size, area, season
    undefined: xr.DataArray  # model, size, area
    impossible: xr.DataArray  # model, size, area


def resample_by_season(tagging: Tagging, params: SalmonParams, rng: np.random.Generator) -> Resampling:
    """Each branch on its own, stratified by season, after moving the tags that emigrated."""
    survival = 1 - rng.uniform(*params.tag_loss, size=params.replicates)
    rates = site_emigration(tagging.angling_tags, redraw(tagging.angled, params.replicates, rng))
    marked = marks_available(tagging.tags, rates, survival)
    catch = np.concatenate([tagging.recaptures, tagging.unmarked[:, :, None]], axis=2)
    recaptures = redraw(catch, params.replicates, rng)[..., :2, :]
    estimates = _three_estimates(marked, tagging.caught, recaptures)
    for size, branch in (group.split("_") for group in params.pool_seasons):
        # With one stratum, Schaefer's and Darroch's estimates are both Petersen's.
        pooled = estimates[:, :, SIZES.index(size), BRANCHES.index(branch)]
        pooled[:] = pooled[ESTIMATORS.index("petersen")]
    return _sorted_out(estimates, tagging.caught, params.keep_impossible)


def resample_by_place(
    tagging: Tagging, by_origin: pd.DataFrame, params: SalmonParams, rng: np.random.Generator
) -> Resampling:
    """Both branches at once, with the branches as strata. The catch is of unmarked fish alone."""
    columns = ["tagged_northwest", "tagged_southwest", "unmarked"]
    catch = np.stack([grid(by_origin, name, size=SIZES, branch=BRANCHES) for name in columns], axis=1)
    drawn = redraw(catch, params.replicates, rng)
    marked = np.broadcast_to(
        (1 - np.mean(params.tag_loss)) * tagging.tags[:, :2].sum(axis=-1), drawn[:, :, 2].shape
    )
    estimates = _three_estimates(marked, drawn[:, :, 2], drawn[:, :, :2])
    # The strata here are branches, so the whole year stands in the first season's place.
    whole_year = np.stack([estimates, np.zeros_like(estimates)], axis=-1)
    floor = np.stack([drawn[:, :, 2], np.zeros_like(marked)], axis=-1)
    result = _sorted_out(whole_year, floor, params.keep_impossible, joint=True)
    return Resampling(result.returns.sel(season=["total"]), result.undefined, result.impossible)


def _three_estimates(marked: Array, caught: Array, recaptures: Array) -> Array:
    with np.errstate(divide="ignore", invalid="ignore"):
        pooled = caught * (marked.sum(axis=-1) / recaptures.sum(axis=(-2, -1)))[..., None]
    stratified = [method(marked, caught, recaptures) for method in (schaefer_by_stratum, darroch_by_stratum)]
    return np.stack([*stratified, np.where(np.isfinite(pooled), pooled, np.nan)])


def _sorted_out(estimates: Array, caught: Array, keep_impossible: bool, joint: bool = False) -> Resampling:
    """Count the replicates with no solution, and those with fewer fish than were caught."""
    impossible = (estimates < caught).any(axis=-1)

    def share(failed: np.ndarray) -> xr.DataArray:
        with_river = np.concatenate([failed, failed.any(axis=-1, keepdims=True)], axis=-1)
        return xr.DataArray(
            with_river.mean(axis=1),
            coords={"model": list(ESTIMATORS), "size": list(SIZES), "area": list(AREAS)},
        )

    dropped = impossible.any(axis=-1, keepdims=True) if joint else impossible
    kept = estimates if keep_impossible else np.where(dropped[..., None], np.nan, estimates)
    returns = xr.concat([with_totals(model) for model in kept], pd.Index(ESTIMATORS, name="model"))
    return Resampling(returns, share(np.isnan(estimates).any(axis=-1)), share(impossible))


def with_totals(fish: Array) -> xr.DataArray:
    """Label draws by size, branch and season, and add the river and the year within each draw."""
    fish = np.concatenate([fish, fish.sum(axis=2, keepdims=True)], axis=2)
    fish = np.concatenate([fish, fish.sum(axis=3, keepdims=True)], axis=3)
    coords = {"size": list(SIZES), "area": list(AREAS), "season": [*SEASONS, "total"]}
    return xr.DataArray(fish, dims=["draw", *coords], coords=coords)
