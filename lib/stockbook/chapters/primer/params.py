"""The keys of the primer: how its lake is simulated."""

from pydantic import Field

from stockbook.parameters import EditionParams


class PrimerParams(EditionParams):
    years: int = Field(
        12, ge=4, le=50, description="Simulated years, ending in `year`. The last has no marks."
    )
    typical_marks: int = Field(60, ge=20, le=200, description="Fish marked in a typical simulated year.")
    catchability: float = Field(
        0.08, ge=0.02, le=0.3, description="The share of fish caught in a typical year."
    )
    catchability_sd: float = Field(
        0.2, ge=0, le=0.5, description="How much the logit of that share varies between years."
    )
