"""Hauls summed by year and trap, which is all that the hierarchical likelihood needs."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd


@dataclass(frozen=True)
class Totals:
    years: pd.Index
    traps: pd.Index
    #: Catch, recaptures, effort and marks × effort, each by year and trap.
    sums: np.ndarray

    @classmethod
    def of(cls, hauls: pd.DataFrame) -> "Totals":
        """The totals of the years with marks."""
        marked = hauls[hauls["marked"]].assign(mark_days=lambda rows: rows["marks"] * rows["effort"])
        cells = marked.groupby(["year", "trap"])
        tables = [
            cells[name].sum().unstack(fill_value=0) for name in ("catch", "recaptures", "effort", "mark_days")
        ]
        return cls(tables[0].index, tables[0].columns, np.stack(tables).astype(float)).without()

    def without(self, years: Iterable[int] = (), traps: Iterable[str] = ()) -> "Totals":
        """The same shape with those totals zeroed, so that a compiled model can be refitted."""
        sums = self.sums * ~self.years.isin(years)[:, None] * ~self.traps.isin(traps)
        # A trap that never caught a fish says nothing of abundance, and its catchability has no lower bound.
        return replace(self, sums=sums * (sums[0].sum(axis=0) > 0))

    @property
    def fished(self) -> np.ndarray:
        return np.asarray(self.sums[2] > 0)

    @property
    def fitted_years(self) -> pd.Index:
        return self.years[self.fished.any(axis=1)]

    @property
    def fitted_traps(self) -> pd.Index:
        return self.traps[self.fished.any(axis=0)]

    @property
    def has_recaptures(self) -> bool:
        return bool(self.sums[1].any())

    def rough_abundance(self) -> np.ndarray:
        """A Petersen estimate for each year, as a place for the sampler to start."""
        catch, recaptures, effort, mark_days = self.sums.sum(axis=2)
        return np.asarray((catch + 1) * (mark_days + 1) / (effort + 1) / (recaptures + 1))
