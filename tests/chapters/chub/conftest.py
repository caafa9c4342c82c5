import numpy as np
import pytest
from tests.support import REPO

from stockbook.chapters import chub


@pytest.fixture(scope="session")
def report():
    """The parameters and tables of the report's own edition."""
    params = chub.CHAPTER.params(year=2011)
    return params, chub.CHAPTER.load(params, REPO)


@pytest.fixture(scope="session")
def river():
    """Eight simulated years, with every fish of 150 mm and over tagged."""
    world = chub.World(first_year=2015, last_year=2022, median_recruits=6000, smallest_tagged={2015: 150})
    return chub.simulate_river(world, np.random.default_rng(1))


@pytest.fixture(scope="session")
def as_dat():
    """Counts of GILL and HOOP in the author's annual layout."""

    def as_dat(counts):
        years, bins = range(counts["year"].min(), counts["year"].max() + 1), range(50, 500, 10)
        lines = ["# simulated", f"{years[0]} {years[-1]} 1", "2 # gears", str(len(bins))]
        lines += [" ".join(str(mm // 10) for mm in bins), *[f"{len(years)} {len(bins) + 1}"] * 2]
        lines += ["# sets", *["100 " * len(years)] * 2]
        counts = counts.assign(captures=counts["marks"] + counts["recaptures"])
        for kind in ("captures", "marks", "recaptures"):
            for gear in ("GILL", "HOOP"):
                wide = counts[counts["gear"] == gear].pivot(index="year", columns="length", values=kind)
                wide = wide.reindex(years, columns=bins).fillna(0).astype(int)
                lines += [" ".join(map(str, row)) for row in wide.itertuples()]
        return "\n".join([*lines, "#End of file", "999", ""])

    return as_dat
