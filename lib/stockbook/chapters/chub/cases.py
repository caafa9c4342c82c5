"""A case is one set of counts and of assumptions about them; its inputs are what the compiled model takes."""

from dataclasses import dataclass, replace

import numpy as np

from stockbook.chapters.chub.grid import KINDS, LOWER_EDGES, Grid

EARLY_YEARS = 39  # of recruitment before sampling starts, as in Appendix B
# Lengths cannot tell old cohorts apart. Those that recruited so many years before sampling have a size of
# their own, and the rest are interpolated.
EARLY_COHORTS = (EARLY_YEARS, 12, 6, 3, 2, 1)
GROWTH_PRIOR_SD = (0.15, 0.5)  # of log asymptotic length and log growth rate, when the counts estimate them


@dataclass(frozen=True)
class Case:
    """`smallest_tagged` maps a year to the length from which every fish was tagged, until the next entry.

    Counts are fitted from that length up. Marks on smaller fish join the marked population as known releases,
    unless `small_marks` is false. `matrices` holds a growth matrix for each year but the last.
    """

    grid: Grid
    repeat_captures: bool
    smallest_tagged: dict[int, int]
    asymptotic_length: float
    growth_rate: float
    estimate_growth: bool = False
    matrices: np.ndarray | None = None
    small_marks: bool = True

    def through(self, year: int) -> "Case":
        return replace(self, grid=self.grid.through(year))

    @property
    def cohorts(self) -> np.ndarray:
        """The years whose recruitment is a parameter."""
        return np.concatenate([self.grid.years[0] - np.array(EARLY_COHORTS), self.grid.years])

    @property
    def coords(self) -> dict[str, list]:
        return {
            "kind": list(KINDS),
            "gear": list(self.grid.gears),
            "year": list(self.grid.years),
            "cohort": list(self.cohorts),
            "length": list(LOWER_EDGES),
            "curve": ["asymptotic_length", "growth_rate"],
        }

    @property
    def _periods(self) -> np.ndarray:
        """By year, the key of `smallest_tagged` that applies. Years before the first take the first."""
        starts = np.array(sorted(self.smallest_tagged))
        return starts[np.maximum(np.searchsorted(starts, self.grid.years, side="right") - 1, 0)]

    @property
    def stated_sizes(self) -> np.ndarray:
        return np.array([self.smallest_tagged[start] for start in self._periods])

    @property
    def tagging_sizes(self) -> np.ndarray:
        """By year: the stated size, or the shortest fish marked in its period if that is longer.

        A file cut off at some length would otherwise read as a river with no small fish.
        """
        marked, periods = (self.grid.counts[0] != 0).any(axis=0), self._periods
        shortest = [LOWER_EDGES[marked[periods == start].any(axis=0).argmax()] for start in periods]
        return np.maximum(self.stated_sizes, shortest)

    @property
    def tagged(self) -> np.ndarray:
        """By year and length: whether an unmarked fish was tagged when caught."""
        return self.tagging_sizes[:, None] <= LOWER_EDGES

    @property
    def fitted(self) -> np.ndarray:
        """By kind, gear, year and length: the counts that enter the likelihood."""
        fitted = ~np.isnan(self.grid.counts) & self.grid.fished[:, :, None] & self.tagged
        # Only repeats can explain a recapture in the first year.
        fitted[KINDS.index("recaptures"), :, 0] &= self.repeat_captures
        return fitted

    def inputs(self) -> dict[str, np.ndarray]:
        grid, bins = self.grid, len(LOWER_EDGES)
        no_matrices = np.zeros((len(grid.years) - 1, bins, bins))
        all_years, units = np.arange(self.cohorts[0], grid.years[-1] + 1), np.eye(len(self.cohorts))
        count = np.where(self.fitted, grid.counts, 0)
        level = np.arange(count.max() + 1)
        by_gear = np.sort(count.swapaxes(0, 1).reshape(len(grid.gears), -1))
        inputs = {
            "growth_centre": [self.asymptotic_length, self.growth_rate],
            "growth_sd": np.array(GROWTH_PRIOR_SD) * self.estimate_growth,
            "uses_curve": self.matrices is None,
            "yearly_growth": no_matrices if self.matrices is None else self.matrices,
            "is_later": self.cohorts > grid.years[0],
            "interpolation": np.transpose([np.interp(all_years, self.cohorts, unit) for unit in units]),
            "fished": grid.fished,
            "tagged": self.tagged,
            "released": np.nansum(grid.counts[0], axis=0) * ~self.tagged * self.small_marks,
            "counts_repeats": self.repeat_captures,
            "fitted": self.fitted,
            "count": count,
            "level": level,
            "exceeding": [len(row) - np.searchsorted(row, level, side="right") for row in by_gear],
        }
        return {name: np.array(value, float, order="C") for name, value in inputs.items()}
