"""Names as a reader sees them, and as `results.csv` keys them."""

import re
from collections.abc import Iterable

import pandas as pd

from stockbook.report.prose import listing, percent

NAMES = {
    "line": "Calibration line",
    "site_and_year": "Site and year effects",
    "count": "Count model",
    "as_published": "As published",
    "as_described": "As described",
    "zippin": "Zippin",
    "carle_strub": "Carle-Strub",
}
HEADINGS = {
    "number": "Model",
    "parameters": "K",
    "residual_df": "DF",
    "sse": "SSE",
    "aic": "AIC",
    "delta_aic": "ΔAIC",
    "r_squared": "R²",
    "model_ss": "Model SS",
    "model_df": "Model DF",
    "error_ss": "Error SS",
    "error_df": "Error DF",
    "f_value": "F",
    "elpd": "ELPD",
    "se": "SE of difference",
    "pareto_k": "Largest Pareto k",
    "mcse": "Monte Carlo error",
    "cpue": "CPUE",
    "lowest": "Lowest CPUE",
    "highest": "Highest CPUE",
    "estimate": "Median",
    "lower": "Lower 95%",
    "upper": "Upper 95%",
    "coverage_50": "In 50% interval",
    "coverage_95": "In 95% interval",
    "rmse": "RMSE",
    "removal_method": "Method",
    "removal_standard_error": "Standard error",
    "removal_lower": "Lower 95%",
    "removal_upper": "Upper 95%",
}
FORMATS = {
    **dict.fromkeys(("SSE", "R²", "Model SS", "Error SS", "F", "Largest Pareto k"), ".2f"),
    **dict.fromkeys(("AIC", "ΔAIC", "ELPD", "Difference", "SE of difference", "Span"), ".1f"),
    **dict.fromkeys(("CPUE", "Lowest CPUE", "Highest CPUE", "Removal estimate"), ",.1f"),
    **dict.fromkeys(("Median", "Mean", "Lower 95%", "Upper 95%", "As published", "As described"), ",.1f"),
    **dict.fromkeys(("Least squares", "Posterior median", "Standard error", "RMSE"), ".3f"),
    **dict.fromkeys(("In 50% interval", "In 95% interval"), ".0%"),
    **dict.fromkeys(("Model DF", "Error DF"), ",.0f"),
    "Monte Carlo error": ".4f",
    "Change": "+.0%",
}


def headed(frame: pd.DataFrame, columns: str = "", **headings: str) -> pd.DataFrame:
    """The frame for a page: its named index as columns, only `columns` if given, under plain headings."""
    frame = frame.reset_index(drop=not any(frame.index.names))
    frame = frame[columns.split()] if columns else frame
    frame = frame.replace({"model": NAMES, "removal_method": NAMES})
    known = HEADINGS | headings
    return frame.rename(columns=lambda name: known.get(name, name.replace("_", " ").capitalize()))


def term_name(term: str) -> str:
    """`log_cpue:age[fry]:electrofisher[11A]` as `slope_fry_11A`, and `age[parr]` as `parr`."""
    kind = ["slope"] if term.startswith("log_cpue") else []
    return "_".join(kind + re.findall(r"\[(.*?)\](?=:|$)", term)) or "intercept"


def model_list(numbers: Iterable[int]) -> str:
    """As in "models 3, 9 and 10"."""
    numbers = list(numbers)
    return f"model{'s' if len(numbers) > 1 else ''} {listing(numbers)}"


def percent_range(changes: pd.Series) -> str:
    """As in "+21% to +33%", or one figure if the ends round alike."""
    return " to ".join(dict.fromkeys(percent(end, signed=True) for end in (changes.min(), changes.max())))
