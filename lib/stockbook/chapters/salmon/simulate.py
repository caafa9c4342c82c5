"""A tagging season simulated fish by fish, from known truth."""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from stockbook.chapters.salmon.tagging import HOME, RECAPTURABLE, Array, Tagging

# By size, branch and season; and by size, site and season.
UNMARKED_RUN = [[[13_000, 4_500], [22_000, 6_500]], [[3_200, 4_500], [7_500, 7_500]]]
TAGS = [[[550, 240], [300, 350], [1100, 900]], [[160, 170], [210, 280], [240, 450]]]


@dataclass(frozen=True)
class Truth:
    """By default, a year of about the Miramichi's size whose traps work equally well in both seasons."""

    unmarked_run: Array = field(default_factory=lambda: np.array(UNMARKED_RUN, dtype=float))
    tags: Array = field(default_factory=lambda: np.array(TAGS, dtype=float))
    #: One number, or by size, branch and season.
    capture: Array | float = 0.07
    #: The share of early tags that pass the recapture traps late: one number, or by size and branch.
    delay: Array | float = 0.2
    tag_loss: float = 0.1
    emigration: Array = field(default_factory=lambda: np.array([0.3, 0.2, 0.2]))
    angling_rate: Array = field(default_factory=lambda: np.array([0.04, 0.07]))

    def scaled(self, times: int) -> Self:
        """The same season with more fish and tags, so that bias stands out from chance."""
        return replace(self, unmarked_run=times * self.unmarked_run, tags=times * self.tags)


def simulate_season(truth: Truth, rng: np.random.Generator) -> tuple[Tagging, Array]:
    """What the crews would record, and the true returns to the traps by size, branch and season."""
    destination = np.where(HOME, 1 - truth.emigration[:, None], truth.emigration[:, None])
    kept = rng.binomial(truth.tags.astype(int), 1 - truth.tag_loss)
    by_branch = rng.multinomial(kept, destination[:, None]) * RECAPTURABLE[:, None]
    early, late = np.moveaxis(by_branch.sum(axis=1), 1, 0)
    delayed = rng.binomial(early, truth.delay)
    passing = np.stack([np.stack([early - delayed, delayed], -1), np.stack([0 * late, late], -1)], axis=2)

    capture = np.broadcast_to(truth.capture, truth.unmarked_run.shape)
    unmarked_run = truth.unmarked_run.round().astype(int)
    angling_tags = truth.tags.sum(axis=(0, 2))
    angled = rng.binomial(rng.multinomial(angling_tags.astype(int), destination), truth.angling_rate)
    tagging = Tagging(
        tags=truth.tags,
        recaptures=rng.binomial(passing, capture[:, :, None]).astype(float),
        unmarked=rng.binomial(unmarked_run, capture).astype(float),
        angling_tags=angling_tags,
        angled=angled.astype(float),
    )
    return tagging, (unmarked_run + passing.sum(axis=2)).astype(float)
