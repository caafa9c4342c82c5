"""Each bambi model is compiled once, and then fitted to any subset of its rows.

bambi builds its data into the graph as constants, so every `Model.fit` compiles afresh: seconds of
compiling for a fifth of a second of sampling.
"""

from typing import Any

import bambi as bmb
import numpy as np
import pandas as pd
import pymc as pm
import xarray as xr
from pymc.model.fgraph import fgraph_from_model, model_from_fgraph
from pytensor.graph.basic import Constant
from scipy import stats

from stockbook.chapters.electrofishing.formulas import CALIBRATION_LINE, design_matrix
from stockbook.chapters.electrofishing.models import count_model, regression_model, site_and_year_model
from stockbook.chapters.electrofishing.predictors import Effect, InvertedCounts, Line
from stockbook.inference import compile_model, draws_of, sample
from stockbook.parameters import EditionParams

#: The shared graph grows in blocks of rows, so that editions of like size reuse the compiler's cache.
ROW_BLOCK = 256
FEW_ROWS = 60


def _with_rows_to_leave_out(model: bmb.Model) -> pm.Model:
    """bambi's PyMC model, with a switch `left_out` that takes a row's likelihood back out."""
    model.build()
    graph = model.backend.model
    (response,) = graph.observed_RVs
    with graph:
        left_out = pm.Data("left_out", np.zeros(len(model.data)))
        pm.Potential("without_left_out", -left_out * pm.logp(response, graph.rvs_to_values[response]))
    return graph


def _with_swappable(graph: pm.Model, **arrays: np.ndarray) -> pm.Model:
    """The same model, with each constant that equals one of `arrays` replaced by `pm.Data`."""
    with graph:
        containers = [pm.Data(name, values, shape=values.shape) for name, values in arrays.items()]
    function_graph, copy_of = fgraph_from_model(graph)
    constants = [variable for variable in function_graph.variables if isinstance(variable, Constant)]
    for container in containers:
        matches = [constant for constant in constants if np.array_equal(constant.data, container.get_value())]
        if not matches:
            raise RuntimeError(f"This version of bambi does not hold {container.name} as a constant.")
        function_graph.replace_all([(constant, copy_of[container]) for constant in matches])
    return model_from_fgraph(function_graph)


def _compile(graph: pm.Model) -> Any:
    # bambi's `mu` has a value for every row, which would be most of the trace.
    stored = [variable.name for variable in graph.unobserved_RVs if variable.name != "mu"]
    return compile_model(graph, var_names=stored)


def _by_level(fit: xr.DataTree, variable: str) -> pd.DataFrame:
    values = fit["posterior"][variable]
    return pd.DataFrame(draws_of(fit, variable), columns=values[values.dims[-1]].to_numpy().astype(str))


class SharedRegression:
    """One compiled regression for every formula: the design matrix is swapped in, padded with zeros."""

    def __init__(self, rows: pd.DataFrame, params: EditionParams) -> None:
        self.params = params
        widest = 2 * 2 * max(2, rows["electrofisher"].nunique())  # model 12
        self.shape = (ROW_BLOCK * -(-len(rows) // ROW_BLOCK), widest)
        # Placeholders, random so that no other constant in the graph can be mistaken for them.
        rng = np.random.default_rng(0)
        design, observed = rng.normal(size=self.shape), rng.normal(size=self.shape[0])
        graph = _with_rows_to_leave_out(regression_model(design, observed))
        with _with_swappable(graph, design=design, observed=observed) as graph:
            pm.Deterministic("coefficients", pm.Data("to_terms", np.eye(widest)) @ graph["I(design)"])
        self.compiled = _compile(graph)

    def sample(self, formula: str, rows: pd.DataFrame, name: str) -> xr.DataTree:
        """A checked fit, with its coefficients named by term."""
        design, observed = design_matrix(formula, rows), rows["log_density"].to_numpy()
        count, width = design.shape
        spare_rows, spare_columns = (0, self.shape[0] - count), (0, self.shape[1] - width)
        # Orthogonal columns give every model the same vague prior on its fitted values, and sample easily.
        basis, triangle = np.linalg.qr(design.to_numpy(dtype=float))
        swapped = self.compiled.with_data(
            design=np.ascontiguousarray(np.pad(basis * count**0.5, (spare_rows, spare_columns))),
            to_terms=np.pad(np.linalg.inv(triangle) * count**0.5, spare_columns),
            observed=np.pad(observed, spare_rows),
            left_out=np.pad(np.zeros(count), spare_rows, constant_values=1),
        )
        fit = sample(swapped, self.params, name)
        posterior = fit["posterior"]
        coefficients = (("chain", "draw", "term"), posterior["coefficients"].to_numpy()[..., :width])
        variables = {"coefficients": coefficients, "sigma": posterior["sigma"]}
        fit["posterior"] = xr.Dataset(variables, {"term": list(design.columns)})
        return fit

    def fit(self, rows: pd.DataFrame, name: str) -> tuple[Line, xr.DataTree]:
        """Model 10, as the calibration line."""
        fit = self.sample(CALIBRATION_LINE, rows, name)
        slopes = _by_level(fit, "coefficients")
        intercept = slopes.pop("Intercept").to_numpy()
        return Line(
            intercept, slopes.set_axis(sorted(rows["group"].unique()), axis=1), draws_of(fit, "sigma")
        ), fit


def with_log_likelihood(fit: xr.DataTree, formula: str, rows: pd.DataFrame) -> xr.DataTree:
    """A copy of a regression's fit with the group that LOO needs, which is too large to keep."""
    posterior = fit["posterior"].to_dataset()
    centre = posterior["coefficients"].to_numpy() @ design_matrix(formula, rows).to_numpy(dtype=float).T
    values = stats.norm.logpdf(
        rows["log_density"].to_numpy(), centre, posterior["sigma"].to_numpy()[..., None]
    )
    log_likelihood = xr.Dataset({"log_density": (("chain", "draw", "row"), values)})
    return xr.DataTree.from_dict({"posterior": posterior, "log_likelihood": log_likelihood})


class SiteAndYear:
    def __init__(self, rows: pd.DataFrame, params: EditionParams) -> None:
        # A spread judged from a handful of years mixes slowly.
        self.rows, self.params = rows, params.model_copy(update={"draws": 2 * params.draws})
        graph = _with_rows_to_leave_out(site_and_year_model(rows))
        self.compiled = _compile(_with_swappable(graph, observed=rows["log_density"].to_numpy()))

    def fit(self, rows: pd.DataFrame, name: str) -> tuple[Line, xr.DataTree]:
        """A site with all its rows left out keeps its prior: it is a new site."""
        left_out = (~self.rows.index.isin(rows.index)).astype(float)
        observed = rows["log_density"].reindex(self.rows.index, fill_value=0.0).to_numpy(copy=True)
        swapped = self.compiled.with_data(left_out=left_out, observed=observed)
        # Few rows leave the spreads vague, and the sampler needs smaller steps.
        fit = sample(swapped, self.params, name, target_accept=0.97 if len(rows) > FEW_ROWS else 0.995)
        slopes = _by_level(fit, "log_cpue:group")
        # bambi centres the predictors, so its raw intercept is the line's height at their means.
        means = design_matrix(CALIBRATION_LINE, self.rows).drop(columns="Intercept").mean().to_numpy()
        intercept = draws_of(fit, "Intercept") - slopes.to_numpy() @ means
        effects = {
            column: Effect(_by_level(fit, f"1|{column}"), draws_of(fit, f"1|{column}_sigma"))
            for column in ("site", "year")
        }
        return Line(intercept, slopes, draws_of(fit, "sigma"), effects), fit


class Counts:
    def __init__(self, sweeps: pd.DataFrame, params: EditionParams) -> None:
        self.rows, self.params = sweeps, params
        self.compiled = _compile(_with_rows_to_leave_out(count_model(sweeps)))

    def fit(self, sweeps: pd.DataFrame, name: str) -> tuple[InvertedCounts, xr.DataTree]:
        left_out = (~self.rows.index.isin(sweeps.index)).astype(float)
        fit = sample(self.compiled.with_data(left_out=left_out), self.params, name)
        exponent, dispersion = draws_of(fit, "log_relative_density"), draws_of(fit, "alpha")
        if "group" in fit["posterior"]:
            log_catch_rate = _by_level(fit, "group")
        else:
            log_catch_rate = pd.DataFrame({sweeps["group"].iloc[0]: draws_of(fit, "Intercept")})
        return InvertedCounts(log_catch_rate, exponent, dispersion, sweeps), fit
