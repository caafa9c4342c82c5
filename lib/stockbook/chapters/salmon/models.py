"""The Bayesian stratified model of returns to the recapture traps."""

import numpy as np
import pymc as pm
import pytensor.tensor as pt
import xarray as xr

from stockbook.chapters.salmon.labels import BRANCHES, SEASONS, SITES, SIZES
from stockbook.chapters.salmon.params import SalmonParams
from stockbook.chapters.salmon.returns import with_totals
from stockbook.chapters.salmon.tagging import HOME, RECAPTURABLE, Array, Tagging
from stockbook.inference import draws_of

COORDS = {"size": SIZES, "site": SITES, "branch": BRANCHES, "season": SEASONS}
STRATUM = ("size", "branch", "season")
IS_LARGE = np.array([0.0, 1.0])[:, None, None]
IS_LATE = np.array([0.0, 1.0])


def model_data(tagging: Tagging) -> dict[str, Array]:
    """The counts, by the names under which a compiled model swaps them."""
    return {
        "early_tags": tagging.tags[..., :1] * RECAPTURABLE,
        "late_tags": tagging.tags[..., 1:] * RECAPTURABLE,
        "angling_tags": np.outer(tagging.angling_tags, np.ones(len(BRANCHES))),
        "angled": tagging.angled,
        "early_recaptures": tagging.recaptures[:, :, 0].copy(),
        "late_recaptures": tagging.recaptures[:, :, 1, 1].copy(),
        "unmarked": tagging.unmarked,
    }


def stratified_model(tagging: Tagging, params: SalmonParams) -> pm.Model:
    """Tags are lost, change branch and are delayed; what is caught of the rest measures each trap."""
    with pm.Model(coords=COORDS) as model:
        data = {name: pm.Data(name, x, shape=x.shape) for name, x in model_data(tagging).items()}

        emigration = pm.Beta("emigration", 2, 4, dims="site")[:, None]
        destination = HOME * (1 - emigration) + (1 - HOME) * emigration
        angling_rate = pm.Beta("angling_rate", 2, 20, dims="branch")
        pm.Poisson("A", data["angling_tags"] * destination * angling_rate, observed=data["angled"])

        least, most = params.tag_loss
        survival = 1 - least - (most - least) * pm.Uniform("loss_within_range")
        delay = pm.Beta("delay", 1.5, 6, dims=("size", "branch"))[..., None]
        timing = IS_LATE * delay + (1 - IS_LATE) * (1 - delay)
        early_marks = survival * (data["early_tags"] * destination).sum(axis=1)[..., None] * timing
        late_marks = survival * (data["late_tags"] * destination).sum(axis=1)

        trap = pm.Normal("trap", np.log(0.07 / 0.93), 0.8, dims=("branch", "season"))
        spread = pm.Data("size_spread", params.size_spread) * pm.HalfNormal("relative_spread")
        gap = spread * pm.Normal("size_gap", dims=("branch", "season"))
        capture = pm.Deterministic("capture", pt.sigmoid(trap + IS_LARGE * gap), dims=STRATUM)
        pm.Poisson("R_early", early_marks * capture, observed=data["early_recaptures"])
        pm.Poisson("R_late", late_marks * capture[..., 1], observed=data["late_recaptures"])

        # The prior is on the unmarked run, catch / capture. The catch is better known, so it mixes faster.
        catch = pt.exp(pm.Normal("log_catch", pt.log(8000 * capture), 1.5, dims=STRATUM))
        pm.Poisson("u", catch, observed=data["unmarked"])
        marks = early_marks + IS_LATE * late_marks[..., None]
        pm.Deterministic("returns", catch / capture + marks, dims=STRATUM)
    return model


def posterior_returns(fit: xr.DataTree) -> xr.DataArray:
    return with_totals(draws_of(fit, "returns"))


def posterior_capture(fit: xr.DataTree) -> xr.DataArray:
    coords = {axis: list(COORDS[axis]) for axis in STRATUM}
    return xr.DataArray(draws_of(fit, "capture"), dims=["draw", *STRATUM], coords=coords)
