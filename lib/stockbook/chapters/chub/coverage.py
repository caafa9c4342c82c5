"""Do the intervals cover a known abundance? The truth comes from the simulator, not the priors, so no ranks."""

from collections.abc import Iterator
from functools import cache, partial

import numpy as np

from stockbook.chapters.chub.fits import Lsmr
from stockbook.chapters.chub.simulate import World, simulate_river
from stockbook.chapters.chub.trials import simulated_case
from stockbook.study import Recovery, Study

REPLICATES = 50


@cache
def _compiled() -> Lsmr:
    world = World(median_recruits=500)
    return Lsmr(simulated_case(world, simulate_river(world, np.random.default_rng(0)), True))


def _replicate(rng: np.random.Generator, world: World, repeat_captures: bool = True) -> Iterator[Recovery]:
    river, lsmr = simulate_river(world, rng), _compiled()
    mode = lsmr.mode(simulated_case(world, river, repeat_captures), rng, starts=1)
    draws = lsmr.laplace(mode, rng, "abundance_150mm")
    for truth, year in zip(river.truth["abundance_150mm"], draws.T, strict=True):
        yield Recovery.from_draws("Fish of 150 mm and over", truth, year)


STUDIES = (
    Study(
        "Assumptions met, every capture counted",
        """The individual-based simulator makes 23 years of captures by two gears, about as many as the report
        has. The LSMR is fitted with the true growth curve. Intervals are Laplace approximations.""",
        partial(_replicate, world=World()),
        REPLICATES,
    ),
    Study(
        "Assumptions met, each fish counted once a year",
        "Rivers of the same kind, with only a fish's first capture of each year counted.",
        partial(_replicate, world=World(), repeat_captures=False),
        REPLICATES,
    ),
    Study(
        "A tag in twenty lost each year",
        "Each year 5% of tagged fish shed their tags, which the model does not know. Every capture is counted.",
        partial(_replicate, world=World(tag_loss=0.05)),
        REPLICATES,
        assumptions_met=False,
    ),
)
