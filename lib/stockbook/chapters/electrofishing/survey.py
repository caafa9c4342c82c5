"""A survey's catches and efforts as densities."""

import numpy as np
import pandas as pd

from stockbook.chapters.electrofishing.predictors import InvertedCounts, Line
from stockbook.chapters.electrofishing.sweeps import calibrated_range, with_cpue

ZERO_CATCH = "No catch"
BELOW_RANGE = "Below range"
ABOVE_RANGE = "Above range"


def flag_survey(survey: pd.DataFrame, calibration: pd.DataFrame) -> pd.DataFrame:
    """The survey's rows with their catch rates, and a `flag` where the line is not to be taken on trust."""
    rows = with_cpue(survey)
    limits = calibrated_range(calibration).loc[rows["group"]].set_axis(rows.index)
    conditions = [rows["cpue"] == 0, rows["cpue"] < limits["lowest"], rows["cpue"] > limits["highest"]]
    return rows.assign(flag=np.select(conditions, [ZERO_CATCH, BELOW_RANGE, ABOVE_RANGE], ""))


def predict_survey(
    rows: pd.DataFrame, line: Line, counts: InvertedCounts | None, rng: np.random.Generator
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each site's median and mean density, and for each year and age the mean over the sites fished.

    `counts` predicts the sweeps that caught nothing, and is needed only if there are any.
    """
    sites, means = [], {}
    for year_and_age, visits in rows.groupby(["year", "age"]):
        caught, empty = visits[visits["cpue"] > 0], visits[visits["cpue"] == 0]
        log_draws = [line.draw(caught, rng)] if len(caught) else []
        if len(empty):
            if counts is None:
                raise ValueError("A sweep that caught nothing needs the count model.")
            log_draws.append(counts.draw(empty, rng, size=len(line.sigma)))
        draws = 10 ** np.hstack(log_draws)
        lower, median, upper = np.quantile(draws, [0.025, 0.5, 0.975], axis=0)
        # A site where nothing was caught may hold nothing, which a logarithm cannot say.
        lower[len(caught) :] = 0
        sites.append(
            pd.concat([caught, empty]).assign(
                estimate=median, mean=draws.mean(axis=0), lower=lower, upper=upper
            )
        )
        least, most = np.quantile(draws.mean(axis=1), [0.025, 0.975])
        means[year_and_age] = (len(visits), draws.mean(), least if len(caught) else 0.0, most)
    summary = pd.DataFrame(
        means.values(),
        pd.MultiIndex.from_tuples(means, names=["year", "age"]),
        ["sites", "estimate", "lower", "upper"],
    )
    return pd.concat(sites).sort_index(), summary
