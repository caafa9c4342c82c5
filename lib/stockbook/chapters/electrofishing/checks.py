"""Setting models side by side: bambi against least squares, LOO, and held-out sites."""

import warnings
from collections.abc import Iterator, Mapping
from itertools import product

import arviz as az
import numpy as np
import pandas as pd
import xarray as xr

from stockbook.chapters.electrofishing.fits import (
    Counts,
    SharedRegression,
    SiteAndYear,
    with_log_likelihood,
)
from stockbook.chapters.electrofishing.formulas import CALIBRATION_LINE, TABLE_4, why_unidentified
from stockbook.chapters.electrofishing.predictors import Predictor
from stockbook.chapters.electrofishing.regression import least_squares
from stockbook.chapters.electrofishing.sweeps import without_zeros
from stockbook.inference import side_by_side


def against_least_squares(fits: Mapping[int, xr.DataTree], rows: pd.DataFrame) -> pd.DataFrame:
    """Every coefficient's posterior median, with its Monte Carlo error and its gap from least squares."""
    tables = {}
    for number, fit in fits.items():
        posterior, exact = fit["posterior"].to_dataset(), least_squares(TABLE_4[number], rows)
        table = pd.DataFrame(
            {
                "least_squares": exact.coefficients,
                "standard_error": exact.standard_errors,
                "median": posterior["coefficients"].median(("chain", "draw")).to_series(),
                "mcse": az.mcse(posterior, method="median")["coefficients"].to_series(),
            }
        )
        tables[number] = table.assign(gap=(table["median"] - table["least_squares"]).abs())
    return pd.concat(tables, names=["number", "term"])


def compare_by_loo(fits: Mapping[int, xr.DataTree], rows: pd.DataFrame) -> pd.DataFrame:
    """Each model's expected log predictive density, and how far it falls short of the best."""
    with warnings.catch_warnings():
        # The table gives the largest Pareto k instead.
        warnings.filterwarnings("ignore", message=".*Pareto")
        loo = {
            n: az.loo(with_log_likelihood(fit, TABLE_4[n], rows), pointwise=True) for n, fit in fits.items()
        }
    scores = pd.DataFrame({number: result.elpd_i.to_numpy() for number, result in loo.items()})
    return _score_differences(scores, scores.sum().idxmax()).assign(
        pareto_k=[float(result.pareto_k.max()) for result in loo.values()]
    )


def _score_differences(scores: pd.DataFrame, baseline: object) -> pd.DataFrame:
    differences = scores.sub(scores[baseline], axis=0)
    return pd.DataFrame(
        {"elpd": scores.sum(), "difference": differences.sum(), "se": differences.std() * len(scores) ** 0.5}
    )


def site_folds(sweeps: pd.DataFrame, folds: int) -> Iterator[tuple[pd.DataFrame, pd.DataFrame]]:
    """Rows to fit and rows to predict. Sites are dealt out by size, so that the folds are alike."""
    sites = sweeps.groupby("site").size().sort_values(ascending=False, kind="stable").index
    fold = sweeps["site"].map({site: place % folds for place, site in enumerate(sites)})
    for _, held_out in sweeps.groupby(fold):
        training = sweeps.drop(held_out.index)
        usable = without_zeros(training)
        held_out = held_out[held_out["group"].isin(usable["group"])]
        if len(without_zeros(held_out)) and not why_unidentified(CALIBRATION_LINE, usable):
            yield training, held_out


def predict_held_out_sites(
    models: Mapping[str, SharedRegression | SiteAndYear | Counts],
    sweeps: pd.DataFrame,
    folds: int,
    rng: np.random.Generator,
) -> pd.DataFrame:
    """Every model's prediction of every row that it can predict, from a fit without that row's site."""
    splits = list(site_folds(sweeps, folds))

    def usable(name: str, rows: pd.DataFrame) -> pd.DataFrame:
        return rows if isinstance(models[name], Counts) else without_zeros(rows)

    def refit(case: tuple[int, str]) -> Predictor:
        fold, name = case
        return models[name].fit(usable(name, splits[fold][0]), f"Held-out sites: {name}, fold {fold + 1}")[0]

    predictors = side_by_side(refit, product(range(len(splits)), models))
    predictions = [
        _judge(predictor, usable(name, splits[fold][1]), rng).assign(model=name)
        for (fold, name), predictor in predictors.items()
    ]
    return pd.concat(predictions) if predictions else sweeps.iloc[:0]


def _judge(predictor: Predictor, rows: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    lower, low, median, high, upper = np.quantile(
        predictor.draw(rows, rng), [0.025, 0.25, 0.5, 0.75, 0.975], axis=0
    )
    return rows.assign(
        estimate=10**median,
        lower=10**lower,
        upper=10**upper,
        error=rows["log_density"] - median,
        covered_50=rows["log_density"].between(low, high),
        covered_95=rows["log_density"].between(lower, upper),
        log_score=predictor.log_score(rows, rng),
    )


def score_held_out_sites(predictions: pd.DataFrame, baseline: str) -> pd.DataFrame:
    """The models on the rows that all can predict, with differences in score from `baseline`."""
    shared = without_zeros(predictions)
    models = shared.assign(span=shared["upper"] / shared["lower"]).groupby("model", sort=False)
    summary = models.agg(
        sweeps=("error", "size"),
        coverage_50=("covered_50", "mean"),
        coverage_95=("covered_95", "mean"),
        span=("span", "median"),
        rmse=("error", lambda errors: np.sqrt(np.mean(errors**2))),
    )
    # Rows of one site err together, so the standard error is taken over sites.
    by_site = shared.pivot_table(index="site", columns="model", values="log_score", aggfunc="sum")
    return summary.join(_score_differences(by_site, baseline))
