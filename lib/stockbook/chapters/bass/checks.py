"""Predictive checks, and refits that leave something out."""

from typing import Any

import numpy as np
import pandas as pd

from stockbook.chapters.bass.fits import Fit, draw_catchability, refit_totals
from stockbook.chapters.bass.models import haul_counts
from stockbook.chapters.bass.params import BassParams
from stockbook.chapters.bass.totals import Totals
from stockbook.chapters.bass.unmarked import every_year, from_catches
from stockbook.inference import draws_of, side_by_side

REPLICATES = 500


def replicate_catches(
    fit: Fit, hauls: pd.DataFrame, rng: np.random.Generator
) -> tuple[pd.DataFrame, np.ndarray]:
    """The fitted hauls, and catches simulated for them by replicate and haul."""
    rows = haul_counts(hauls, fit.totals)
    catch_rate = draw_catchability(fit, rng) * draws_of(fit.trace, "abundance")[:, :, None]
    chosen = catch_rate[rng.integers(len(catch_rate), size=REPLICATES)]
    return rows, rng.poisson(chosen[:, rows["year_index"], rows["trap_index"]] * rows["effort"].to_numpy())


def largest_catch_missed(rows: pd.DataFrame, simulated: np.ndarray) -> pd.Series:
    """By year: whether the largest catch is above that of 97.5% of replicates."""
    years = rows.reset_index(drop=True).groupby("year")
    limits = {year: np.quantile(simulated[:, at].max(axis=1), 0.975) for year, at in years.indices.items()}
    return years["catch"].max() > pd.Series(limits)


def dispersion(rows: pd.DataFrame) -> float | None:
    """Pearson's variance of hauls about their trap's mean for the year, over the Poisson variance."""
    cells = rows[rows.groupby("cell")["catch"].transform("sum") > 0].groupby("cell")
    expected = cells["catch"].transform("sum") / cells["effort"].transform("sum") * rows["effort"]
    freedom = (cells.size() - 1).sum()
    return float(((rows["catch"] - expected) ** 2 / expected).sum() / freedom) if freedom else None


def _refits[Case](compiled: Any, rests: dict[Case, Totals], params: BassParams, name: str) -> dict[Case, Fit]:
    possible = (case for case, rest in rests.items() if rest.has_recaptures)
    return side_by_side(lambda case: refit_totals(compiled, rests[case], params, f"{name}: {case}"), possible)


def leave_traps_out(
    compiled: Any, totals: Totals, hauls: pd.DataFrame, params: BassParams, rng: np.random.Generator
) -> pd.DataFrame:
    """By year and trap: the median without that trap."""
    rests = {trap: totals.without(traps=[trap]) for trap in totals.fitted_traps}
    refits = _refits(compiled, rests, params, "Leave one trap out").items()
    return pd.DataFrame(
        {trap: every_year(fit, hauls, params.unmarked_method, rng)["estimate"] for trap, fit in refits}
    )


def leave_years_out(compiled: Any, totals: Totals, params: BassParams, name: str) -> dict[int, Fit]:
    return _refits(
        compiled, {year: totals.without(years=[year]) for year in totals.fitted_years}, params, name
    )


def predict_left_out(
    refits: dict[int, Fit], hauls: pd.DataFrame, method: str, rng: np.random.Generator
) -> pd.DataFrame:
    """Each left-out year's abundance, as if it had had no marks."""
    found = [from_catches(fit, hauls[hauls["year"] == year], method, rng) for year, fit in refits.items()]
    return pd.concat(found) if found else pd.DataFrame(columns=["estimate", "lower", "upper", "cv"])


def skill(predicted: pd.DataFrame, known: pd.DataFrame) -> dict[str, float]:
    """How well predictions match the medians that marks give."""
    target = known.loc[predicted.index, "estimate"]
    return {
        "error": float(np.abs(np.log(predicted["estimate"] / target)).mean()),
        "covered": int(target.between(predicted["lower"], predicted["upper"]).sum()),
        "width": float((predicted["upper"] / predicted["lower"]).median()),
    }


def retrospective(
    compiled: Any, totals: Totals, hauls: pd.DataFrame, params: BassParams, rng: np.random.Generator
) -> dict[int, pd.Series]:
    """The medians that each of the last few years' data would have given."""
    last_years = sorted(hauls["year"].unique())[::-1][1 : params.retrospective_peels + 1]
    rests = {int(last): totals.without(years=totals.years[totals.years > last]) for last in last_years}
    peels = {
        last: every_year(refit, hauls[hauls["year"] <= last], params.unmarked_method, rng)["estimate"]
        for last, refit in _refits(compiled, rests, params, "Retrospective").items()
    }
    return {last: series for last, series in peels.items() if last in series.index}
