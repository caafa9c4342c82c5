"""The keys of a cod edition."""

from pathlib import PurePath
from typing import Literal, Self

from pydantic import Field, model_validator

from stockbook.parameters import EditionParams

type Reading = Literal["as_printed", "as_tabulated"]

SIMULATED_FOLDER = "data/cod/simulated"


class CodParams(EditionParams):
    releases_file: str = Field("data/cod/releases.csv", description="Tags released, one row a cohort.")
    returns_file: str = Field(
        "data/cod/returns.csv", description="Tags returned by month, and by cohort where that is known."
    )
    stock: str = Field("", description="What the page calls the stock, if the tables are your own.")
    reading: Reading = Field(
        "as_tabulated",
        description="The report's equations `as_printed`, or `as_tabulated`: the way that gives its tables.",
    )
    natural_mortality: float = Field(0.2, ge=0, le=2, description="Instantaneous, per year, in every model.")
    reporting_rate: float = Field(
        0.161,
        gt=0,
        le=1,
        description="The simple model's fraction of recaptured tags reported. Used only with totals.",
    )
    tagging_mortality: float = Field(
        0.05, ge=0, le=3, description="The simple model's instantaneous loss of a stressed cohort at release."
    )
    refined_reporting_rate: float = Field(
        0.166,
        gt=0,
        le=1,
        description="The refined model's fraction reported, and the Bayesian prior's median. Used only "
        "with totals.",
    )
    refined_tagging_mortality: float = Field(
        0.118,
        ge=0,
        le=3,
        description="Tagging mortality in the refined and Bayesian models, where the returns cannot "
        "estimate it.",
    )
    vulnerability: float = Field(
        2.6,
        ge=0.05,
        le=50,
        description="How many times likelier capture is in the month of release, where the returns cannot "
        "estimate it.",
    )
    reporting_rate_sd: float = Field(
        0.2,
        gt=0,
        le=2,
        description="With totals, the prior's standard deviation of the logit reporting rate.",
    )
    natural_mortality_sd: float = Field(
        0.0, ge=0, le=1, description="The prior's standard deviation of log natural mortality. 0 fixes it."
    )
    retrospective_peels: int = Field(
        3, ge=0, le=10, description="Years to remove in the retrospective analysis. 0 switches it off."
    )
    simulated_programmes: int = Field(
        200, ge=0, le=5000, description="Simulations that test the report's estimator. 0 switches them off."
    )
    design_tags: int = Field(10_000, ge=100, le=10**7, description="A planned programme's tags, in all.")
    design_events: int = Field(3, ge=1, le=30, description="Its tagging events, one a year from the start.")
    design_years: int = Field(5, ge=2, le=30, description="The years for which it collects returns.")
    design_reporting_rate: float = Field(0.2, ge=0.01, le=1, description="The fraction it expects reported.")

    @model_validator(mode="after")
    def _events_fit_the_years(self) -> Self:
        if self.design_events > self.design_years:
            raise ValueError("design_events is more than design_years, but the plan has one event a year")
        return self

    @property
    def simulated(self) -> bool:
        """Told from the file, not by a key, so that a copied parameter file cannot mislabel its data."""
        return PurePath(self.returns_file).match(f"{SIMULATED_FOLDER}/returns.csv")
