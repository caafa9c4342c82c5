"""Simulated fish: one experiment repeated, and a lake sampled for years."""

import numpy as np
import pandas as pd
from scipy.special import expit, logit
from scipy.stats import nchypergeom_wallenius

from stockbook.chapters.primer.params import PrimerParams

TYPICAL_ABUNDANCE = 5000


def repeat_experiment(
    fish: int, marked: int, caught: int, rng: np.random.Generator, *, shy: float = 1, repeats: int = 4000
) -> np.ndarray:
    """Recaptures in each repeat. A marked fish is `shy` times as likely to be caught as another."""
    return nchypergeom_wallenius.rvs(fish, marked, caught, shy, size=repeats, random_state=rng)


def simulate_lake(params: PrimerParams, rng: np.random.Generator) -> pd.DataFrame:
    """One row a year. No model sees the true `abundance` or `catchability`. The last year has no marks."""
    count = params.years
    abundance = np.rint(rng.lognormal(np.log(TYPICAL_ABUNDANCE), 0.35, count)).astype(int)
    catchability = expit(rng.normal(logit(params.catchability), params.catchability_sd, count))
    marked = np.rint(params.typical_marks * rng.uniform(0.3, 1.7, count)).astype(int)
    marked[-1] = 0
    recaptured = rng.binomial(marked, catchability)
    caught = recaptured + rng.binomial(abundance - marked, catchability)
    return pd.DataFrame(
        {
            "abundance": abundance,
            "catchability": catchability,
            "marked": marked,
            "caught": caught,
            "recaptured": recaptured,
        },
        index=pd.RangeIndex(params.year - count + 1, params.year + 1, name="year"),
    )
