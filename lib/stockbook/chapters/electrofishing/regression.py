"""The report's own analysis: least squares, its AIC, its ANOVA and its jackknife residuals."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import stats

from stockbook.chapters.electrofishing.formulas import CALIBRATION_LINE, design_matrix
from stockbook.chapters.electrofishing.labels import term_name
from stockbook.chapters.electrofishing.sweeps import calibrated_range


@dataclass(frozen=True)
class LeastSquares:
    design: pd.DataFrame
    observed: pd.Series
    coefficients: pd.Series

    @property
    def residuals(self) -> pd.Series:
        return self.observed - self.design @ self.coefficients

    @property
    def sse(self) -> float:
        return float((self.residuals**2).sum())

    @property
    def total_ss(self) -> float:
        return float(((self.observed - self.observed.mean()) ** 2).sum())

    @property
    def df(self) -> int:
        return len(self.observed) - len(self.coefficients)

    @property
    def mse(self) -> float:
        return self.sse / self.df

    @property
    def aic(self) -> float:
        """As the report defines it: the variance is the mean square error, and is a parameter."""
        log_likelihood = stats.norm.logpdf(self.residuals, scale=np.sqrt(self.mse)).sum()
        return float(-2 * log_likelihood + 2 * (len(self.coefficients) + 1))

    @property
    def standard_errors(self) -> pd.Series:
        variances = self.mse * np.diag(np.linalg.inv(self.design.T @ self.design))
        return pd.Series(np.sqrt(variances), self.coefficients.index)

    def leverage(self, design: pd.DataFrame) -> np.ndarray:
        return np.einsum("ij,ji->i", design, np.linalg.solve(self.design.T @ self.design, design.T))

    def predict(self, design: pd.DataFrame, one_site: bool = True) -> pd.DataFrame:
        """The median density in fish per 100 m², with the 95% interval for one site or for that median."""
        centre = design @ self.coefficients
        reach = stats.t.ppf(0.975, self.df) * np.sqrt(self.mse * (one_site + self.leverage(design)))
        return 10 ** pd.DataFrame({"estimate": centre, "lower": centre - reach, "upper": centre + reach})


def least_squares(formula: str, rows: pd.DataFrame) -> LeastSquares:
    return _solve(design_matrix(formula, rows), rows["log_density"])


def _solve(design: pd.DataFrame, observed: pd.Series) -> LeastSquares:
    return LeastSquares(design, observed, pd.Series(np.linalg.lstsq(design, observed)[0], design.columns))


def density_at(cpue: pd.Series | float, rows: pd.DataFrame, one_site: bool = True) -> pd.DataFrame:
    """Read the calibration line at one catch rate for every group, or at a Series of them by group."""
    rates = cpue if isinstance(cpue, pd.Series) else pd.Series(cpue, sorted(rows["group"].unique()))
    fit = least_squares(CALIBRATION_LINE, rows)
    design = pd.get_dummies(rates.index, dtype=float).mul(np.log10(rates.to_numpy()), axis=0)
    design = design.rename(columns="log_cpue:group[{}]".format).assign(Intercept=1.0).set_axis(rates.index)
    return fit.predict(design.reindex(columns=fit.design.columns, fill_value=0.0), one_site)


def lookup_table(rates: Iterable[float], rows: pd.DataFrame) -> pd.DataFrame:
    """One site's density at each of these catch rates, for every group whose calibration spans it."""
    ranges = calibrated_range(rows)
    table = pd.concat(ranges.join(density_at(rate, rows)).assign(cpue=rate) for rate in rates)
    return table[table["cpue"].between(table["lowest"], table["highest"])].sort_values(["group", "cpue"])


def compare_by_aic(formulas: dict[int, str], rows: pd.DataFrame) -> pd.DataFrame:
    """The columns of the report's Table 4, with one row for each model."""
    fits = {number: least_squares(formula, rows) for number, formula in formulas.items()}
    table = pd.DataFrame(
        [
            (len(fit.coefficients) + 1, fit.df, fit.sse, fit.aic, max(0.0, 1 - fit.sse / fit.total_ss))
            for fit in fits.values()
        ],
        index=pd.Index(fits, name="number"),
        columns=["parameters", "residual_df", "sse", "aic", "r_squared"],
    )
    table.insert(4, "delta_aic", table["aic"] - table["aic"].min())
    return table


def anova(fit: LeastSquares) -> dict[str, float]:
    """The upper half of the report's Table 5."""
    model_df, model_ss = len(fit.coefficients) - 1, fit.total_ss - fit.sse
    f_value = model_ss / model_df / fit.mse
    return {
        "model_df": model_df,
        "model_ss": model_ss,
        "model_ms": model_ss / model_df,
        "error_df": fit.df,
        "error_ss": fit.sse,
        "error_ms": fit.mse,
        "total_df": model_df + fit.df,
        "total_ss": fit.total_ss,
        "f_value": f_value,
        "p_value": float(stats.f.sf(f_value, model_df, fit.df)),
        "r_squared": model_ss / fit.total_ss,
    }


def coefficient_table(fit: LeastSquares) -> pd.DataFrame:
    """The lower half of the report's Table 5."""
    table = pd.DataFrame({"least_squares": fit.coefficients, "standard_error": fit.standard_errors})
    return table.rename(index=term_name).rename_axis("term")


def diagnose(fit: LeastSquares, rows: pd.DataFrame) -> pd.DataFrame:
    """The rows with their prediction, its interval, and their studentized and jackknife residuals."""
    # A row that alone sets a coefficient has a leverage of 1, and nothing to be judged against.
    free = pd.Series(1 - fit.leverage(fit.design), rows.index).where(lambda share: share > 1e-9)
    studentized = fit.residuals / np.sqrt(fit.mse * free)
    jackknife = studentized * np.sqrt((fit.df - 1) / (fit.df - studentized**2))
    return _judge(rows, fit.predict(fit.design)).assign(studentized=studentized, jackknife=jackknife)


def leave_out(fit: LeastSquares, rows: pd.DataFrame, by: str) -> pd.DataFrame:
    """Each site's (or year's) rows, as predicted from all the others, where those suffice."""
    predictions = []
    for _, held_out in rows.groupby(by):
        design = fit.design.drop(held_out.index)
        if len(design) > design.shape[1] and np.linalg.matrix_rank(design) == design.shape[1]:
            refit = _solve(design, fit.observed.drop(held_out.index))
            predictions.append(refit.predict(fit.design.loc[held_out.index]))
    return _judge(rows, pd.concat(predictions or [fit.predict(fit.design.iloc[:0])]))


def _judge(rows: pd.DataFrame, predictions: pd.DataFrame) -> pd.DataFrame:
    rows = rows.join(predictions, how="inner")
    return rows.assign(covered=rows["density"].between(rows["lower"], rows["upper"]))
