"""Modes, Laplace approximations and posterior draws of the LSMR, all from one compiled function."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import nutpie
import pymc as pm
import pytensor
import pytensor.tensor as pt
import xarray as xr
from nutpie.compiled_pyfunc import from_pyfunc
from pytensor.graph import rewrite_graph
from scipy import linalg, optimize

from stockbook.chapters.chub.cases import Case
from stockbook.chapters.chub.models import lsmr_model
from stockbook.inference import Attempt, FitError, checked_fit
from stockbook.parameters import EditionParams

START_SPREAD = 0.4  # on the unconstrained scale
FURTHEST = 15  # from the priors' centre, on that scale; beyond it, rounding error can pass for a peak
STEP = 1e-5
# Held still until the other parameters are about right. Set free at once, they bend to make up for wrong numbers
# of fish, and most climbs end on a lower peak.
SHAPES = ("recruit_length", "recruit_cv", "growth_scale", "growth_offset", "selection_spread")


@dataclass(frozen=True)
class Mode:
    """The highest of the modes found. `point + root @ z`, for standard normal z, is the Laplace approximation."""

    case: Case
    point: np.ndarray
    root: np.ndarray
    #: The log posterior density that each start reached, less a constant.
    heights: np.ndarray
    values: xr.Dataset


class Lsmr:
    """The compiled model. It fits any case, whatever its gears and years.

    One function returns the density, its gradient and every derived quantity. PyTensor caches it on disk, which
    it cannot do for the wrappers that `compile_model` adds, and those would double the time spent compiling.
    """

    def __init__(self, case: Case) -> None:
        self.model = model = lsmr_model(case)
        with pytensor.config.change_flags(mode="FAST_COMPILE"):
            start = model.initial_point()
        self._centres = [start[variable.name].flat[0] for variable in model.value_vars]

        rewrites = ["canonicalize", "stabilize", "local_remove_check_parameter"]
        density = rewrite_graph(model.logp(), include=rewrites)
        named = [*model.free_RVs, *model.deterministics]
        self.dims = {v.name: model.named_vars_to_dims.get(v.name, ()) for v in named}
        outputs = [density, *pt.grad(density, model.value_vars), *model.replace_rvs_by_values(named)]
        self._function = pytensor.function(model.value_vars, outputs, mode="NUMBA", trust_input=True)

    def _use(self, case: Case) -> None:
        pm.set_data(case.inputs(), model=self.model)
        shapes = [[len(case.coords[dim]) for dim in self.dims[rv.name]] for rv in self.model.free_RVs]
        sizes = [math.prod(shape) for shape in shapes]
        self._start = np.repeat(self._centres, sizes)
        self._is_shape = np.repeat([rv.name in SHAPES for rv in self.model.free_RVs], sizes)
        self._layout = [
            (slice(end - size, end), shape)
            for end, size, shape in zip(np.cumsum(sizes), sizes, shapes, strict=True)
        ]

    def _evaluate(self, point: np.ndarray) -> list[np.ndarray]:
        point = np.ascontiguousarray(point)  # any other layout would be compiled anew
        return self._function(*(point[place].reshape(shape) for place, shape in self._layout))

    def _density(self, point: np.ndarray) -> tuple[float, np.ndarray]:
        try:
            density, *rest = self._evaluate(point)
        except ZeroDivisionError:  # Numba's answer to a scale that has underflowed, far from any mode
            return -math.inf, np.zeros_like(point)
        return float(density), np.concatenate(rest[: len(self._layout)], axis=None)

    def _cost(self, point: np.ndarray) -> tuple[float, np.ndarray]:
        density, gradient = self._density(point)
        astray = np.abs(point - self._start).max() > FURTHEST
        if astray or not (np.isfinite(density) and np.isfinite(gradient).all()):
            return 1e15, np.zeros_like(point)  # finite, so that a line search can back away
        return -density, -gradient

    def _curvature(self, point: np.ndarray) -> np.ndarray:
        here = self._cost(point)[1]
        rows = np.array([self._cost(point + STEP * unit)[1] - here for unit in np.eye(len(point))]) / STEP
        return (rows + rows.T) / 2

    def _named(self, point: np.ndarray) -> dict[str, np.ndarray]:
        return dict(zip(self.dims, self._evaluate(point)[1 + len(self._layout) :], strict=True))

    def values(self, case: Case, points: np.ndarray, names: list[str] | None = None) -> xr.Dataset:
        """Parameters and derived quantities at each row of `points`, along the dimension `draw`."""
        self._use(case)
        names = names or list(self.dims)
        rows = [[named[name].copy() for name in names] for named in map(self._named, points)]
        columns = zip(names, zip(*rows, strict=True), strict=True)
        values = xr.Dataset({name: (("draw", *self.dims[name]), np.array(c)) for name, c in columns})
        return values.assign_coords({dim: case.coords[dim] for dim in values.dims if dim != "draw"})

    def density(self, case: Case, point: np.ndarray) -> tuple[float, np.ndarray]:
        """The log posterior density, less a constant, and its gradient."""
        self._use(case)
        return self._density(point)

    def _climb(self, start: np.ndarray) -> Any:
        def cost_of_levels(point: np.ndarray) -> tuple[float, np.ndarray]:
            cost, gradient = self._cost(point)
            return cost, np.where(self._is_shape, 0, gradient)

        rough = optimize.minimize(cost_of_levels, start, jac=True, method="L-BFGS-B", options={"maxiter": 60})
        rough = optimize.minimize(self._cost, rough.x, jac=True, method="L-BFGS-B", options={"maxiter": 150})
        options = {"gtol": 1e-2, "maxiter": 60}
        return optimize.minimize(
            self._cost, rough.x, jac=True, hess=self._curvature, method="trust-exact", options=options
        )

    def mode(self, case: Case, rng: np.random.Generator, starts: int = 3, near: Mode | None = None) -> Mode:
        """Climb from the priors' centre or the mode `near`, then from random starts, and keep the best."""
        self._use(case)
        scattered = self._start + START_SPREAD * rng.standard_normal((starts - 1, len(self._start)))
        first = near.point if near and near.case.coords == case.coords else self._start
        climbs = [self._climb(start) for start in [first, *scattered]]
        best = min(climbs, key=lambda climb: climb.fun)
        try:
            root = linalg.inv(linalg.cholesky(self._curvature(best.x)))
        except linalg.LinAlgError:
            root = None
        # The distance still to go, in standard deviations, is the same in any parameterization.
        if root is None or np.linalg.norm(root.T @ best.jac) > 0.1:
            raise FitError(
                f"None of {starts} starts reached a mode of the LSMR. Raise `starts` in the parameter file, "
                "and check `repeat_captures` and `smallest_tagged` against the counts."
            )
        values = self.values(case, best.x[None]).isel(draw=0)
        return Mode(case, best.x, root, np.array([-climb.fun for climb in climbs]), values)

    def modes[Key](
        self, cases: Mapping[Key, Case], rng: np.random.Generator, starts: int, near: Mode | None = None
    ) -> dict[Key, Mode]:
        """The mode of each case that has one. A side study's failure should not cost the edition its answer."""
        found = {}
        for key, case in cases.items():
            with suppress(FitError):
                found[key] = self.mode(case, rng, starts, near)
        return found

    def laplace(self, mode: Mode, rng: np.random.Generator, name: str, draws: int = 1000) -> np.ndarray:
        """Draws of a positive quantity, whose logarithm is taken as linear in the parameters near the mode."""
        nudged = self.values(mode.case, mode.point + STEP * mode.root.T, [name])[name].to_numpy()
        centre = mode.values[name].to_numpy()
        slopes = np.log(nudged / centre) / STEP
        return centre * np.exp(rng.standard_normal((draws, len(slopes))) @ slopes)

    def sample(self, mode: Mode, params: EditionParams, name: str) -> xr.DataTree:
        """A checked fit by NUTS, which moves in coordinates where the Laplace approximation is a unit ball."""
        size = len(mode.point)

        def density(z: np.ndarray) -> tuple[float, np.ndarray]:
            value, gradient = self._density(mode.point + mode.root @ z)
            return value, gradient @ mode.root

        def draw(attempt: Attempt) -> xr.DataTree:
            self._use(mode.case)
            target = from_pyfunc(
                size,
                lambda: density,
                lambda *_: lambda z: {"z": z},
                [np.dtype(float)],
                [(size,)],
                ["z"],
                make_initial_point_fn=lambda seed: 0.5 * np.random.default_rng(seed).standard_normal(size),
            )
            # One core: the compiled function is not safe to share between threads.
            trace = nutpie.sample(target, **asdict(attempt), cores=1, progress_bar=False, save_warmup=False)
            z = trace["posterior"]["z"].to_numpy()
            kept = [variable for variable in self.dims if variable != "expected"]
            chains = [self.values(mode.case, mode.point + chain @ mode.root.T, kept) for chain in z]
            groups = {
                "posterior": xr.concat(chains, "chain"),
                "sample_stats": trace["sample_stats"].to_dataset(),
            }
            return xr.DataTree.from_dict(groups)

        return checked_fit(draw, params, name, tune=150, target_accept=0.9)
