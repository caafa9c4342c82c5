"""What the book knows of this chapter."""

from stockbook.chapter import Chapter, Report, Tables
from stockbook.chapters.electrofishing.data import CALIBRATION, SURVEY, check
from stockbook.chapters.electrofishing.params import ElectrofishingParams


class CalibrationChapter(Chapter[ElectrofishingParams]):
    def digest(self, tables: Tables) -> str:
        # Nothing is fitted to a survey, so adding one does not take an edition away from the report.
        return super().digest({"calibration": tables["calibration"]})


CHAPTER = CalibrationChapter(
    name="electrofishing",
    title="Electrofishing",
    question="How many young salmon live at a site, given the catch of one quick electrofishing sweep?",
    order=2,
    params=ElectrofishingParams,
    tables=(CALIBRATION, SURVEY),
    check=check,
    report=Report(
        "Chaput, G., Moore, D., and Peterson, D. 2005. Predicting Atlantic salmon (Salmo salar) juvenile "
        "densities using catch per unit effort open site electrofishing. Can. Tech. Rep. Fish. Aquat. "
        "Sci. 2600.",
        year=2003,
        digest="8aa025b9e352de3b",
    ),
    glossary={
        "AIC": "Akaike's information criterion: a model's misfit plus a penalty for each parameter. Lower is "
        "better, and models within about 2 of each other are hard to tell apart.",
        "Calibration": "A relation, fitted where both were measured, that turns a quick index into a density.",
        "CPUE": "Catch per unit of effort. In electrofishing, fish caught in 300 seconds of current.",
        "Electrofishing": "Catching fish by stunning them briefly with an electric field.",
        "Exposure": "In a model of counts, the amount of effort to which the expected count is proportional.",
        "Fry": "Salmon in their first summer, also called young of the year (YOY).",
        "Jackknife residual": "An observation's distance from a fit made without it, in standard errors.",
        "LOO": "Leave-one-out cross-validation: how well a model predicts each observation from all the "
        "others. Its score is the expected log predictive density (ELPD), and higher is better.",
        "Parr": "Young salmon, a year old or more, that have not yet gone to sea.",
        "Prediction interval": "The range for one new observation. It is wider than the interval for an "
        "average, since it includes the scatter between observations.",
        "Removal estimate": "The number of fish in a closed site, judged from how fast the catch falls "
        "as pass after pass takes fish out.",
        "Sweep": "One quick fishing of a site, whose catch gives the CPUE. The slower, thorough fishings that "
        "give a removal estimate are passes.",
    },
)
