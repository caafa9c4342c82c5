"""Do the Bayesian intervals cover a known reporting rate and fishing mortality?"""

from collections.abc import Iterator
from functools import cache, partial
from typing import Any

import numpy as np

from stockbook.chapters.cod.checks import simulated
from stockbook.chapters.cod.models import (
    MONTH_SD,
    SAMPLING,
    SEASON_SD,
    TYPICAL_F,
    VAGUE,
    YEAR_SD,
    Prior,
    bayesian_model,
    model_data,
)
from stockbook.chapters.cod.params import CodParams
from stockbook.chapters.cod.programme import Programme
from stockbook.chapters.cod.simulate import Truth
from stockbook.inference import compile_model, draws_of, sample
from stockbook.study import Recovery, Study

PLAN = Programme.planned(
    [("A", 2001, 1, 6000, True), ("B", 2001, 9, 6000, False), ("C", 2002, 6, 6000, False)], year=2003
)
PRIORS = VAGUE | {"natural_mortality": Prior(0.2)}


@cache
def _compiled() -> Any:
    return compile_model(bayesian_model(PLAN, PRIORS))


def draw_truth(rng: np.random.Generator) -> Truth:
    levels = rng.normal(np.log(TYPICAL_F), YEAR_SD, (len(PLAN.years), 1))
    fishing = rng.lognormal(levels + rng.normal(0, SEASON_SD, 12), MONTH_SD).ravel()
    rates = {name: rng.lognormal(np.log(prior.median), prior.sd) for name, prior in PRIORS.items()}
    rates["reporting_rate"] = PRIORS["reporting_rate"].as_fraction(rng.standard_normal())
    return Truth(fishing, **rates)


def _replicate(rng: np.random.Generator, truth: Truth | None = None) -> Iterator[Recovery]:
    truth = truth or draw_truth(rng)
    model = _compiled().with_data(**model_data(simulated(PLAN, truth, rng), PRIORS))
    params = CodParams(year=PLAN.years[-1].item(), seed=int(rng.integers(2**32)), chains=2, draws=1000)
    fit = sample(model, params, "Coverage", **SAMPLING | {"tune": 300})
    yield Recovery.from_draws("Reporting rate", truth.reporting_rate, draws_of(fit, "reporting_rate"))
    annual = PLAN.annual(draws_of(fit, "fishing_mortality"))
    for true, draws in zip(PLAN.annual(truth.fishing_mortality), annual.T, strict=True):
        yield Recovery.from_draws("Annual fishing mortality", true, draws)


STUDIES = (
    Study(
        "Assumptions met",
        """Three cohorts of 6,000 fish, followed for three years, with returns by cohort. Natural mortality is
        0.2, and the other rates are drawn from the priors. The Bayesian model is fitted.""",
        _replicate,
        from_prior=True,
    ),
    Study(
        "Tags fall off",
        """The same releases, with fishing mortality of 0.5 and 40% of tags reported. But tags are lost at a
        rate of 0.3 a year, which the model does not know.""",
        partial(_replicate, truth=Truth(np.full(len(PLAN.months), 0.5), 0.4, 0.2, 0.1, 2, tag_loss=0.3)),
        assumptions_met=False,
    ),
)
