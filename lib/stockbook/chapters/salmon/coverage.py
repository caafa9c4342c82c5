"""Do the intervals for returns cover? Simulated seasons are assessed as the chapter assesses real ones."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np
import pymc as pm
import xarray as xr

from stockbook.chapters.salmon.labels import BRANCHES, SIZES
from stockbook.chapters.salmon.models import model_data, posterior_returns, stratified_model
from stockbook.chapters.salmon.params import SalmonParams
from stockbook.chapters.salmon.returns import resample_by_season
from stockbook.chapters.salmon.simulate import Truth, simulate_season
from stockbook.chapters.salmon.tagging import Array
from stockbook.inference import compile_model, sample
from stockbook.study import Recovery, Study

PARAMS = SalmonParams.checked({"year": 1996, "replicates": 2000, "chains": 2, "draws": 1500})
PRIOR_DRAWS = 5000


def _recoveries(returns: xr.DataArray, truth: Array) -> Iterator[Recovery]:
    for z, size in enumerate(SIZES):
        for b, branch in enumerate(BRANCHES):
            draws = returns.sel(size=size, area=branch, season="total").dropna("draw").to_numpy()
            yield Recovery.from_draws(f"Returns of {size} salmon to a branch", truth[z, b].sum(), draws)


def schaefer_replicate(truth: Truth, rng: np.random.Generator, extra_loss: float = 0) -> list[Recovery]:
    truth = replace(truth, tag_loss=extra_loss + rng.uniform(*PARAMS.tag_loss))
    tagging, returns = simulate_season(truth, rng)
    # As the check of an edition would ask the analyst to.
    sparse = (np.diagonal(tagging.recaptures, axis1=2, axis2=3) == 0).any(axis=-1)
    pooled = [f"{SIZES[z]}_{BRANCHES[b]}" for z, b in np.argwhere(sparse)]
    resampled = resample_by_season(tagging, PARAMS.model_copy(update={"pool_seasons": pooled}), rng)
    return list(_recoveries(resampled.returns.sel(model="schaefer"), returns))


@cache
def _model_and_prior() -> tuple[Any, dict[str, Array]]:
    model = stratified_model(simulate_season(Truth(), np.random.default_rng(0))[0], PARAMS)
    names = ["log_catch", "capture", "delay", "loss_within_range", "emigration", "angling_rate"]
    # Without optimizing, which would take longer than the draws.
    draws = pm.draw([model[name] for name in names], PRIOR_DRAWS, random_seed=0, mode="FAST_COMPILE")
    return compile_model(model), dict(zip(names, draws, strict=True))


def bayesian_replicate(rng: np.random.Generator) -> list[Recovery]:
    compiled, prior = _model_and_prior()
    pick = rng.integers(PRIOR_DRAWS)
    drawn = {name: values[pick] for name, values in prior.items()}
    truth = Truth(
        unmarked_run=np.exp(drawn.pop("log_catch")) / drawn["capture"],
        tag_loss=float(np.interp(drawn.pop("loss_within_range"), [0, 1], PARAMS.tag_loss)),
        **drawn,
    )
    tagging, returns = simulate_season(truth, rng)
    params = PARAMS.model_copy(update={"seed": int(rng.integers(2**32))})
    fit = sample(compiled.with_data(**model_data(tagging)), params, "Coverage", tune=400, target_accept=0.85)
    return list(_recoveries(posterior_returns(fit), returns))


STUDIES = (
    Study(
        "Schaefer, assumptions met",
        "Runs and tags as in 1996, traps that catch 7% of the fish all year, and tag loss within its assumed "
        "range. The intervals are from the report's resampling.",
        partial(schaefer_replicate, Truth()),
    ),
    Study(
        "Schaefer, a fifth more tags lost",
        "The same, but 20% to 40% of tags are lost, while 0% to 20% is assumed.",
        partial(schaefer_replicate, Truth(), extra_loss=0.2),
        assumptions_met=False,
    ),
    Study(
        "Schaefer, traps better in autumn",
        "The traps catch 4% of the early run and 15% of the late run, which is also more heavily tagged.",
        partial(schaefer_replicate, Truth(capture=np.array([0.04, 0.15]))),
        assumptions_met=False,
    ),
    Study(
        "Bayesian, assumptions met",
        "Tags as in 1996, and all else drawn from the model's priors. Catches are binomial, which the model "
        "approximates as Poisson.",
        bayesian_replicate,
        from_prior=True,
    ),
)
