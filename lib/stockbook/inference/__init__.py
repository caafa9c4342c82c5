"""Compile once, sample, refit; and the one check that every fit must pass."""

from stockbook.inference.check import Diagnostics, FitError, diagnose
from stockbook.inference.sampling import (
    FITS,
    Attempt,
    checked_fit,
    compile_model,
    draws_of,
    sample,
    side_by_side,
)

__all__ = [
    "FITS",
    "Attempt",
    "Diagnostics",
    "FitError",
    "checked_fit",
    "compile_model",
    "diagnose",
    "draws_of",
    "sample",
    "side_by_side",
]
