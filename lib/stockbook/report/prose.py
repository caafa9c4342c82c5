"""Numbers and names as they stand in a sentence."""

import math
import re
from collections.abc import Iterable


def about(value: float, digits: int = 2) -> str:
    """Rounded to significant digits, never in exponent form: 45,000 or 0.0027."""
    if not math.isfinite(value):
        raise ValueError(f"A sentence was about to print {value}.")
    rounded = float(f"{value:.{digits}g}")
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(rounded)))) if rounded else 0
    return f"{rounded + 0:,.{decimals}f}".replace("-", "−")


def percent(fraction: float, decimals: int = 0, *, signed: bool = False) -> str:
    if not math.isfinite(fraction):
        raise ValueError(f"A sentence was about to print {fraction}%.")
    value = round(100 * float(fraction), decimals) + 0
    return f"{value:{'+' if signed and value else ''},.{decimals}f}%".replace("-", "−")


def with_interval(estimate: float, lower: float, upper: float, unit: str = "", digits: int = 2) -> str:
    """As in "45,000 spawners (95% interval 15,000 to 130,000)"."""
    value = f"{about(estimate, digits)} {unit}".strip()
    return f"{value} (95% interval {about(lower, digits)} to {about(upper, digits)})"


def plural(count: int, noun: str, nouns: str = "") -> str:
    return f"{count:,} {noun if count == 1 else nouns or noun + 's'}"


def plain(text: object) -> str:
    """A user's text, made safe to stand in the Markdown of `say`."""
    return re.sub(r"([\\`*_\[\]<>&#|~!$])", r"\\\1", " ".join(str(text).split()))


def listing(items: Iterable[object], last: str = "and") -> str:
    """As in "1994, 1996 and 2006", made safe for `say`."""
    words = [plain(item) for item in items]
    if len(words) < 2:
        return words[0] if words else "none"
    return f"{', '.join(words[:-1])} {last} {words[-1]}"
