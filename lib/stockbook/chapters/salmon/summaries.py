"""From labelled draws to medians and intervals, and from those to the run's results."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from stockbook.chapters.salmon.eggs import probability_met
from stockbook.report.results import Results

#: The report's interval, which the chapter keeps so that the two can be compared.
INTERVAL = "90% equal-tailed"


def summary(draws: xr.DataArray, level: float = 0.9) -> pd.DataFrame:
    """The median and the equal-tailed interval of the defined draws, for each cell that has any."""
    draws = draws.drop_vars([name for name in draws.coords if name not in draws.dims]).transpose(..., "draw")
    cells = pd.MultiIndex.from_product([draws.indexes[dim] for dim in draws.dims[:-1]])
    rows = {}
    for cell, values in zip(cells, draws.to_numpy().reshape(len(cells), -1), strict=True):
        if len(defined := values[~np.isnan(values)]):
            rows[cell] = np.quantile(defined, [0.5, (1 - level) / 2, (1 + level) / 2])
    index = pd.MultiIndex.from_tuples(rows, names=cells.names)
    return pd.DataFrame(list(rows.values()), index=index, columns=["estimate", "lower", "upper"])


def stock_summary(stock: xr.Dataset) -> pd.DataFrame:
    """Each step of the assessment by size, area and season, with the chance of meeting the requirement."""
    whole_year = stock["percent"].sel(season=["total"])
    steps = {
        "total_returns": summary(stock["returns"]),
        "escapement": summary(stock["escapement"]),
        "eggs": summary(stock["eggs"]),
        "percent_of_requirement": summary(whole_year),
        "probability_met": 100 * probability_met(whole_year).to_series().dropna().to_frame("estimate"),
    }
    ordered = {name: step.reorder_levels(["size", "area", "season"]) for name, step in steps.items()}
    return pd.concat(ordered, names=["quantity"]).sort_index()


def record(results: Results, quantity: str, values: pd.DataFrame | pd.Series, **labels: Any) -> None:
    """Add rows whose group is their index joined, as in `large_southwest_early`; "total" goes unsaid."""
    frame = values.dropna().to_frame("estimate") if isinstance(values, pd.Series) else values
    keys = frame.index.to_frame(index=False)
    for key, row in zip(keys.to_dict("records"), frame.to_dict("records"), strict=True):
        own = {name: key.pop(name) for name in ("model", "year") if name in key}
        group = "_".join(str(label) for label in key.values() if label != "total")
        ends = row.get("lower"), row.get("upper")
        results.add(quantity, row["estimate"], *ends, group=group, **{"interval": INTERVAL, **labels, **own})


def record_stock(results: Results, steps: pd.DataFrame, model: str, year: int) -> None:
    units = {"eggs": "million eggs", "percent_of_requirement": "%", "probability_met": "%"}
    for quantity in steps.index.unique("quantity"):
        record(
            results, quantity, steps.loc[quantity], model=model, year=year, unit=units.get(quantity, "fish")
        )
