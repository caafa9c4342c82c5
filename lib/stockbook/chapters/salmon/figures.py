"""Figures of this year's returns and eggs, and of the long series behind them."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from stockbook.chapters.salmon.labels import AREAS, BRANCHES, SEASONS, SIZES
from stockbook.chapters.salmon.layouts import title
from stockbook.report import GREY, PALETTE, count_axis, new_figure, plot_intervals, year_axis

MODEL_COLOURS = dict(zip(("bayesian", "schaefer", "darroch", "petersen"), PALETTE, strict=False))
SIZE_COLOURS = {"small": PALETTE[4], "large": PALETTE[0]}


def interval_row(axes: Axes, place: float, row: pd.Series, **style: Any) -> None:
    bar = [[row["estimate"] - row["lower"]], [row["upper"] - row["estimate"]]]
    axes.errorbar(row["estimate"], place, xerr=bar, **{"fmt": "o", "elinewidth": 1.4, **style})


def plot_history(history: pd.DataFrame) -> Figure:
    figure, panels = new_figure(1, 2, height=3)
    for axes, size in zip(panels, SIZES, strict=True):
        axes.plot(history["returns", size], "o-", color=SIZE_COLOURS[size], markersize=3, label="Returns")
        axes.fill_between(
            history.index, history["escapement", size], color=GREY, alpha=0.3, lw=0, label="Escapement"
        )
        axes.set(title=f"{title(size)} salmon", ylim=(0, 1.2 * history["returns", size].max()))
        axes.legend(loc="upper left", ncols=2)
        year_axis(axes, 6)
        count_axis(axes)
    panels[0].set_ylabel("Fish")
    return figure


def plot_branches(branch_returns: pd.DataFrame) -> Figure:
    figure, panels = new_figure(1, 2, height=2.8)
    names = {"returns": "estimate", "percentile_5": "lower", "percentile_95": "upper"}
    table = branch_returns.rename(columns=names).set_index("year")
    for axes, size in zip(panels, SIZES, strict=True):
        for branch, offset, colour, marker in zip(BRANCHES, (-0.1, 0.1), PALETTE[2:], "os", strict=False):
            rows = table[(table["size"] == size) & (table["branch"] == branch)]
            plot_intervals(axes, rows, offset, color=colour, fmt=marker, label=title(branch))
        axes.set(title=f"{title(size)} salmon", ylim=(0, None))
        year_axis(axes, 6)
        count_axis(axes)
    panels[0].set_ylabel("Returns (fish)")
    panels[0].legend()
    return figure


def plot_estimates(estimates: pd.DataFrame) -> Figure:
    """The year's returns to the traps by each model, in a panel for each size and area."""
    figure, panels = new_figure(2, 3, height=3.8, sharey=True)
    models = list(estimates.index.unique("model"))
    for row, size in zip(panels, SIZES, strict=True):
        for axes, area in zip(row, AREAS, strict=True):
            for place, model in enumerate(models):
                interval_row(
                    axes, place, estimates.loc[model, size, area, "total"] / 1000, color=MODEL_COLOURS[model]
                )
            axes.set(title=f"{title(size)}, {title(area).replace('Whole', 'whole')}", xlim=(0, None))
            axes.set(ylim=(len(models) - 0.5, -0.5))
            axes.set_yticks(range(len(models)), map(title, models))
    figure.supxlabel("Returns to the recapture traps (thousands of fish)")
    return figure


def plot_eggs(percent: xr.DataArray) -> Figure:
    """The distribution of eggs as a share of the requirement, with the shortfall shaded."""
    figure, panels = new_figure(1, 3, height=2.6, sharey=True)
    top = float(np.clip(percent.quantile(0.99), 250, 10_000))
    step = 10 if top < 600 else 50 if top < 3000 else 100
    edges = np.arange(0, top + step, step)
    for axes, area in zip(panels, AREAS, strict=True):
        draws = percent.sel(area=area).dropna("draw").to_numpy()
        shares = 100 * np.histogram(draws, edges)[0] / len(draws)
        colours = np.where(edges[:-1] < 100, PALETTE[1], PALETTE[0])
        axes.bar(edges[:-1], shares, 0.9 * step, align="edge", color=colours)
        axes.axvline(100, color="black", lw=1)
        axes.set_title(f"{title(area)}: {np.mean(draws < 100):.0%} fall short")
    panels[0].set_ylabel("Share of draws (%)")
    figure.supxlabel("Eggs (% of the conservation requirement)")
    return figure


def plot_capture(capture: pd.DataFrame) -> Figure:
    figure, panels = new_figure(1, 2, height=2.2, sharex=True, sharey=True)
    for axes, branch in zip(panels, BRANCHES, strict=True):
        for size, offset, marker in zip(SIZES, (-0.12, 0.12), "os", strict=True):
            for place, season in enumerate(SEASONS):
                style = {"color": SIZE_COLOURS[size], "fmt": marker, "label": None if place else title(size)}
                interval_row(axes, place + offset, 100 * capture.loc[size, branch, season], **style)
        axes.set(title=title(branch), ylim=(1.5, -0.5))
        axes.set_yticks([0, 1], ["Early run", "Late run"])
    panels[0].set_xlim(0)
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside right center")
    figure.supxlabel("Share of passing fish that the recapture traps catch (%)")
    return figure


def plot_barriers(counts: pd.DataFrame) -> Figure:
    figure, panels = new_figure(1, 2, height=3.1)
    for axes, size in zip(panels, SIZES, strict=True):
        lines = [
            axes.plot(counts[size, barrier], marker="os^Dv"[i % 5], markersize=3)[0]
            for i, barrier in enumerate(counts[size])
        ]
        axes.set(title=f"{title(size)} salmon", ylim=(0, None))
        year_axis(axes, 6)
        count_axis(axes)
    panels[0].set_ylabel("Fish counted")
    figure.legend(lines, list(counts["small"]), loc="outside lower center", ncols=3)
    return figure


def plot_juveniles(juveniles: pd.DataFrame) -> Figure:
    figure, panels = new_figure(2, 2, height=4.4, sharex=True, sharey="row")
    for row, age in zip(panels, ("fry", "parr"), strict=True):
        for axes, branch in zip(row, BRANCHES, strict=True):
            sites = juveniles[(juveniles["age"] == age) & (juveniles["branch"] == branch)]
            axes.plot(sites["year"], sites["density"], ".", color=GREY, alpha=0.5)
            axes.plot(sites.groupby("year")["density"].median(), "o-", color=PALETTE[0])
            axes.set_title(f"{title(age)}, {title(branch)}")
        row[0].set(ylabel="Fish per 100 m²", ylim=(0, None))
    for axes in panels[1]:
        year_axis(axes, 6)
    return figure
