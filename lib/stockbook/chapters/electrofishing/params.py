"""The keys of an electrofishing parameter file."""

from typing import Literal

from pydantic import Field

from stockbook.parameters import EditionParams

type Response = Literal["as_published", "as_described"]
RESPONSES: tuple[Response, ...] = ("as_published", "as_described")


class ElectrofishingParams(EditionParams):
    calibration_file: str = Field(
        "data/electrofishing/calibration.csv",
        description="Closed sites that had a quick sweep and then removal passes.",
    )
    survey_file: str | None = Field(
        None, description="Sites that had only a quick sweep, to be turned into densities."
    )
    response: Literal["as_published", "as_described"] = Field(
        "as_published",
        description="Whether a density leaves out the fish of the quick sweep (as_published) or counts them.",
    )
    count_model: bool = Field(
        False,
        description="Also fit the count model. It is fitted anyway if the jackknife or a survey needs it.",
    )
    jackknife: bool = Field(
        False, description="Refit the three Bayesian models without each set of sites. Slow."
    )
    folds: int = Field(10, ge=2, le=100, description="Sets of sites that the jackknife leaves out in turn.")
