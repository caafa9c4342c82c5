"""From the tables' rows to catch rates and densities."""

import numpy as np
import pandas as pd

from stockbook.chapters.electrofishing.data import pass_columns
from stockbook.chapters.electrofishing.params import Response
from stockbook.estimators.removal import removal_estimate

STANDARD_EFFORT = 300  # seconds
#: An empty site has no logarithm. The count model, which keeps such sites, gives each this many fish.
FISH_IN_EMPTY_SITE = 0.5


def with_cpue(rows: pd.DataFrame) -> pd.DataFrame:
    cpue = STANDARD_EFFORT * rows["cpue_catch"] / rows["effort"]
    return rows.assign(
        group=rows["age"] + "_" + rows["electrofisher"], cpue=cpue, log_cpue=np.log10(cpue.where(cpue > 0))
    )


def estimate_removals(calibration: pd.DataFrame) -> pd.DataFrame:
    """Fill each empty removal estimate from the row's passes, with `method` to say how."""
    rows = calibration.reindex(columns=calibration.columns.union(["removal_estimate"], sort=False))
    passes = rows[pass_columns(rows)]
    wanted = passes[rows["removal_estimate"].isna() & passes.notna().any(axis=1)]
    estimates = [removal_estimate(catches[~np.isnan(catches)]) for catches in wanted.to_numpy(dtype=float)]
    fields = {
        "estimate": float,
        "standard_error": float,
        "lower": float,
        "upper": float,
        "method": str,
        "note": str,
    }
    computed = pd.DataFrame(estimates, index=wanted.index, columns=list(fields)).astype(fields)
    rows["removal_estimate"] = rows["removal_estimate"].fillna(computed.pop("estimate"))
    return rows.join(computed.add_prefix("removal_"))


def with_density(calibration: pd.DataFrame, response: Response) -> pd.DataFrame:
    """The rows that have a removal estimate, with their density in fish per 100 m²."""
    rows = with_cpue(calibration.dropna(subset="removal_estimate"))
    fish = rows["removal_estimate"] + (rows["cpue_catch"] if response == "as_described" else 0)
    return rows.assign(
        density=100 * fish / rows["area"],
        log_density=np.log10(100 * fish.where(fish > 0, FISH_IN_EMPTY_SITE) / rows["area"]),
    )


def without_zeros(sweeps: pd.DataFrame) -> pd.DataFrame:
    """The rows that a log-log line can use."""
    return sweeps[(sweeps["cpue"] > 0) & (sweeps["density"] > 0)]


def calibrated_range(rows: pd.DataFrame) -> pd.DataFrame:
    """For each age and electrofisher, its sweeps and their lowest and highest catch rates."""
    return rows.groupby("group").agg(
        age=("age", "first"),
        electrofisher=("electrofisher", "first"),
        sweeps=("cpue", "size"),
        lowest=("cpue", "min"),
        highest=("cpue", "max"),
    )
