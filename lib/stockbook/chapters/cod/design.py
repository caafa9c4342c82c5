"""How precise fishing mortality would be, for a programme that is still being planned."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.optimize import approx_fprime


@dataclass(frozen=True)
class Design:
    """`tags` in all, split evenly among releases at the start of the first `events` of `years` years."""

    tags: int
    events: int
    reporting_rate: float
    years: int
    fishing_mortality: float
    natural_mortality: float


def fates(design: Design, fishing: np.ndarray, reporting_rate: float) -> np.ndarray:
    """For each release, the chance that a tag comes back in each later year, and that it never does."""
    total = fishing + design.natural_mortality
    chances = []
    for first in range(design.events):
        alive = np.exp(total[first:] - total[first:].cumsum())
        returned = reporting_rate * alive * (fishing / total * -np.expm1(-total))[first:]
        chances += [*returned, 1 - returned.sum()]
    return np.array(chances)


def precision(design: Design, *, rate_known: bool = False) -> np.ndarray:
    """Each year's coefficient of variation of F, from the expected information of the multinomial."""

    def chances(logs: np.ndarray) -> np.ndarray:
        return fates(design, np.exp(logs[:-1]), np.exp(logs[-1]))

    if design.events == 1 and not rate_known:
        raise ValueError("A single cohort cannot show its reporting rate: plan two or more tagging events.")
    logs = np.log([design.fishing_mortality] * design.years + [design.reporting_rate])
    slopes = approx_fprime(logs, chances)[:, : -1 if rate_known else None]
    information = design.tags / design.events * slopes.T @ (slopes / chances(logs)[:, None])
    return np.sqrt(np.diag(np.linalg.inv(information)))[: design.years]


def alternatives(design: Design) -> pd.DataFrame:
    """The median year's coefficient of variation, for the plan and for one change to it at a time."""
    plans = {
        "The plan": design,
        "Twice the tags": replace(design, tags=2 * design.tags),
        "Better reporting": replace(design, reporting_rate=min(1, 2 * design.reporting_rate)),
        "One event": replace(design, events=1),
        "Two events": replace(design, events=2),
        "An event every year": replace(design, events=design.years),
    }
    rows = [
        {
            "Design": name,
            "Tags": plan.tags,
            "Events": plan.events,
            "Reporting rate": plan.reporting_rate,
            "CV, rate estimated": np.median(precision(plan)) if plan.events > 1 else np.nan,
            "CV, rate known": np.median(precision(plan, rate_known=True)),
        }
        for name, plan in plans.items()
    ]
    return pd.DataFrame(rows).drop_duplicates(["Tags", "Events", "Reporting rate"])
