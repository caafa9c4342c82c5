"""The chapter's figures."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from stockbook.chapters.cod.design import Design, precision
from stockbook.chapters.cod.programme import Programme
from stockbook.chapters.cod.recursion import Rates
from stockbook.report import GREY, PALETTE, count_axis, log_axis, new_figure, plot_intervals, year_axis

COLOURS = {"bayesian": PALETTE[0], "simple": PALETTE[1], "refined": PALETTE[2]}
F_LABEL = "Fishing mortality (per year)"


def _times(programme: Programme) -> np.ndarray:
    return np.asarray(programme.months.year + (programme.months.month - 0.5) / 12)


def _percent_axis(axes: Axes, which: str = "x") -> None:
    getattr(axes, f"{which}axis").set_major_formatter(ticker.FuncFormatter(lambda x, _: f"{100 * x:.3g}%"))


def _legend(figure: Figure, axes: Axes) -> None:
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=4)


def plot_returns(programme: Programme) -> Figure:
    figure, (above, below) = new_figure(2, height=4.4, sharex=True, height_ratios=[1, 2.2])
    times = _times(programme)
    above.bar(times, programme.tags @ programme.first_month, 0.07, color="black")
    above.set_ylabel("Released (tags)")
    count_axis(above)
    in_release_month = programme.first_month.any(axis=0)
    below.bar(times, programme.totals, 0.07, color=np.where(in_release_month, "black", "#9CA3AF"))
    below.set_ylabel("Returned (tags a month)")
    year_axis(below)
    return figure


def plot_annual(bayesian: pd.DataFrame, annual: Mapping[str, pd.Series], truth: pd.Series | None) -> Figure:
    figure, axes = new_figure()
    plot_intervals(axes, bayesian, color=COLOURS["bayesian"], label="Bayesian, with 95% interval")
    for (model, values), offset, marker in zip(annual.items(), (-0.13, 0.13), "s^", strict=True):
        axes.plot(values.index + offset, values, marker, color=COLOURS[model], label=f"{model.title()} model")
    if truth is not None:
        axes.hlines(truth, truth.index - 0.3, truth.index + 0.3, color="black", linewidth=1, label="Truth")
    axes.set(ylabel=F_LABEL, ylim=(0, None), xlim=(bayesian.index[0] - 0.6, bayesian.index[-1] + 0.6))
    year_axis(axes)
    _legend(figure, axes)
    return figure


def plot_monthly(programme: Programme, monthly: Mapping[str, np.ndarray]) -> Figure:
    figure, axes = new_figure()
    times = _times(programme)
    for (model, values), style in zip(monthly.items(), ("--", "-"), strict=True):
        axes.plot(times, values, style, color=COLOURS[model], linewidth=1.2, label=f"{model.title()} model")
    releases = times[programme.release]
    top = axes.get_xaxis_transform()
    axes.plot(releases, np.full(len(releases), 0.98), "v", color="black", transform=top, label="Release")
    axes.margins(y=0.1)
    axes.set(ylabel=F_LABEL, ylim=(0, None))
    year_axis(axes)
    _legend(figure, axes)
    return figure


def plot_sensitivity(curves: Mapping[float, pd.DataFrame], rates: Rates, annual: pd.Series) -> Figure:
    """The first and the last full year, which are the least and the most sensitive."""
    years = sorted({annual.index[0], annual.index[-1]})
    figure, panels = new_figure(1, len(years), sharey=True, squeeze=False)
    for axes, year in zip(panels[0], years, strict=True):
        for (mortality, curve), style in zip(curves.items(), ("--", "-", ":"), strict=False):
            axes.plot(curve[year], style, color=COLOURS["refined"], label=f"M = {mortality:.3g}")
        axes.axvspan(0, curves[rates.natural_mortality].index[0], color=GREY, alpha=0.15, linewidth=0)
        axes.plot(rates.reporting_rate, annual[year], "o", color="black", label="This edition")
        reach = np.concatenate([curve.index for curve in curves.values()])
        axes.set(title=str(year), xlabel="Reporting rate", xlim=(0.85 * reach.min(), reach.max()))
        _percent_axis(axes)
    panels[0, 0].set(ylabel=F_LABEL, ylim=(0, max(2.5 * annual[years].max(), 0.01)))
    _legend(figure, panels[0, 0])
    return figure


def plot_profiles(profiles: Mapping[str, pd.Series]) -> Figure:
    figure, axes = new_figure()
    for (model, heights), style in zip(profiles.items(), ("--", "-"), strict=True):
        axes.plot(heights, style, color=COLOURS[model], label=f"{model.title()} model")
        axes.plot(heights.idxmax(), 0, "o", color=COLOURS[model])
    axes.set(xlabel="Reporting rate", ylabel="Log-likelihood below its maximum", ylim=(-12, 0.6))
    _percent_axis(axes)
    _legend(figure, axes)
    return figure


def plot_residuals(programme: Programme, residuals: Mapping[str, pd.DataFrame]) -> Figure:
    cohorts = pd.Index(programme.cohorts)
    figure, panels = new_figure(1, 2, max(3.2, 0.22 * len(cohorts) + 1.4), sharex=True, sharey=True)
    for axes, (model, table) in zip(panels, residuals.items(), strict=True):
        groups = [table.loc[table["cohort"] == cohort, "residual"] for cohort in cohorts]
        axes.boxplot(
            groups,
            positions=range(len(cohorts)),
            orientation="horizontal",
            medianprops={"color": COLOURS[model], "linewidth": 2},
            flierprops={"markersize": 3},
        )
        first = table[table["first_month"]]
        rows = cohorts.get_indexer(pd.Index(first["cohort"]))
        axes.plot(first["residual"], rows, "D", color=PALETTE[3], zorder=3, label="Month of release")
        axes.axvline(0, color=GREY, linewidth=0.8)
        axes.set(title=f"{model.title()} model", xlabel="Deviance residual")
    panels[0].set_yticks(range(len(cohorts)), [cohort[:24] for cohort in cohorts])
    panels[0].set(ylabel="Cohort, earliest at the top", ylim=(len(cohorts) - 0.5, -0.5))
    _legend(figure, panels[0])
    return figure


def plot_recovery(estimates: Mapping[str, pd.Series], truth: float) -> Figure:
    figure, panels = new_figure(1, 2, 2.8, sharex=True, sharey=True)
    bins = np.histogram_bin_edges(pd.concat(estimates.values()).dropna(), 40)
    for axes, (model, values) in zip(panels, estimates.items(), strict=True):
        axes.hist(values.dropna(), bins, color=COLOURS[model])
        axes.axvline(truth, color="black", label="Truth")
        axes.set(title=f"{model.title()} model", xlabel="Estimated reporting rate")
        axes.locator_params("x", nbins=5)
        _percent_axis(axes)
    panels[0].set_ylabel("Simulated programmes")
    _legend(figure, panels[0])
    return figure


def plot_reporting_rate(prior: np.ndarray, posterior: np.ndarray) -> Figure:
    figure, axes = new_figure(height=2.8)
    low, high = np.quantile(np.append(prior, posterior), [0.001, 0.999])
    bins = np.linspace(low, high, 80)
    for draws, label, colour, filled in (
        (prior, "Prior", GREY, False),
        (posterior, "Posterior", PALETTE[0], True),
    ):
        density = np.histogram(draws, bins)[0] / len(draws) / np.diff(bins)
        axes.stairs(density, bins, fill=filled, color=colour, alpha=0.6 if filled else 1, label=label)
    axes.set(xlabel="Reporting rate", ylabel="Probability density")
    _percent_axis(axes)
    _legend(figure, axes)
    return figure


def plot_design(design: Design) -> Figure:
    """Precision against the number of tags, for a few events (panels) and reporting rates (lines)."""
    events = sorted({2, max(2, design.events), design.years})
    rates = sorted({min(1.0, factor * design.reporting_rate) for factor in (0.5, 1, 2)})
    tags = design.tags * np.array([0.1, 10])
    figure, panels = new_figure(1, len(events), sharex=True, sharey=True, squeeze=False)
    for axes, count in zip(panels[0], events, strict=True):
        for rate, colour, style in zip(rates, PALETTE[3:], ("--", "-", ":"), strict=False):
            cv = np.median(precision(replace(design, events=count, reporting_rate=rate)))
            axes.plot(
                tags,
                cv * np.sqrt(design.tags / tags),
                style,
                color=colour,
                label=f"{100 * rate:.3g}% reported",
            )
        axes.set(title=f"{count} tagging events", xlabel="Tags in all")
        log_axis(axes, "xy")
        axes.set_xticks([tags[0], design.tags, tags[1]])
        axes.set_xlim(tags[0] / 1.8, tags[1] * 1.8)
        _percent_axis(axes, "y")
    panels[0, 0].set_ylabel("CV of annual fishing mortality")
    _legend(figure, panels[0, 0])
    return figure
