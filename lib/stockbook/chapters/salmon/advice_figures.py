"""Figures of the forecast and the risk, and the one that opens the chapter."""

import numpy as np
import pandas as pd
from matplotlib import ticker
from matplotlib.figure import Figure

from stockbook.chapters.salmon.figures import interval_row
from stockbook.chapters.salmon.forecast import Forecast
from stockbook.chapters.salmon.labels import AREAS, RIVER
from stockbook.chapters.salmon.layouts import title
from stockbook.report import GREY, PALETTE, count_axis, log_axis, new_figure, plot_intervals, year_axis


def plot_answer(
    large: pd.Series, steps: pd.DataFrame, size: str, forecast: Forecast, required: int
) -> Figure:
    figure, (series, eggs) = new_figure(1, 2, height=3.2, width_ratios=(1.9, 1))
    year, totals = large.index.max(), steps.xs("total", level="season")
    series.axhline(required, color="black", lw=1, ls="--", label="Spawners required")
    series.plot(large, "o-", color=GREY, markersize=3, lw=1)
    latest = totals.loc["total_returns", "large", RIVER].to_frame(year).T
    plot_intervals(series, latest, color=PALETTE[0], label=str(year), zorder=3)
    lower, upper = forecast.quantile([0.05, 0.95])
    ahead = pd.DataFrame({"estimate": forecast.mode, "lower": lower, "upper": upper}, index=[year + 1])
    plot_intervals(series, ahead, color=PALETTE[1], fmt="D", label=f"Forecast for {year + 1}")
    series.set(
        title="Large salmon, whole river", ylabel="Returns (fish)", ylim=(0, 1.15 * series.get_ylim()[1])
    )
    series.legend(loc="upper left", ncols=3, columnspacing=0.8, handletextpad=0.4, fontsize=8)
    year_axis(series)
    count_axis(series)

    eggs.axvline(100, color="black", lw=1, ls="--")
    for place, area in enumerate(AREAS):
        interval_row(eggs, place, totals.loc["percent_of_requirement", size, area], color=PALETTE[0])
    eggs.set_yticks(range(len(AREAS)), map(title, AREAS))
    eggs.set(title=f"Eggs in {year}", xlabel="% of the requirement", xlim=(0, None), ylim=(2.5, -0.5))
    return figure


def plot_forecast(past: pd.DataFrame, small: pd.Series, forecast: Forecast, required: int) -> Figure:
    """`small` is this year's estimate with its interval."""
    figure, (scatter, density) = new_figure(1, 2, width_ratios=(2.2, 1), sharey=True)
    scatter.axvspan(
        small["lower"], small["upper"], color=PALETTE[0], alpha=0.15, lw=0, label="This year's small salmon"
    )
    scatter.plot(past["small"], past["large"], "o", color=GREY, label="Past years")
    scatter.set(xlabel="Small salmon (fish)", ylabel="Large salmon a year later (fish)")
    log_axis(scatter, "xy")
    returns = np.exp(forecast.log_returns)
    density.fill_betweenx(returns, forecast.density, color=PALETTE[1], alpha=0.4, lw=0)
    density.plot(forecast.density.max(), forecast.mode, "D", color=PALETTE[1], label="Forecast")
    density.axhline(required, color="black", lw=1, ls="--", label="Spawners required")
    lowest, highest = forecast.quantile([0.002, 0.998])
    density.set(xlabel="Density (log scale of returns)", xlim=(0, 1.1 * forecast.density.max()))
    density.set_ylim(min(lowest, 0.9 * past["large"].min()), max(highest, 1.1 * past["large"].max()))
    figure.legend(loc="outside upper center", ncols=4)
    return figure


def plot_hindcasts(hindcasts: pd.DataFrame) -> Figure:
    figure, axes = new_figure()
    plot_intervals(
        axes,
        hindcasts.rename(columns={"kernel": "estimate"}),
        color=PALETTE[1],
        fmt="D",
        label="Kernel forecast",
    )
    axes.plot(hindcasts["five_year_mean"], "--", color=PALETTE[2], label="Mean of the five years before")
    axes.plot(hindcasts["actual"], "o-", color="black", lw=1, label="Returns as estimated", zorder=3)
    axes.set(ylabel="Large salmon (fish)", ylim=(0, None))
    year_axis(axes)
    count_axis(axes)
    figure.legend(loc="outside upper center", ncols=3)
    return figure


def plot_risk(curve: pd.Series, risks: pd.DataFrame) -> Figure:
    figure, axes = new_figure()
    axes.plot(curve, color=PALETTE[0], label="Harvest shared in proportion to the runs")
    axes.plot(
        risks["harvest"], risks[RIVER], "D", color=PALETTE[1], label="Numbered scenarios", clip_on=False
    )
    for number, row in risks.iterrows():
        offset = (0, 7) if number % 2 else (0, -14)
        axes.annotate(number, (row["harvest"], row[RIVER]), offset, textcoords="offset points", ha="center")
    axes.set(xlabel="Large salmon killed (fish)", ylabel="Risk that a branch falls short", ylim=(0, 1))
    axes.yaxis.set_major_formatter(ticker.PercentFormatter(1, decimals=0))
    count_axis(axes, "x")
    axes.legend(loc="upper left")
    return figure
