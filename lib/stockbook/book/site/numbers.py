"""Stored values as they stand in a table."""

import math


def number(text: str | float, digits: int = 3) -> str:
    if text == "":
        return "–"
    value = float(f"{float(text):.{digits}g}")
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(value)))) if value else 0
    written = f"{value:,.{decimals}f}".replace("-", "−")
    return written.rstrip("0").rstrip(".") if decimals else written


def beside(text: str, printed: str) -> str:
    """With every digit that `printed` has, and at least three, so that rounding hides no difference."""
    if text == "":
        return "–"
    value = float(text)
    needed = 2 - math.floor(math.log10(abs(value))) if value else 0
    decimals = max(len(number(printed, 10).partition(".")[2]), min(needed, 8))
    return f"{value:,.{decimals}f}".replace("-", "−")
