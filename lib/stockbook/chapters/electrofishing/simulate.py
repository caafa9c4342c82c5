"""Simulated fieldwork: fish in a site, a quick sweep, then removal passes.

Nothing here assumes the log-log line, so it is a fair test of the line.
"""

import numpy as np
import pandas as pd

# Round figures in the range of the Miramichi's.
MEDIAN_DENSITY = {"fry": 90.0, "parr": 40.0}
CATCHABILITY = {"fry": 0.09, "parr": 0.11}  # m² cleared of fish in a second of current


def simulate_sites(
    rng: np.random.Generator,
    sites: int,
    year: int = 2003,
    electrofisher: str = "12B",
    capture_by_pass: tuple[float, ...] = (0.55, 0.55, 0.55),
) -> pd.DataFrame:
    """Rows for a calibration or survey table, with the `true_density` that they came from."""
    area = rng.uniform(120, 320, sites).round(1)
    places = pd.DataFrame(
        {
            "site": [f"Simulated_{number}" for number in range(1, sites + 1)],
            "year": year,
            "electrofisher": electrofisher,
            "area": area,
            "effort": (area * rng.lognormal(np.log(2.7), 0.3, sites)).round().astype(int),
        }
    )
    rows = places.merge(pd.DataFrame({"age": list(MEDIAN_DENSITY)}), how="cross")
    density = rows["age"].map(MEDIAN_DENSITY) * rng.lognormal(0, 0.8, len(rows))
    fish = rng.poisson(density * rows["area"] / 100)
    rows["true_density"] = 100 * fish / rows["area"]

    catchability = rows["age"].map(CATCHABILITY) * rng.lognormal(0, 0.35, len(rows))
    rows["cpue_catch"] = rng.binomial(fish, 1 - np.exp(-catchability * rows["effort"] / rows["area"]))
    fish = fish - rows["cpue_catch"]
    for number, capture in enumerate(capture_by_pass, start=1):
        rows[f"pass_{number}"] = rng.binomial(fish, capture)
        fish = fish - rows[f"pass_{number}"]
    return rows
