"""The chapter's models as graphs."""

from matplotlib.figure import Figure

from stockbook.report import model_diagram


def assessment_diagram() -> Figure:
    return model_diagram(
        [
            ["Tags angled", "Tags placed", "Tag loss"],
            ["Emigration", "Marks available", "Trap catches"],
            ["Removals", "Returns", "Past returns"],
            ["Sex and length", "Escapement", "Forecast"],
            ["Eggs", "Requirement", "Risk of a harvest"],
        ],
        {
            "Emigration": ["Tags angled", "Tags placed"],
            "Marks available": ["Emigration", "Tags placed", "Tag loss"],
            "Returns": ["Marks available", "Trap catches"],
            "Escapement": ["Returns", "Removals"],
            "Forecast": ["Returns", "Past returns"],
            "Eggs": ["Escapement", "Sex and length"],
            "Risk of a harvest": ["Forecast", "Requirement"],
        },
        observed=[
            "Tags angled",
            "Tags placed",
            "Trap catches",
            "Removals",
            "Past returns",
            "Sex and length",
            "Requirement",
        ],
    )


def bayesian_diagram() -> Figure:
    return model_diagram(
        [
            ["Angling rate a", "Emigration e", "Tag survival k,\ndelay d", "Trap μ,\nsize gap σz"],
            ["Tags angled A", "Marks passing m", "Capture p", "Unmarked run U"],
            ["Recaptures R", "Unmarked catch u"],
        ],
        {
            "Marks passing m": ["Emigration e", "Tag survival k,\ndelay d"],
            "Capture p": ["Trap μ,\nsize gap σz"],
            "Tags angled A": ["Angling rate a", "Emigration e"],
            "Recaptures R": ["Marks passing m", "Capture p"],
            "Unmarked catch u": ["Capture p", "Unmarked run U"],
        },
        observed=["Tags angled A", "Recaptures R", "Unmarked catch u"],
    )
