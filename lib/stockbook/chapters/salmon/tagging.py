"""One year's tagging experiment as arrays, and the names of their axes."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from stockbook.chapters.salmon.labels import BRANCHES, SEASONS, SITES, SIZES

type Array = NDArray[np.float64]

# By site and branch. Millerton is the Southwest's recapture trap, so its own tags count only elsewhere.
HOME = np.array([[1, 0], [0, 1], [0, 1]])
RECAPTURABLE = np.array([[1, 1], [1, 1], [1, 0]])


@dataclass(frozen=True)
class Tagging:
    """Tags placed, fish seen at the recapture traps, and tags sent in by anglers."""

    tags: Array  # size, site, season
    recaptures: Array  # size, branch, season tagged, season recaptured
    unmarked: Array  # size, branch, season
    angling_tags: Array  # site
    angled: Array  # site, branch

    @classmethod
    def from_rows(cls, rows: dict[str, pd.DataFrame]) -> Self:
        """Arrange one year's rows of the tables."""
        tags, traps, angled = rows["tags"], rows["traps"], rows["angled_tags"]
        trap_axes = {"size": SIZES, "branch": BRANCHES, "season": SEASONS}
        by_site = angled.set_index("site").loc[list(SITES)]
        return cls(
            tags=grid(tags, "tags", size=SIZES, site=SITES, season=SEASONS),
            recaptures=np.stack([grid(traps, f"tagged_{s}", **trap_axes) for s in SEASONS], axis=2),
            unmarked=grid(traps, "unmarked", **trap_axes),
            angling_tags=by_site["tags"].to_numpy(float),
            angled=by_site[[f"angled_{branch}" for branch in BRANCHES]].to_numpy(float),
        )

    @property
    def caught(self) -> Array:
        """The catch by size, branch and season, recaptures included."""
        return self.unmarked + self.recaptures.sum(axis=2)

    def with_delayed_recaptures(self, size: str, branch: str, count: int) -> Self:
        """A copy with another count of fish tagged early and recaptured late."""
        recaptures = self.recaptures.copy()
        recaptures[SIZES.index(size), BRANCHES.index(branch), 0, 1] = count
        return replace(self, recaptures=recaptures)


def grid(table: pd.DataFrame, column: str, **axes: tuple[str, ...]) -> Array:
    """A column as an array over the named axes, with NaN where the table has no row."""
    cells = pd.MultiIndex.from_product(list(axes.values()), names=list(axes))
    values = table.set_index(list(axes))[column].astype(float).reindex(cells)
    return values.to_numpy().reshape([len(labels) for labels in axes.values()])
