"""What the fitted model says, and how well it fits."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from stockbook.chapters.chub.data_figures import KIND_COLOURS, KIND_NAMES
from stockbook.chapters.chub.grid import BIN_WIDTH, LOWER_EDGES, MIDPOINTS
from stockbook.report import GREY, PALETTE, count_axis, log_axis, new_figure, plot_intervals, year_axis

TOPIC_COLOURS = {"Growth": PALETTE[2], "Repeat captures": PALETTE[1], "Tagging size": PALETTE[3]}
FISH = "Fish of 150 mm and over"


def _band(axes: Any, summary: pd.DataFrame, colour: str, label: str | None = None, **style: Any) -> None:
    axes.fill_between(summary.index, summary["lower"], summary["upper"], color=colour, alpha=0.2, linewidth=0)
    axes.plot(summary.index, summary["estimate"], color=colour, label=label, **style)


def _gear_colour(number: int) -> str:
    return PALETTE[(3 - number) % len(PALETTE)]


def _by_year(axes: Any, label: str = "", ticks: int = 5) -> None:
    year_axis(axes, ticks)
    count_axis(axes)
    axes.set_ylim(bottom=0)
    axes.set_ylabel(label)


def plot_answer(over_150: pd.DataFrame, over_200: pd.DataFrame, others: pd.DataFrame) -> Figure:
    """`others` has a column of abundance by year for each topic and name."""
    figure, (left, right) = new_figure(1, 2, height=3.7, sharey=True)
    _band(left, over_150, PALETTE[0], "150 mm and over")
    _band(left, over_200, "black", "200 mm and over", linestyle="--", linewidth=1.2)
    left.set_title("The estimate")
    left.legend(loc="upper center")
    for topic, name in others:
        right.plot(others[topic, name], color=TOPIC_COLOURS[topic], linewidth=1)
    _band(right, over_150, PALETTE[0], linewidth=2)
    topics = others.columns.unique(0)
    right.legend([Line2D([], [], color=TOPIC_COLOURS[topic]) for topic in topics], topics, loc="upper center")
    right.set_title("150 mm and over, with one choice changed")
    _by_year(left, "Chub (fish)")
    _by_year(right)
    return figure


def plot_alternatives(headline: pd.DataFrame, others: pd.DataFrame) -> Figure:
    topics = others.columns.unique(0)
    figure, axes = new_figure(1, len(topics), height=4, sharey=True, squeeze=False)
    for panel, topic in zip(axes.flat, topics, strict=True):
        _band(panel, headline, PALETTE[0])
        for name, style in zip(others[topic], ("-", "--", ":", "-."), strict=False):
            panel.plot(others[topic, name], style, color=TOPIC_COLOURS[topic], label=name)
        panel.set_title(topic)
        panel.legend(loc="upper left", bbox_to_anchor=(-0.05, -0.2), fontsize=8)
    for panel in axes.flat:
        _by_year(panel, FISH if panel is axes.flat[0] else "", 3)
    return figure


def plot_rates(
    recruits: pd.DataFrame,
    mortality: pd.DataFrame,
    selectivity: Mapping[str, pd.DataFrame],
    capture: Mapping[str, pd.DataFrame],
) -> Figure:
    figure, ((a, b), (c, d)) = new_figure(2, 2, height=5.6)
    plot_intervals(a, recruits, color=PALETTE[0], markersize=3)
    a.set(title="Recruitment", ylabel="Recruits (fish)")
    _band(b, mortality.set_axis(MIDPOINTS), PALETTE[0])
    b.set(title="Natural mortality", xlabel="Length (mm)", ylabel="Rate (per year)", ylim=(0, None))
    for number, gear in enumerate(selectivity):
        plot_intervals(c, capture[gear], 0.2 * number, color=_gear_colour(number), markersize=3)
        _band(d, selectivity[gear].set_axis(MIDPOINTS), _gear_colour(number))
    c.set(title="Capture probability", ylabel="Chance a year, if fully selected")
    d.set(title="Selectivity", xlabel="Length (mm)", ylabel="Share of the full rate")
    d.legend(d.lines, list(selectivity))
    for panel in (a, c):
        log_axis(panel)
        year_axis(panel, 5)
    return figure


def plot_fits(cells: pd.DataFrame) -> Figure:
    gears = cells["gear"].unique()
    figure, axes = new_figure(len(gears), 2, height=0.6 + 2.1 * len(gears), squeeze=False, sharex="col")
    for (by_length, by_year), gear in zip(axes, gears, strict=True):
        for kind, rows in cells[cells["gear"] == gear].groupby("kind"):
            for panel, key, shift in ((by_length, "length", BIN_WIDTH / 2), (by_year, "year", 0)):
                sums = rows.groupby(key)[["observed", "expected"]].sum()
                style = {"color": KIND_COLOURS[kind]}
                panel.plot(sums.index + shift, sums["observed"], "o", ms=3, label=KIND_NAMES[kind], **style)
                panel.plot(sums.index + shift, sums["expected"], linewidth=1.2, **style)
                count_axis(panel)
        by_length.set(title=f"{gear}, by length", ylabel="Captures")
        by_year.set_title(f"{gear}, by year")
    axes[-1, 0].set_xlabel("Length (mm)")
    year_axis(axes[-1, 1], 5)
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside upper right", ncols=2)
    return figure


def plot_residuals(cells: pd.DataFrame) -> Figure:
    gears, years = cells["gear"].unique(), np.arange(cells["year"].min(), cells["year"].max() + 1)
    figure, axes = new_figure(
        len(gears), 2, height=0.6 + 2.3 * len(gears), squeeze=False, sharex=True, sharey=True
    )
    for row, gear in zip(axes, gears, strict=True):
        for panel, (kind, name) in zip(row, KIND_NAMES.items(), strict=True):
            rows = cells[(cells["gear"] == gear) & (cells["kind"] == kind)]
            wide = rows.pivot(index="length", columns="year", values="residual").reindex(
                LOWER_EDGES, columns=years
            )
            image = panel.pcolormesh(years, MIDPOINTS, wide.astype(float), cmap="RdBu_r", vmin=-3, vmax=3)
            panel.set(title=f"{gear}: {name.lower()}", facecolor="#C9CDD3")
            panel.grid(False)
        row[0].set_ylabel("Length (mm)")
    for panel in axes[-1]:
        year_axis(panel, 5)
    figure.colorbar(image, ax=axes, label="Observed less expected (SDs)", extend="both", aspect=30)
    return figure


def plot_beside_usgs(over_200: pd.DataFrame, usgs: pd.DataFrame) -> Figure:
    figure, axes = new_figure(height=3)
    _band(axes, over_200, PALETTE[0], "This chapter: 200 mm and over")
    plot_intervals(axes, usgs, color=PALETTE[1], label="USGS: age 4 and over")
    axes.legend()
    _by_year(axes, "Adult chub (fish)", 9)
    return figure


def plot_simulation_tests(errors: pd.DataFrame) -> Figure:
    """`errors` has a relative `error` for each `test`, `counting`, `river` and `year`."""
    tests = errors["test"].unique()
    figure, axes = new_figure(1, len(tests), height=3.2, sharey=True, squeeze=False)
    colours = dict(zip(errors["counting"].unique(), (PALETTE[0], PALETTE[4]), strict=False))
    for panel, test in zip(axes.flat, tests, strict=True):
        panel.axhline(0, color=GREY, linewidth=0.8)
        for (counting, _), rows in errors[errors["test"] == test].groupby(["counting", "river"]):
            panel.plot(rows["year"], 100 * rows["error"], color=colours[counting], linewidth=1)
        panel.set_title(test.replace(" ", "\n", 1), fontsize=9)
        year_axis(panel, 3)
        panel.tick_params(labelsize=8)
    axes[0, 0].set_ylabel("Error in simulated abundance (%)")
    handles = [Line2D([], [], color=colour) for colour in colours.values()]
    figure.legend(handles, colours, loc="outside upper right", ncols=2)
    return figure
