"""The cases that an edition fits: its own and the alternatives to it; and what a fit implies."""

from dataclasses import replace

import numpy as np
import pandas as pd
import xarray as xr

from stockbook.chapter import Tables
from stockbook.chapters.chub.cases import Case
from stockbook.chapters.chub.data import counts_of, increments_of
from stockbook.chapters.chub.fits import Mode
from stockbook.chapters.chub.grid import Grid
from stockbook.chapters.chub.growth import growth_by_year, matrices_from_draws, matrices_from_table
from stockbook.chapters.chub.histories import count_captures
from stockbook.chapters.chub.models import growth_matrix
from stockbook.chapters.chub.params import ChubParams

GROWTH_RATE_CV = 0.4  # Section 3.3: k is 0.246, with an SD of 0.106.


def yearly_matrices(params: ChubParams, tables: Tables) -> xr.DataArray | None:
    """The edition's real growth matrices: as given, or else from its increments."""
    if "transitions" in tables:
        known = tables["transitions"][tables["transitions"]["year"] < params.year]
        if len(known):
            return matrices_from_table(known)
    if (increments := increments_of(params, tables)) is None:
        return None
    rng = np.random.default_rng(params.seed)
    draws = growth_by_year(increments, params.measurement_sd, rng)
    return matrices_from_draws(draws, params.measurement_sd, rng)


def _for_years(matrices: xr.DataArray | None, grid: Grid) -> np.ndarray | None:
    """A year without a matrix takes the nearest year's."""
    return None if matrices is None else matrices.sel(year=grid.years[:-1], method="nearest").to_numpy()


def edition_case(params: ChubParams, tables: Tables) -> Case:
    counts = counts_of(params, tables)
    grid = Grid.from_table(counts, np.arange(counts["year"].min(), params.year + 1))
    return Case(
        grid,
        params.repeat_captures,
        params.smallest_tagged,
        params.asymptotic_length,
        params.growth_rate,
        estimate_growth=params.growth == "estimated",
        matrices=_for_years(yearly_matrices(params, tables), grid) if params.growth == "yearly" else None,
    )


def alternatives(case: Case, params: ChubParams, tables: Tables) -> dict[tuple[str, str], Case]:
    """Cases that each change one choice, by topic and name."""
    curve = replace(case, estimate_growth=False, matrices=None)
    slower, faster = (case.growth_rate * (1 + sign * GROWTH_RATE_CV) for sign in (-1, 1))
    growth = {
        "printed": ("The given curve", curve),
        "slower": (f"Slower, k = {slower:.2f}", replace(curve, growth_rate=slower)),
        "faster": (f"Faster, k = {faster:.2f}", replace(curve, growth_rate=faster)),
        "estimated": ("Estimated from the counts", replace(curve, estimate_growth=True)),
    }
    if (
        params.growth != "yearly"
        and (matrices := _for_years(yearly_matrices(params, tables), case.grid)) is not None
    ):
        growth["yearly"] = ("A matrix for each year", replace(curve, matrices=matrices))
    cases = {("Growth", name): other for key, (name, other) in growth.items() if key != params.growth}

    flipped = replace(case, repeat_captures=not case.repeat_captures)
    cases["Repeat captures", "Ignored, as in Table 1" if case.repeat_captures else "Allowed for"] = flipped
    if "histories" in tables:
        recounted = count_captures(tables["histories"], flipped.repeat_captures)
        name = "Each fish counted once a year" if case.repeat_captures else "Every capture counted"
        cases["Repeat captures", name] = replace(flipped, grid=Grid.from_table(recounted, case.grid.years))

    first, sizes = int(case.grid.years[0]), case.tagging_sizes
    small, large = int(sizes.min()), int(sizes.max())
    if small == large:
        cases["Tagging size", f"{large + 50} mm in all years"] = replace(
            case, smallest_tagged={first: large + 50}
        )
        return cases
    lowered = int(case.grid.years[sizes.argmin()])
    cases["Tagging size", f"{large} mm in all years"] = replace(
        case, smallest_tagged={first: large}, small_marks=False
    )
    if lowered > first and (sizes[sizes.argmin() :] > small).any():
        cases["Tagging size", f"{small} mm from {lowered} on"] = replace(
            case, smallest_tagged={first: large, lowered: small}
        )
    return cases


def cell_fits(case: Case, values: xr.Dataset) -> pd.DataFrame:
    """Each fitted count, with its expectation and Pearson residual at one set of parameter values."""
    expected = values["expected"]
    variance = expected + expected**2 / values["dispersion"]
    columns = {"observed": case.grid.counts, "expected": expected, "sd": np.sqrt(variance)}
    cells = pd.DataFrame({name: np.ravel(column) for name, column in columns.items()}, case.grid.index())
    cells["residual"] = (cells["observed"] - cells["expected"]) / cells["sd"]
    return cells[case.fitted.ravel()].reset_index()


def fitted_growth(mode: Mode) -> np.ndarray:
    """The fit's transition matrix, averaged over the years if each has its own."""
    if mode.case.matrices is not None:
        return mode.case.matrices.mean(axis=0)
    curve = (float(mode.values[name]) for name in ("asymptotic_length", "growth_rate", "growth_scale"))
    return growth_matrix(*curve).eval(mode="FAST_COMPILE")
