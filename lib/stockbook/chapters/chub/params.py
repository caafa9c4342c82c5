"""The keys of a chub parameter file."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from stockbook.parameters import EditionParams

TaggingSize = Annotated[int, Field(ge=50, le=300, multiple_of=10)]


class ChubParams(EditionParams):
    counts_file: str = Field(
        "data/chub/counts.csv",
        description="Marks and recaptures by gear, year and length: a table, or the author's annual .dat file.",
    )
    histories_file: str | None = Field(
        None, description="One row for each capture. If given, the counts are made from it instead."
    )
    increments_file: str | None = Field(
        None, description="Lengths of fish caught in successive years: a table, or the author's .dat file."
    )
    transitions_file: str | None = Field(
        None, description="A growth matrix for each year: a table, or the author's .dat file."
    )
    repeat_captures: bool = Field(
        True, description="True if recaptures count every capture, false if a fish counts once a year."
    )
    smallest_tagged: dict[int, TaggingSize] = Field(
        {1989: 150, 1999: 100, 2002: 150, 2009: 100},
        min_length=1,
        description="From each year on, the length (mm) from which every unmarked fish caught was tagged.",
    )
    growth: Literal["printed", "estimated", "yearly"] = Field(
        "printed",
        description="The curve below, a curve estimated from the counts, or a matrix for each year.",
    )
    asymptotic_length: float = Field(
        373.4, ge=200, le=600, description="The growth curve's asymptotic length (mm), from section 3.3."
    )
    growth_rate: float = Field(
        0.246, ge=0.02, le=0.7, description="The growth curve's coefficient k (per year), from section 3.3."
    )
    measurement_sd: float = Field(
        9.14, gt=0, le=30, description="The standard deviation of a measured length (mm), from section 3.3."
    )
    starts: int = Field(4, ge=1, le=50, description="Starting points in the search for the highest mode.")
    retrospective_peels: int = Field(
        5, ge=0, le=20, description="Years removed, one at a time, in the retrospective."
    )
    simulation_tests: bool = Field(
        True,
        description="Whether to run Appendix A's simulation tests, and simulate increments if none are given.",
    )

    @model_validator(mode="after")
    def _yearly_growth_has_a_source(self) -> Self:
        if self.growth == "yearly" and not (
            self.transitions_file or self.increments_file or self.histories_file
        ):
            raise ValueError("`growth: yearly` needs transitions_file, increments_file or histories_file")
        return self
