"""The primer's figures. Each says in the picture that its fish are simulated."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from stockbook.report import (
    GREY,
    PALETTE,
    count_axis,
    log_axis,
    new_figure,
    plot_intervals,
    year_axis,
)


def _finish(figure: Figure, axes: Axes) -> Figure:
    figure.suptitle("Simulated data", x=0.99, ha="right", color=GREY, fontsize=9, style="italic")
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure


def plot_repeats(estimates: np.ndarray, truth: int) -> Figure:
    """A spike for each value, since whole numbers of recaptures allow only a few."""
    figure, axes = new_figure(height=3)
    values, counts = np.unique(estimates, return_counts=True)
    axes.vlines(values, 0, 100 * counts / counts.sum(), color=PALETTE[1], linewidth=2.5, label="Estimates")
    axes.axvline(truth, color="black", linestyle="--", linewidth=1, label="Truth")
    axes.set(
        xlabel="Petersen's estimate (fish)",
        ylabel="Share of repeats (%)",
        ylim=(0, None),
        xlim=(0, 4 * truth),
    )
    count_axis(axes, "x")
    return _finish(figure, axes)


def plot_posteriors(posteriors: Mapping[str, pd.Series], truth: int) -> Figure:
    figure, axes = new_figure(height=3)
    for (label, posterior), colour, style in zip(posteriors.items(), PALETTE[1:], ("-", "-."), strict=False):
        axes.plot(100 * posterior, style, color=colour, label=label)
    axes.axvline(truth, color="black", linestyle="--", linewidth=1, label="Truth")
    axes.set(
        xlabel="Abundance (fish)", ylabel="Probability per 100 fish", xlim=(0, 3 * truth), ylim=(0, None)
    )
    count_axis(axes, "x")
    return _finish(figure, axes)


def plot_years(truth: pd.Series, alone: pd.DataFrame, pooled: pd.DataFrame) -> Figure:
    figure, axes = new_figure(height=3.8)
    plot_intervals(axes, alone, -0.15, color=PALETTE[1], fmt="s", label="Petersen, each year alone")
    plot_intervals(axes, pooled, 0.15, color=PALETTE[0], label="Hierarchical model")
    axes.hlines(truth, truth.index - 0.38, truth.index + 0.38, color="black", linewidth=1.2, label="Truth")
    axes.set_ylabel("Abundance (fish, log scale)")
    log_axis(axes)
    year_axis(axes)
    return _finish(figure, axes)


def plot_pooling(truth: pd.Series, shares: pd.Series, pooled: pd.DataFrame) -> Figure:
    figure, axes = new_figure(height=3.2)
    axes.plot(
        shares.index - 0.15,
        100 * shares,
        "s",
        color=PALETTE[1],
        clip_on=False,
        label="Share of marks recaptured",
    )
    plot_intervals(axes, 100 * pooled, 0.15, color=PALETTE[0], label="Hierarchical model")
    axes.hlines(
        100 * truth, truth.index - 0.38, truth.index + 0.38, color="black", linewidth=1.2, label="Truth"
    )
    axes.set(ylabel="Catchability (%)", ylim=(0, None))
    year_axis(axes)
    return _finish(figure, axes)
