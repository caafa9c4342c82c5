"""A check of the Bayesian model on counts that it was not given."""

import numpy as np
import pandas as pd
import xarray as xr

from stockbook.chapters.salmon.labels import BRANCHES, SIZES
from stockbook.chapters.salmon.summaries import summary
from stockbook.chapters.salmon.tagging import HOME, Tagging
from stockbook.inference import draws_of


def predict_origins(
    fit: xr.DataTree, tagging: Tagging, by_origin: pd.DataFrame, rng: np.random.Generator
) -> pd.DataFrame:
    """Of each trap's recaptures from the lower sites, how many should come from the other branch."""
    emigration = draws_of(fit, "emigration")[:, :2, None]
    destination = np.where(HOME[:2], 1 - emigration, emigration)
    early, late = np.moveaxis(draws_of(fit, "capture"), -1, 0)
    delay = draws_of(fit, "delay")
    chance = np.stack([(1 - delay) * early + delay * late, late], axis=-1)
    expected = np.einsum("zit,dib,dzbt->dzbi", tagging.tags[:, :2], destination, chance)
    strays = expected[..., [0, 1], [1, 0]] / expected.sum(axis=-1)

    seen = by_origin.set_index(["size", "branch"]).loc[[(s, b) for s in SIZES for b in BRANCHES]]
    counts = seen[["tagged_northwest", "tagged_southwest"]].to_numpy().reshape(2, 2, 2)
    coords = {"size": list(SIZES), "branch": list(BRANCHES)}
    predicted = xr.DataArray(rng.binomial(counts.sum(axis=-1), strays), dims=["draw", *coords], coords=coords)
    return summary(predicted).assign(
        recaptures=counts.sum(axis=-1).ravel(), seen=counts[:, [0, 1], [1, 0]].ravel()
    )
