"""Simulated hauls from a stock of known size."""

import numpy as np
import pandas as pd


def simulate_hauls(
    abundance: pd.Series,
    rng: np.random.Generator,
    *,
    traps: int = 5,
    hauls: int = 4,
    unmarked_years: tuple[int, ...] = (),
    tag_loss: float = 0.0,
    haul_cv: float = 0.0,
) -> pd.DataFrame:
    """A table of hauls, as `load_hauls` gives it, for `abundance` by year.

    Catchability averages 0.003 and varies by year as much as on the Miramichi. `haul_cv` lets it vary
    between hauls too, for marked and unmarked fish alike.
    """
    rows = pd.MultiIndex.from_product(
        [abundance.index, range(traps), range(hauls)], names=["year", "trap", "day"]
    )
    year, trap, day = (rows.get_level_values(name).to_numpy() for name in rows.names)
    trap_mean = np.geomspace(0.002, 0.0045, traps)
    catchability = rng.gamma(1.5, trap_mean / 1.5, (len(abundance), traps)).repeat(hauls)
    if haul_cv:
        catchability *= rng.gamma(haul_cv**-2, haul_cv**2, len(rows))
    effort, marked = 1.0 + day % 2, ~np.isin(year, unmarked_years)
    marks = np.where(marked, np.round(200 + 300 * day / max(hauls - 1, 1)), 0)
    recaptures = rng.poisson(catchability * effort * marks * (1 - tag_loss))
    others = rng.poisson(catchability * effort * (abundance[year].to_numpy() - marks * (1 - tag_loss)))
    return pd.DataFrame(
        {
            "year": year,
            "date": pd.to_datetime([f"{y}-05-20" for y in year]) + pd.to_timedelta(day, "D"),
            "trap": [f"T{number + 1:03}" for number in trap],
            "marks": marks,
            "recaptures": recaptures,
            "catch": recaptures + others,
            "effort": effort,
            "marked": marked,
        }
    )
