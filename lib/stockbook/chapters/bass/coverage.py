"""Do the intervals cover a known abundance? The report's priors are too vague to simulate from, so no ranks."""

from collections.abc import Iterator
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd

from stockbook.chapters.bass.fits import fit_totals
from stockbook.chapters.bass.models import haul_counts, hierarchical_model, overdispersed_model
from stockbook.chapters.bass.params import BassParams
from stockbook.chapters.bass.simulate import simulate_hauls
from stockbook.chapters.bass.totals import Totals
from stockbook.chapters.bass.unmarked import draws_from_catches
from stockbook.inference import compile_model, draws_of, sample
from stockbook.study import Recovery, Study

YEARS = range(2001, 2008)
MARKED, UNMARKED = "Abundance, year with marks", "Abundance, year without marks"


def _simulate(rng: np.random.Generator, **faults: Any) -> tuple[pd.Series, pd.DataFrame, BassParams]:
    truth = pd.Series(np.exp(rng.uniform(np.log(4000), np.log(60_000), len(YEARS))), YEARS)
    hauls = simulate_hauls(truth, rng, unmarked_years=(YEARS[-1],), **faults)
    return truth, hauls, BassParams(year=YEARS[-1], seed=int(rng.integers(2**32)))


@cache
def _compiled(overdispersed: bool) -> Any:
    hauls = _simulate(np.random.default_rng(0))[1]
    totals = Totals.of(hauls)
    return compile_model(overdispersed_model(hauls, totals) if overdispersed else hierarchical_model(totals))


def _recoveries(truth: pd.Series, trace: Any) -> Iterator[Recovery]:
    for true, draws in zip(truth.iloc[:-1], draws_of(trace, "abundance").T, strict=True):
        yield Recovery.from_draws(MARKED, true, draws)


def _hierarchical(rng: np.random.Generator, **faults: Any) -> Iterator[Recovery]:
    truth, hauls, params = _simulate(rng, **faults)
    fit = fit_totals(_compiled(False), Totals.of(hauls), params, "Coverage")
    yield from _recoveries(truth, fit.trace)
    if (draws := draws_from_catches(fit, hauls[~hauls["marked"]], params.unmarked_method, rng)) is not None:
        yield Recovery.from_draws(UNMARKED, truth.iloc[-1], draws)


def _overdispersed(rng: np.random.Generator) -> Iterator[Recovery]:
    truth, hauls, params = _simulate(rng, haul_cv=0.8)
    counts = haul_counts(hauls, Totals.of(hauls))[["catch", "recaptures", "marks"]].to_numpy(float).T
    return _recoveries(truth, sample(_compiled(True).with_data(counts=counts), params, "Coverage", tune=400))


STUDIES = (
    Study(
        "Assumptions met",
        """Six years with 200 to 500 marks and one year without, five traps, four hauls of each a year, and
        4,000 to 60,000 fish. The hierarchical model is fitted.""",
        _hierarchical,
    ),
    Study(
        "A fifth of tags lost",
        "The same, but a fifth of the marks counted as at large are gone.",
        partial(_hierarchical, tag_loss=0.2),
        assumptions_met=False,
    ),
    Study(
        "Overdispersed hauls",
        "No tags are lost, but catchability varies between hauls with a CV of 80%.",
        partial(_hierarchical, haul_cv=0.8),
        assumptions_met=False,
    ),
    Study(
        "Overdispersed hauls, allowed for",
        "Hauls like those, fitted with the chapter's overdispersed model.",
        _overdispersed,
    ),
)
