"""Sampling with nutpie, retried with more care until the fit check passes."""

import warnings
import zlib
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import nutpie
import pymc as pm
import pytensor
import xarray as xr

from stockbook.inference.check import FitError, diagnose
from stockbook.parameters import EditionParams

# Fast math lets the compiler reorder sums, and it orders them one way from an empty compile cache and another
# from a full one. A chain then takes another path, and the same seed gives other results.
pytensor.config.numba__fastmath = False

#: The diagnostics of every fit that passed, by name, for the run's record.
FITS: dict[str, dict[str, Any]] = {}
#: For each attempt: how many times the draws and warm-up, and the share of rejections still allowed.
CARE = ((1, 1.0), (2, 0.25), (4, 0.05))


@dataclass(frozen=True)
class Attempt:
    draws: int
    tune: int
    chains: int
    target_accept: float
    seed: int


def compile_model(model: pm.Model, **options: Any) -> Any:
    """Compile once; `.with_data(name=values)` on the result then swaps any `pm.Data` at no cost."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", message=".*(Cannot cache compiled|could not link to a BLAS)")
        return nutpie.compile_pymc_model(model, backend="numba", **options)


def checked_fit(
    draw: Callable[[Attempt], xr.DataTree],
    params: EditionParams,
    name: str,
    *,
    tune: int = 500,
    target_accept: float = 0.8,
) -> xr.DataTree:
    """Call `draw` until its fit passes the check. The seed depends on `name`, not on the order of fits."""
    for number, (length, rejections) in enumerate(CARE, start=1):
        seed = int(
            np.random.SeedSequence([params.seed, zlib.crc32(name.encode()), number]).generate_state(1)[0]
        )
        accept = 1 - (1 - target_accept) * rejections
        attempt = Attempt(params.draws * length, tune * length, params.chains, accept, seed)
        fit = draw(attempt)
        if "posterior" not in fit.children or fit["posterior"].sizes["draw"] < attempt.draws:
            raise KeyboardInterrupt  # nutpie swallows the interrupt, and returns the draws so far
        diagnostics = diagnose(fit)
        if not diagnostics.faults:
            FITS[name] = {"name": name, "attempts": number, "seed": seed, **asdict(diagnostics)}
            return fit
    faults = "; ".join(diagnostics.faults)
    raise FitError(f"The fit '{name}' failed its check {len(CARE)} times: {faults}. {diagnostics.remedy}")


def sample(
    model: Any,
    params: EditionParams,
    name: str,
    *,
    tune: int = 500,
    target_accept: float = 0.8,
    **options: Any,
) -> xr.DataTree:
    """A checked fit of a PyMC model, or of a compiled one. `options` go to `nutpie.sample`."""
    compiled = compile_model(model) if isinstance(model, pm.Model) else model

    def draw(attempt: Attempt) -> xr.DataTree:
        return nutpie.sample(compiled, **asdict(attempt), progress_bar=False, save_warmup=False, **options)

    return checked_fit(draw, params, name, tune=tune, target_accept=target_accept)


def side_by_side[Case, Result](fit: Callable[[Case], Result], cases: Iterable[Case]) -> dict[Case, Result]:
    """Fit each case, two at a time: one samples while Python checks the other. Share no generator."""
    cases = list(cases)
    with ThreadPoolExecutor(2) as pool:
        return dict(zip(cases, pool.map(fit, cases), strict=True))


def draws_of(fit: xr.DataTree, variable: str) -> np.ndarray:
    """A variable's draws from all chains, along the first axis."""
    values = fit["posterior"][variable].transpose("chain", "draw", ...).to_numpy()
    return values.reshape(-1, *values.shape[2:])
