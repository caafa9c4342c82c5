"""Figures with a row or a column for each trap."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from stockbook.report import GREY, PALETTE, count_axis, log_axis, new_figure, plot_intervals

MOST_LABELS = 26
CATCHABILITY = "Catchability (a day, log scale)"


def _name_ticks(axis: Any, names: pd.Index, **style: Any) -> None:
    step = -(-len(names) // MOST_LABELS)
    axis.set_ticks(range(0, len(names), step), [str(name) for name in names[::step]], fontsize=8, **style)


def _tiles(axes: Axes, table: pd.DataFrame, title: str, **style: Any) -> Any:
    _name_ticks(axes.xaxis, table.columns, rotation=90)
    _name_ticks(axes.yaxis, table.index)
    axes.grid(False)
    axes.set(title=title, facecolor="#D1D5DB")
    return axes.imshow(table.to_numpy(float), aspect="auto", **style)


def plot_catchability_grids(catchabilities: Mapping[str, pd.Series]) -> Figure:
    figure, grid = new_figure(1, len(catchabilities), height=3.5, sharey=True)
    values = pd.concat(catchabilities.values())
    scale = LogNorm(max(values.min(), values.max() / 1000), values.max())
    for axes, (title, catchability) in zip(grid, catchabilities.items(), strict=True):
        image = _tiles(axes, catchability.unstack("year"), title, norm=scale, cmap="viridis")
        axes.set_xlabel("Year")
    grid[0].set_ylabel("Trap")
    log_axis(figure.colorbar(image, ax=grid, label=CATCHABILITY).ax)
    return figure


def plot_catchability(annual: pd.DataFrame, overall: pd.DataFrame) -> Figure:
    figure, axes = new_figure()
    places = overall.index.get_indexer(annual.index.get_level_values("trap"))
    axes.plot(
        places - 0.14, annual["estimate"], "o", color=GREY, alpha=0.6, markersize=3.5, label="Each year"
    )
    plot_intervals(axes, overall.reset_index(drop=True), 0.14, color=PALETTE[0], label="A new year")
    _name_ticks(axes.xaxis, overall.index, rotation=90 * (overall.index.str.len().max() > 5))
    log_axis(axes)
    axes.set(xlabel="Trap", ylabel=CATCHABILITY)
    axes.set_ylim(max(axes.get_ylim()[0], annual["estimate"].min() / 30), min(axes.get_ylim()[1], 1))
    figure.legend(loc="outside upper left", ncols=2)
    return figure


def plot_correlations(matrices: Mapping[str, pd.DataFrame]) -> Figure:
    figure, grid = new_figure(1, len(matrices), height=3.6)
    for axes, (title, matrix) in zip(grid, matrices.items(), strict=True):
        lower = matrix.where(np.tri(len(matrix), k=-1, dtype=bool)).iloc[1:, :-1]
        image = _tiles(axes, lower, title, norm=Normalize(-1, 1), cmap="RdBu")
        axes.set(xlabel="Trap", facecolor="white")
    grid[0].set_ylabel("Trap")
    figure.colorbar(image, ax=grid, label="Correlation")
    return figure


def plot_influence(changes: pd.DataFrame) -> Figure:
    figure, axes = new_figure(height=3.6)
    largest = max(changes.abs().max().max(), 0.05)
    image = _tiles(axes, changes.T, "", norm=Normalize(-largest, largest), cmap="RdBu")
    axes.set(xlabel="Year", ylabel="Trap left out")
    figure.colorbar(image, label="Change in estimated spawners", format=PercentFormatter(1, 0))
    return figure


def plot_predictive(rows: pd.DataFrame, simulated: np.ndarray) -> Figure:
    figure, grid = new_figure(2, 1, height=5.4)
    for axes, by in zip(grid, ("year", "trap"), strict=True):
        groups = rows.reset_index(drop=True).groupby(by).indices
        sides = (
            (-0.15, rows["catch"].to_numpy()[None], "black", "Observed"),
            (0.15, simulated, PALETTE[0], "Simulated"),
        )
        for offset, catches, colour, label in sides:
            places = np.arange(len(groups)) + offset
            # The typical replicate, so that its extremes are comparable with those of the one real season.
            spreads = [np.quantile(catches[:, at], [0, 0.25, 0.5, 0.75, 1], axis=1) for at in groups.values()]
            least, low, middle, high, most = np.median(spreads, axis=2).T
            axes.vlines(places, least, most, color=colour, linewidth=0.9)
            axes.vlines(places, low, high, color=colour, linewidth=6, label=label if by == "year" else None)
            axes.plot(places, middle, "_", color="white", markersize=6)
            axes.plot(places, most, "o", color=colour, markersize=3.5)
        names = pd.Index(map(str, groups))
        _name_ticks(axes.xaxis, names, rotation=90 * (names.str.len().max() * len(names) > 90))
        axes.set_yscale("symlog", linthresh=1, linscale=0.4)
        axes.set(
            xlabel=by.capitalize(), ylabel="Catch (fish a haul, log scale)", ylim=(0, 2 * axes.dataLim.y1)
        )
        count_axis(axes)
    figure.legend(loc="outside upper left", ncols=2)
    return figure
