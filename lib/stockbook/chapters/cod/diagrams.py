"""The three models as graphs."""

from matplotlib.figure import Figure

from stockbook.report import model_diagram

TAGS, RETURNS, ALIVE = "Tags released", "Tags returned, R", "Tagged fish alive, N"
REPORTING, NATURAL, FISHING = "Reporting rate, r", "Natural mortality, M", "Fishing mortality, F"
TAGGING, VULNERABILITY = "Tagging mortality, d", "Vulnerability, v"


def draw_simple() -> Figure:
    recaptures, harvest = "Recaptures, R / r", "Harvest rate, H"
    return model_diagram(
        [[TAGS, NATURAL, RETURNS, REPORTING], [ALIVE, recaptures], [harvest, FISHING]],
        {
            recaptures: [RETURNS, REPORTING],
            ALIVE: [TAGS, NATURAL, recaptures],
            harvest: [ALIVE, recaptures],
            FISHING: [harvest],
        },
        observed=[TAGS, RETURNS],
    )


def draw_refined() -> Figure:
    harvest = "Harvest rate, H"
    return model_diagram(
        [[TAGS, TAGGING, NATURAL], [ALIVE, harvest, VULNERABILITY, REPORTING], [RETURNS]],
        {ALIVE: [TAGS, TAGGING, NATURAL], RETURNS: [ALIVE, harvest, VULNERABILITY, REPORTING]},
        observed=[TAGS, RETURNS],
    )


def draw_bayesian() -> Figure:
    level, season, hazard = "Year's level, a", "Season, b", "Risk of capture, f"
    return model_diagram(
        [
            [level, season],
            [FISHING, VULNERABILITY],
            [TAGS, TAGGING, hazard],
            [ALIVE, NATURAL, REPORTING],
            [RETURNS],
        ],
        {
            FISHING: [level, season],
            hazard: [FISHING, VULNERABILITY],
            ALIVE: [TAGS, TAGGING, NATURAL, hazard],
            RETURNS: [ALIVE, hazard, NATURAL, REPORTING],
        },
        observed=[TAGS, RETURNS],
    )
