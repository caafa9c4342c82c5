"""What a notebook calls: the run, its results and scorecard, and prose, figures and tables."""

from stockbook.report.diagram import model_diagram
from stockbook.report.display import say, show_figure, show_source, show_table
from stockbook.report.prose import about, listing, percent, plain, plural, with_interval
from stockbook.report.results import summarize
from stockbook.report.retrospective import mohns_rho, plot_retrospective
from stockbook.report.run import Run
from stockbook.report.style import GREY, PALETTE, count_axis, log_axis, new_figure, plot_intervals, year_axis

__all__ = [
    "GREY",
    "PALETTE",
    "Run",
    "about",
    "count_axis",
    "listing",
    "log_axis",
    "model_diagram",
    "mohns_rho",
    "new_figure",
    "percent",
    "plain",
    "plot_intervals",
    "plot_retrospective",
    "plural",
    "say",
    "show_figure",
    "show_source",
    "show_table",
    "summarize",
    "with_interval",
    "year_axis",
]
