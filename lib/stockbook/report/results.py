"""The rows of `results.csv`."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

KEYS = ["quantity", "model", "group", "year"]
COLUMNS = [*KEYS, "estimate", "lower", "upper", "interval", "unit"]
POSTERIOR_INTERVAL = "95% equal-tailed"

type Key = tuple[str, str, str, int | None]


def summarize(draws: np.ndarray, index: Iterable[Any] | None = None) -> pd.DataFrame:
    """Median, 95% interval and coefficient of variation of each column of draws."""
    draws = np.asarray(draws, dtype=float).reshape(len(draws), -1)
    lower, estimate, upper = np.quantile(draws, [0.025, 0.5, 0.975], axis=0)
    with np.errstate(all="ignore"):
        cv = draws.std(axis=0) / draws.mean(axis=0)
    columns = {"estimate": estimate, "lower": lower, "upper": upper, "cv": cv}
    return pd.DataFrame(columns, index=index if index is None or isinstance(index, pd.Index) else list(index))


def make_key(quantity: str, model: str = "", group: object = "", year: Any = None) -> Key:
    return quantity, model, "" if group is None else str(group), None if year in (None, "") else int(year)


class Results:
    """One row for each quantity, model, group and year. Adding a key again replaces its row."""

    def __init__(self) -> None:
        self.rows: dict[Key, dict[str, Any]] = {}

    def add(
        self,
        quantity: str,
        estimate: float,
        lower: float | None = None,
        upper: float | None = None,
        *,
        model: str = "",
        group: object = "",
        year: int | None = None,
        interval: str = POSTERIOR_INTERVAL,
        unit: str = "",
    ) -> None:
        key = make_key(quantity, model, group, year)
        if not np.isfinite(estimate):
            raise ValueError(f"The result {key} is {estimate}. Leave it out, and say why on the page.")
        ends = [None if end is None or np.isnan(end) else float(end) for end in (lower, upper)]
        values = (*key, float(estimate), *ends, interval if ends != [None, None] else "", unit)
        self.rows[key] = dict(zip(COLUMNS, values, strict=True))

    def add_draws(self, quantity: str, draws: np.ndarray, **labels: Any) -> None:
        """The median and 95% interval of one quantity's draws."""
        self.add(quantity, *np.quantile(draws, [0.5, 0.025, 0.975]), **labels)

    def add_all(
        self, quantity: str, summary: pd.DataFrame | pd.Series, by: str = "year", **labels: Any
    ) -> None:
        """A row for each entry of a Series, or of a frame with `estimate` and perhaps `lower` and `upper`.

        The index gives the key that `by` names: "year", "group" or "model".
        """
        frame = summary.to_frame("estimate") if isinstance(summary, pd.Series) else summary
        for label, row in zip(frame.index, frame.to_dict("records"), strict=True):
            self.add(quantity, row["estimate"], row.get("lower"), row.get("upper"), **{by: label, **labels})

    def frame(self) -> pd.DataFrame:
        return pd.DataFrame(list(self.rows.values()), columns=COLUMNS).astype({"year": "Int64"})
