"""The sampled models. Their data can be swapped, so each compiles once."""

from typing import Any

import numpy as np
import pandas as pd
import pymc as pm
import pytensor.tensor as pt

from stockbook.chapters.bass.totals import Totals


def collapsed_likelihood(sums: Any, abundance: Any, shape: Any, rate: Any) -> Any:
    """Poisson catches and recaptures, with each gamma catchability integrated out."""
    catch, recaptures, effort, mark_days = (sums[i] for i in range(4))
    shape_given_data = shape + catch + recaptures
    rate_given_data = rate + abundance[:, None] * effort + mark_days
    return pt.sum(
        catch * pt.log(abundance)[:, None]
        + (shape * pt.log(rate) - pt.gammaln(shape))
        - (shape_given_data * pt.log(rate_given_data) - pt.gammaln(shape_given_data))
    )


def trap_priors(fished: Any, traps: int) -> tuple[Any, Any]:
    """Table 5's gamma(0.01, 0.01) on each trap's rate, and on its mean, which is shape / rate."""
    # A trap left out of a refit touches nothing else, and gets a prior that is easy to sample.
    vague = pt.switch(fished, 0.01, 10.0)
    rate = pm.Gamma("rate", vague, 0.01, dims="trap", initval=np.full(traps, 100.0))
    shape = pm.Gamma("shape", vague, 0.01 / rate, dims="trap", initval=np.ones(traps))
    return shape, rate


def hierarchical_model(totals: Totals) -> pm.Model:
    with pm.Model(coords={"year": totals.years, "trap": totals.traps}, check_bounds=False) as model:
        sums = pm.Data("sums", totals.sums, shape=totals.sums.shape)
        use_gamma_prior = pm.Data("use_gamma_prior", 0.0)

        abundance = pm.HalfFlat("abundance", dims="year", initval=totals.rough_abundance())
        lognormal = pm.logp(pm.LogNormal.dist(0, np.sqrt(10)), abundance)
        gamma = pm.logp(pm.Gamma.dist(1, 0.0001), abundance)
        pm.Potential("abundance_prior", pt.switch(use_gamma_prior, gamma, lognormal))

        shape, rate = trap_priors(sums[0].sum(axis=0) > 0, len(totals.traps))
        pm.Potential("counts", collapsed_likelihood(sums, abundance, shape, rate))
    return model


def year_effect_model(totals: Totals) -> pm.Model:
    with pm.Model(coords={"year": totals.years, "trap": totals.traps}, check_bounds=False) as model:
        sums = pm.Data("sums", totals.sums, shape=totals.sums.shape)
        abundance = pm.LogNormal("abundance", 0, np.sqrt(10), dims="year", initval=totals.rough_abundance())

        trap_mean = pm.LogNormal("trap_mean", np.log(0.003), 2, dims="trap")
        shape = pm.LogNormal("shape", 1, 1)
        year_sd = pm.LogNormal("year_sd", np.log(0.4), 0.6)
        year_effect = year_sd * pm.Normal("year_score", dims="year")

        rate = shape / (trap_mean * pt.exp(year_effect)[:, None])
        pm.Potential("counts", collapsed_likelihood(sums, abundance, shape, rate))
    return model


def haul_counts(hauls: pd.DataFrame, totals: Totals) -> pd.DataFrame:
    """The hauls behind `totals`, with the place of each one's year and trap, and of the two together."""
    rows = hauls[hauls["marked"] & hauls["trap"].isin(totals.fitted_traps)]
    year, trap = totals.years.get_indexer(rows["year"]), totals.traps.get_indexer(rows["trap"])
    cell = (totals.fished.cumsum().reshape(totals.fished.shape) - 1)[year, trap]
    return rows.assign(year_index=year, trap_index=trap, cell=cell)


def negative_binomial(count: Any, mean: Any, size: Any) -> Any:
    """The log-probability without its constant, which is quicker than PyMC's general one."""
    spread = pt.gammaln(count + size) - pt.gammaln(size) + size * pt.log(size)
    return spread + count * pt.log(mean) - (count + size) * pt.log(mean + size)


def overdispersed_model(hauls: pd.DataFrame, totals: Totals) -> pm.Model:
    rows, (cell_year, cell_trap) = haul_counts(hauls, totals), np.nonzero(totals.fished)
    coords = {"year": totals.years, "trap": totals.traps, "cell": range(len(cell_year))}
    with pm.Model(coords=coords, check_bounds=False) as model:
        counts = pm.Data(
            "counts", rows[["catch", "recaptures", "marks"]].to_numpy(float).T, shape=(3, len(rows))
        )
        catch, recaptures, marks = counts[0], counts[1], counts[2]

        abundance = pm.LogNormal("abundance", 0, np.sqrt(10), dims="year", initval=totals.rough_abundance())
        shape, rate = trap_priors(totals.fished.any(axis=0), len(totals.traps))
        # Catchability × abundance, which the catches fix, samples better than catchability itself.
        catch_rate = pm.Gamma(
            "catch_rate", shape[cell_trap], rate[cell_trap] / abundance[cell_year], dims="cell"
        )
        haul_cv = pm.LogNormal("haul_cv", np.log(0.5), 0.75)

        expected = catch_rate[rows["cell"].to_numpy()] * rows["effort"].to_numpy()
        pm.Potential("catch", negative_binomial(catch, expected, haul_cv**-2))
        # Recaptures are Poisson given the catch; terms without abundance are left out.
        present = abundance[rows["year_index"].to_numpy()]
        pm.Potential("recaptures", -recaptures * pt.log(present) - catch * marks / present)
    return model
