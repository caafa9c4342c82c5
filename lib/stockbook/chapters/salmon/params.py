"""The keys of a salmon parameter file."""

from typing import Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from stockbook.parameters import EditionParams

Harvest = Annotated[int, Field(ge=0, le=1_000_000, strict=True)]
Group = Literal["small_northwest", "small_southwest", "large_northwest", "large_southwest"]


class Scenario(BaseModel):
    """Large salmon that next year's fisheries would kill."""

    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True)

    name: str = Field(min_length=1, max_length=80)
    estuary: Harvest = 0
    northwest: Harvest = 0
    southwest: Harvest = 0

    @property
    def total(self) -> int:
        return self.estuary + self.northwest + self.southwest


# The report's Table 24, with each branch's food fishery and hook-and-release deaths added together.
SCENARIOS = [
    Scenario(name="No fishery"),
    Scenario(name="Angling only", northwest=124, southwest=273),
    Scenario(name="Food fisheries only", estuary=200, northwest=623),
    Scenario(name="Both, as in the 1996 plan", estuary=200, northwest=738, southwest=270),
    Scenario(name="Food fisheries doubled", estuary=400, northwest=1351, southwest=268),
    Scenario(name="Large harvest in both branches", estuary=333, northwest=1898, southwest=3820),
]


class SalmonParams(EditionParams):
    tags_file: str = Field("data/salmon/tags.csv", description="Tags placed, by size, site and season.")
    traps_file: str = Field("data/salmon/traps.csv", description="Catches at the recapture traps, by season.")
    angled_tags_file: str = Field("data/salmon/angled_tags.csv", description="Tags sent in by anglers.")
    removals_file: str = Field("data/salmon/removals.csv", description="Harvests and other removals.")
    biology_file: str | None = Field("data/salmon/biology.csv", description="Sex ratios and mean lengths.")
    river_returns_file: str = Field("data/salmon/river_returns.csv", description="The river's past returns.")
    branch_returns_file: str | None = Field(
        "data/salmon/branch_returns.csv",
        description="Each branch's past returns: the start of a year without tags.",
    )
    traps_by_origin_file: str | None = Field(
        "data/salmon/traps_by_origin.csv", description="Catches at the recapture traps, by branch of tagging."
    )
    recoveries_file: str | None = Field(
        "data/salmon/recoveries.csv", description="Tags seen again, for the tests of recovery rates."
    )
    barriers_file: str | None = Field("data/salmon/barriers.csv", description="Counts at headwater barriers.")
    fence_file: str | None = Field(
        "data/salmon/fence.csv", description="Smolts and adults at a counting fence."
    )
    stocking_file: str | None = Field("data/salmon/stocking.csv", description="Hatchery fish released.")
    juveniles_file: str | None = Field(
        None, description="Juvenile densities, which the report does not print."
    )

    tag_loss_min: float = Field(
        0.0, ge=0, lt=1, description="The least share of tags lost, by shedding or death."
    )
    tag_loss_max: float = Field(0.2, ge=0, lt=1, description="The greatest share of tags lost.")
    replicates: int = Field(200_000, ge=1000, le=500_000, description="Replicates of the resampling.")
    keep_impossible: bool = Field(
        True,
        description="Keep replicates that imply a capture probability outside 0 to 1, as the report does.",
    )
    pool_seasons: list[Group] = Field(
        [], description="Groups, such as large_southwest, with too few recaptures to estimate by season."
    )
    size_spread: float = Field(
        0.5, ge=0, le=3, description="Prior scale of the gap between the sizes' logit capture probabilities."
    )
    simulate_bias: bool = Field(False, description="Run the simulation of the estimators' bias.")

    requirement_northwest: float = Field(
        41.0, gt=0, le=10_000, description="The Northwest's egg requirement, millions."
    )
    requirement_southwest: float = Field(
        88.0, gt=0, le=10_000, description="The Southwest's egg requirement, millions."
    )
    requirement_miramichi: float = Field(
        132.0, gt=0, le=10_000, description="The whole river's egg requirement, millions."
    )
    habitat_northwest: float = Field(16.8, gt=0, description="The Northwest's rearing habitat, million m².")
    habitat_southwest: float = Field(36.7, gt=0, description="The Southwest's rearing habitat, million m².")
    large_spawners_required: int = Field(23_600, gt=0, description="The river's requirement in large salmon.")
    eggs_per_spawner: float = Field(
        6168.0, gt=0, description="Eggs for each large spawner in a year without samples, such as next year."
    )
    eggs_per_spawner_cv: float = Field(0.14, ge=0, le=0.3, description="Its variation from year to year.")
    scenarios: list[Scenario] = Field(
        SCENARIOS,
        min_length=1,
        max_length=30,
        description="Next year's harvests of large salmon: each has a name, and fish killed in the estuary, "
        "northwest and southwest.",
    )

    @model_validator(mode="after")
    def _tag_loss_is_a_range(self) -> Self:
        if self.tag_loss_min > self.tag_loss_max:
            raise ValueError("tag_loss_min is greater than tag_loss_max")
        return self

    @property
    def tag_loss(self) -> tuple[float, float]:
        return self.tag_loss_min, self.tag_loss_max
