from typing import Literal, Self

from pydantic import Field, model_validator

from stockbook.parameters import EditionParams


class BassParams(EditionParams):
    traps_file: str = Field("data/bass/traps.csv", description="The table of trap hauls.")
    stock: str = Field("", description="What the page calls the stock, if the table is your own.")
    exclude_traps: list[str | int] = Field([], description="Traps to leave out of every model.")
    minimum_marks: int = Field(
        50, ge=1, description="A year that never had this many marks at large counts as a year without marks."
    )
    unmarked_method: Literal["ratio", "trap_median", "conditional"] = Field(
        "ratio", description="How catches give abundance in a year without marks."
    )
    smallest_population: int = Field(1000, ge=1, description="The lower end of the uniform prior, in fish.")
    largest_population: int = Field(
        500_000, le=10**10, description="The upper end of the uniform prior, in fish."
    )
    retrospective_peels: int = Field(
        5, ge=0, le=30, description="Years to remove in the retrospective analysis."
    )
    overdispersion: bool = Field(False, description="Also fit the model with overdispersed hauls. Slow.")
    jackknife: bool = Field(False, description="Refit without each trap and each year in turn. Slow.")

    @model_validator(mode="after")
    def _prior_has_width(self) -> Self:
        if self.smallest_population >= self.largest_population:
            raise ValueError("smallest_population must be below largest_population")
        return self
