"""Each model as a graph."""

from matplotlib.figure import Figure

from stockbook.report import model_diagram

SWEEP = "CPUE, age, electrofisher"
MEDIAN = "Median density"
SCATTER = "Scatter σ"
DENSITY = "Density"


def line_diagram() -> Figure:
    causes = ["Intercept α", "Slope β", SWEEP]
    parents = {MEDIAN: causes, DENSITY: [MEDIAN, SCATTER]}
    return model_diagram([causes, [MEDIAN, SCATTER], [DENSITY]], parents, observed=[SWEEP, DENSITY])


def site_and_year_diagram() -> Figure:
    causes = ["Site effect u", "Intercept α, slope β", SWEEP, "Year effect v"]
    parents = {
        "Site effect u": ["Site spread"],
        "Year effect v": ["Year spread"],
        MEDIAN: causes,
        DENSITY: [MEDIAN, SCATTER],
    }
    layers = [["Site spread", "Year spread"], causes, [MEDIAN, SCATTER], [DENSITY]]
    return model_diagram(layers, parents, observed=[SWEEP, DENSITY])


def count_diagram() -> Figure:
    causes = ["Catch rate q, exponent b", DENSITY, "Effort, age, electrofisher"]
    middle = ["Expected catch μ", "Dispersion φ"]
    parents = {"Expected catch μ": causes, "Catch": middle}
    return model_diagram([causes, middle, ["Catch"]], parents, observed=[*causes[1:], "Catch"])
