"""A tagging programme as arrays by cohort and month: what every model of the chapter takes."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd


@dataclass(frozen=True, eq=False)
class Programme:
    """Releases and returns, from the month of the first release to a December."""

    months: pd.PeriodIndex
    cohorts: tuple[str, ...]
    tags: np.ndarray
    #: Each cohort's month of release, as a position in `months`.
    release: np.ndarray
    #: Whether each cohort suffers tagging mortality.
    stressed: np.ndarray
    #: Returns of known cohort, by cohort and month.
    returns: np.ndarray
    #: Returns of unknown cohort, by month. A table of totals has nothing else.
    unassigned: np.ndarray

    @classmethod
    def from_tables(cls, releases: pd.DataFrame, returns: pd.DataFrame, year: int) -> Self:
        """Arrange checked tables up to the end of `year`. A month with no row had no returns."""
        releases = releases[releases["year"] <= year].sort_values(["year", "month", "cohort"])
        returns = returns[returns["year"] <= year]
        first = releases.iloc[0]
        months = pd.period_range(f"{first['year']}-{first['month']:02}", f"{year}-12", freq="M")

        def position(table: pd.DataFrame) -> np.ndarray:
            return (12 * (table["year"] - first["year"]) + table["month"] - first["month"]).to_numpy(int)

        cohorts = pd.Index(releases["cohort"])
        # get_indexer gives -1 for an empty cell, which sends those returns to the spare last row.
        row = cohorts.get_indexer(pd.Index(returns.get("cohort", [None] * len(returns))))
        counts = np.zeros((len(cohorts) + 1, len(months)), dtype=int)
        np.add.at(counts, (row, position(returns)), returns["returns"].to_numpy(int))
        stressed = releases.get("stressed", pd.Series(False, releases.index))
        return cls(
            months=months,
            cohorts=tuple(cohorts),
            tags=releases["tags"].to_numpy(int),
            release=position(releases),
            stressed=stressed.astype("boolean").fillna(False).to_numpy(bool),
            returns=counts[:-1],
            unassigned=counts[-1],
        )

    @classmethod
    def planned(cls, releases: list[tuple[str, int, int, int, bool]], year: int) -> Self:
        """A programme with no returns yet, from rows of cohort, year, month, tags and stressed."""
        table = pd.DataFrame(releases, columns=["cohort", "year", "month", "tags", "stressed"])
        return cls.from_tables(table, pd.DataFrame(columns=["year", "month", "returns"], dtype=int), year)

    @cached_property
    def totals(self) -> np.ndarray:
        return self.returns.sum(axis=0) + self.unassigned

    @cached_property
    def at_large(self) -> np.ndarray:
        """By cohort and month: has the cohort been released?"""
        return np.arange(len(self.months)) >= self.release[:, None]

    @cached_property
    def first_month(self) -> np.ndarray:
        """By cohort and month: is this the cohort's month of release?"""
        return np.arange(len(self.months)) == self.release[:, None]

    @property
    def by_cohort(self) -> bool:
        return bool(self.returns.any())

    @property
    def can_compare_cohorts(self) -> bool:
        """Do cohorts of different release months have returns? Their contrast shows the reporting rate."""
        return len(set(self.release[self.returns.any(axis=1)])) > 1

    @property
    def can_compare_stress(self) -> bool:
        """Do stressed and unstressed cohorts both have returns? If not, deaths mimic non-reporting."""
        return len(set(self.stressed[self.returns.any(axis=1)])) > 1

    @property
    def can_compare_first_months(self) -> bool:
        """Were tags of known cohort returned in a month when a new cohort joined older ones?"""
        return bool(self.returns[:, self.release[self.release > 0]].any())

    @cached_property
    def years(self) -> np.ndarray:
        """The years that have tags at large in all twelve months, and so an annual fishing mortality."""
        return np.unique(self.months.year[self.months.month == 1])

    def annual(self, monthly: np.ndarray) -> np.ndarray:
        """The mean of each full year's twelve rates, along the last axis."""
        full_years = monthly[..., len(self.months) - 12 * len(self.years) :]
        return full_years.reshape(*monthly.shape[:-1], len(self.years), 12).mean(axis=-1)

    def to_tables(self) -> dict[str, pd.DataFrame]:
        """The releases, and the returns of known cohort, as the chapter reads them."""
        cohort, month = self.at_large.nonzero()
        released = self.months[self.release]
        releases = {"cohort": self.cohorts, "year": released.year, "month": released.month, "tags": self.tags}
        returns = {"year": self.months.year[month], "month": self.months.month[month]}
        returns |= {"returns": self.returns[cohort, month], "cohort": np.array(self.cohorts)[cohort]}
        return {
            "releases": pd.DataFrame(releases).assign(stressed=np.where(self.stressed, "yes", "no")),
            "returns": pd.DataFrame(returns).sort_values(["year", "month", "cohort"]),
        }

    def with_returns(self, returns: np.ndarray) -> Self:
        """The same releases with other returns, all of known cohort."""
        return replace(self, returns=returns, unassigned=np.zeros_like(self.unassigned))
