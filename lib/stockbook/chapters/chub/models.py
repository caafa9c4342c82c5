"""The length-structured mark-recapture model (LSMR): Table 1 of the report, in PyMC.

Whatever a sensitivity case, a retrospective peel or a simulation changes is data, and no size is fixed, so one
compiled graph serves them all.
"""

from typing import Any

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from stockbook.chapters.chub.cases import EARLY_YEARS, Case
from stockbook.chapters.chub.dynamics import project
from stockbook.chapters.chub.grid import BIN_WIDTH, LOWER_EDGES, MIDPOINTS

# Appendix B simulates with 0.9. That lets neighbouring cohorts swap places, and the chains then mix badly.
RECRUITMENT_SD = 0.6
MM_PER_CM = 10
LONGEST_STEP = 28  # bins in a year
# The least length at half selection, in mm. Few smaller fish are tagged, so the counts cannot tell lower values
# apart, and chains that wander among them mix badly.
SELECTION_FLOOR = 80
# The prior of recruits' mean length fades out about here, in mm. Below lies a second mode that describes the same
# fish a year younger, with every cohort relabelled, and a chain that strays there is slow to return. A hard bound
# would give the sampler a long tail instead.
RECRUIT_FLOOR, FLOOR_WIDTH = 80, 2


def growth_matrix(asymptotic_length: Any, growth_rate: Any, growth_scale: Any) -> Any:
    """T1.8 and T1.9: the chance of growing in a year from the bin of each row to that of each column."""
    shortfall = (asymptotic_length - MIDPOINTS) * (1 - pt.exp(-growth_rate))
    increment = MM_PER_CM * pt.softplus(shortfall / MM_PER_CM)  # T1.8 holds in centimetres
    shape = (increment / growth_scale)[:, None]

    # The gamma density is integrated over each step of 1, 2, ... bins by quadrature, which has a far cheaper
    # gradient than the incomplete gamma function.
    nodes, weights = np.polynomial.legendre.leggauss(3)
    steps = np.arange(1, LONGEST_STEP + 1)
    growth = BIN_WIDTH * (steps[:, None] + nodes / 2).ravel()
    scaled = growth / growth_scale
    density = pt.exp(shape * pt.log(scaled) - scaled - pt.gammaln(shape)) / growth
    moves = density @ np.kron(np.eye(LONGEST_STEP), weights[:, None] * BIN_WIDTH / 2)

    # Each move takes fish out of their own bin and into another. The last bin is a plus group.
    bins = np.arange(len(MIDPOINTS))
    destination = np.minimum(bins[:, None] + steps, bins[-1])
    arrivals = pt.zeros((len(bins), len(bins)))[bins[:, None], destination].inc(moves)
    return arrivals + np.eye(len(bins)) * pt.maximum(1 - moves.sum(axis=1), 0)


def negative_binomial(expected: Any, dispersion: Any, data: dict[str, Any]) -> Any:
    """The log likelihood of the fitted counts, with variance μ + μ²/α, less a constant."""
    count, alpha = data["count"], dispersion[:, None, None]
    cells = count * pt.log(expected) - (count + alpha) * pt.log(expected + alpha) + alpha * pt.log(alpha)
    # log Γ(y + α) − log Γ(α) is the sum of log(α + n) over n < y. Tallying the counts that exceed each n
    # saves thousands of gamma functions in every gradient.
    gammas = data["exceeding"] * pt.log(dispersion[:, None] + data["level"])
    return (data["fitted"] * cells).sum() + gammas.sum()


def lsmr_model(case: Case) -> pm.Model:
    with pm.Model(coords=case.coords, check_bounds=False) as model:
        data = {name: pm.Data(name, value) for name, value in case.inputs().items()}

        # Growth. A prior SD of zero holds a value fixed; yearly matrices replace the curve.
        curve = data["growth_centre"] * pt.exp(data["growth_sd"] * pm.Normal("growth_offset", dims="curve"))
        asymptotic_length = pm.Deterministic("asymptotic_length", curve[0])
        growth_rate = pm.Deterministic("growth_rate", curve[1])
        growth_scale = pm.Uniform("growth_scale", 1, 30)
        growth = data["uses_curve"] * growth_matrix(asymptotic_length, growth_rate, growth_scale)

        # Mortality: T1.6.
        adult_mortality = pm.LogNormal("adult_mortality", np.log(0.15), 0.7)
        mortality = adult_mortality * asymptotic_length / MIDPOINTS
        survival = pt.exp(-pm.Deterministic("mortality", mortality, dims="length"))

        # Recruitment: T1.10, T1.12 and T1.14. Only the longest recruits are tagged, so the counts can hardly tell
        # their mean length from its CV, and the CV's prior is tight.
        recruit_length = pm.LogNormal("recruit_length", np.log(90), 0.15)
        pm.Potential("recruit_floor", -pt.softplus((RECRUIT_FLOOR - recruit_length) / FLOOR_WIDTH))
        shape = pm.LogNormal("recruit_cv", np.log(0.2), 0.1) ** -2
        relative = MIDPOINTS / recruit_length
        density = pt.exp(shape * (pt.log(relative) - relative + 1)) / MIDPOINTS
        early_mean = pm.Normal("log_early_recruits", np.log(10_000), 2)
        later_mean = pm.Normal("log_later_recruits", np.log(10_000), 2)
        log_mean = early_mean + data["is_later"] * (later_mean - early_mean)
        log_recruits = pm.Normal("log_recruits", log_mean, RECRUITMENT_SD, dims="cohort")
        recruits = pt.exp(data["interpolation"] @ log_recruits)
        pm.Deterministic("recruits", recruits[EARLY_YEARS:], dims="year")

        # Capture: T1.7, T1.16 and the rate in T1.17. Selectivity can be no sharper than the bins can show.
        half_selected = SELECTION_FLOOR + pm.LogNormal("selection_offset", np.log(80), 0.8, dims="gear")
        selection_width = BIN_WIDTH + pm.LogNormal("selection_spread", np.log(20), 0.7, dims="gear")
        selectivity = pt.sigmoid((MIDPOINTS - half_selected[:, None]) / selection_width[:, None])
        pm.Deterministic("selectivity", selectivity, dims=("gear", "length"))
        log_mean_rate = pm.Normal("log_mean_rate", np.log(0.1), 2, dims="gear")
        full_rate = pm.LogNormal("capture_rate", log_mean_rate[:, None], 1.5, dims=("gear", "year"))
        availability = selectivity * (1 - survival) / mortality
        rate = (data["fished"] * full_rate)[:, :, None] * availability[:, None, :]
        total_rate = rate.sum(axis=0) + 1e-12
        caught = -pt.expm1(-total_rate)

        # Numbers: T1.13, T1.15 and T1.20.
        new_fish = recruits[:, None] * density / density.sum()
        marking = caught * data["tagged"]
        fish = project(new_fish, marking, survival, growth, data["yearly_growth"], data["released"])
        fish = fish[:, EARLY_YEARS:]
        numbers = fish.sum(axis=0)
        pm.Deterministic("abundance_150mm", numbers @ (LOWER_EDGES >= 150).astype(float), dims="year")
        pm.Deterministic("abundance_200mm", numbers @ (LOWER_EDGES >= 200).astype(float), dims="year")

        # Counts: T1.18 and T1.19. A repeat capture within the year counts as a recapture.
        repeat_factor = pm.LogNormal("repeat_factor", np.log(3), 1)
        repeats = data["counts_repeats"] * repeat_factor * (total_rate - caught) * numbers
        all_gears = fish * caught + repeats * np.array([0.0, 1.0])[:, None, None]
        expected = (all_gears / total_rate)[:, None] * rate + 1e-3  # a stray fish is never impossible
        pm.Deterministic("expected", expected, dims=("kind", "gear", "year", "length"))
        dispersion = pm.LogNormal("dispersion", np.log(10), 1.5, dims="gear")
        pm.Potential("likelihood", negative_binomial(expected, dispersion, data))
    return model
