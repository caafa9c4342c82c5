"""The bambi models."""

import bambi as bmb
import numpy as np
import pandas as pd

from stockbook.chapters.electrofishing.formulas import CALIBRATION_LINE
from stockbook.chapters.electrofishing.predictors import TYPICAL_DENSITY
from stockbook.chapters.electrofishing.sweeps import STANDARD_EFFORT

COEFFICIENT_SD = 10
SIGMA_SCALE = 1


def regression_model(design: np.ndarray, log_density: np.ndarray) -> bmb.Model:
    """Any model of Table 4, given its design matrix with orthogonal columns of unit mean square."""
    priors = {
        "I(design)": bmb.Prior("Normal", mu=0, sigma=COEFFICIENT_SD),
        "sigma": bmb.Prior("HalfNormal", sigma=SIGMA_SCALE),
    }
    rows = pd.DataFrame({"log_density": log_density})
    return bmb.Model("log_density ~ 0 + I(design)", rows, priors=priors, extra_namespace={"design": design})


def site_and_year_model(rows: pd.DataFrame) -> bmb.Model:
    """Model 10, with a level of its own for each site and each year."""
    effect = bmb.Prior("Normal", mu=0, sigma=bmb.Prior("HalfNormal", sigma=0.15))
    priors = {
        "Intercept": bmb.Prior("Normal", mu=1.5, sigma=2),
        "log_cpue:group": bmb.Prior("Normal", mu=0, sigma=2),
        "1|site": effect,
        "1|year": effect,
        # Kept off zero, or site effects could swallow all the scatter where each site is fished once.
        "sigma": bmb.Prior("LogNormal", mu=np.log(0.2), sigma=0.5),
    }
    return bmb.Model(f"{CALIBRATION_LINE} + (1|site) + (1|year)", rows, priors=priors)


def count_model(sweeps: pd.DataFrame) -> bmb.Model:
    """The catch of the quick sweep, zeros included, given the density and the effort."""
    rows = sweeps.assign(
        log_relative_density=np.log(10 ** sweeps["log_density"] / TYPICAL_DENSITY),
        log_effort=np.log(sweeps["effort"] / STANDARD_EFFORT),
    )
    # bambi refuses a factor with one level.
    catch_rate, term = ("0 + group", "group") if rows["group"].nunique() > 1 else ("1", "Intercept")
    priors = {
        term: bmb.Prior("Normal", mu=2.5, sigma=2),
        "log_relative_density": bmb.Prior("Normal", mu=1, sigma=1),
        "alpha": bmb.Prior("Gamma", alpha=2, beta=0.1),
    }
    formula = f"cpue_catch ~ {catch_rate} + log_relative_density + offset(log_effort)"
    return bmb.Model(formula, rows, family="negativebinomial", priors=priors, center_predictors=False)
