"""Petersen's estimate of a closed population from one marking and one recapture sample."""

import math
from dataclasses import dataclass

from scipy import optimize, special


@dataclass(frozen=True)
class Estimate:
    """A population size, its large-sample standard error and a confidence interval."""

    estimate: float
    standard_error: float
    lower: float
    upper: float


def normal_quantile(confidence: float) -> float:
    """Half the width, in standard deviations, of a central normal interval."""
    if not 0 < confidence < 1:
        raise ValueError(f"confidence must lie between 0 and 1, such as 0.95, not {confidence}")
    return float(special.ndtri((1 + confidence) / 2))


def petersen(
    marked: float, caught: float, recaptured: float, *, chapman: bool = False, confidence: float = 0.95
) -> Estimate:
    """Estimate abundance as marked × caught / recaptured, where `caught` includes the recaptures.

    Counts may be fractional, as marks are after an allowance for tag loss. `chapman` applies the
    small-sample correction. The interval is the hypergeometric likelihood's, with or without it.
    """
    for name, count in {"marked": marked, "caught": caught, "recaptured": recaptured}.items():
        if not (math.isfinite(count) and count >= 0):
            raise ValueError(f"{name} must be a count of zero or more, not {count}")
    marked, caught, recaptured = float(marked), float(caught), float(recaptured)
    if recaptured > marked:
        raise ValueError(f"more fish were recaptured ({recaptured:g}) than marked ({marked:g})")
    if recaptured > caught:
        raise ValueError(
            f"more fish were recaptured ({recaptured:g}) than caught ({caught:g}); "
            "the catch must include the recaptures"
        )
    if marked == 0 or caught == 0:
        raise ValueError(f"no fish were {'marked' if marked == 0 else 'caught'}, so there is no estimate")
    if recaptured == 0 and not chapman:
        raise ValueError("there are no recaptures, so the estimate is infinite; chapman=True gives a floor")

    seen_once = (marked - recaptured) * (caught - recaptured)
    if chapman:
        product = (marked + 1) * (caught + 1)
        estimate = product / (recaptured + 1) - 1
        variance = product * seen_once / ((recaptured + 1) ** 2 * (recaptured + 2))
    else:
        estimate = marked * caught / recaptured
        variance = marked * caught * seen_once / recaptured**3
    lower, upper = _likelihood_interval(marked, caught, recaptured, normal_quantile(confidence) ** 2 / 2)
    return Estimate(estimate, math.sqrt(variance), min(lower, estimate), max(upper, estimate))


def _likelihood_interval(marked: float, caught: float, recaptured: float, drop: float) -> tuple[float, float]:
    """The population sizes whose log likelihood is within `drop` of the greatest."""
    seen = marked + caught - recaptured

    def log_choose(total: float, chosen: float) -> float:
        # betaln keeps its precision where a difference of log gammas would cancel.
        return -math.log1p(total) - special.betaln(total - chosen + 1, chosen + 1)

    def log_likelihood(unseen: float) -> float:
        size = seen + unseen
        return log_choose(size - marked, caught - recaptured) - log_choose(size, caught)

    # With no recaptures the likelihood rises for ever, towards 1.
    best = max(marked * caught / recaptured - seen, 0.0) if recaptured else math.inf
    cutoff = (log_likelihood(best) if recaptured else 0.0) - drop

    def height(unseen: float) -> float:
        return log_likelihood(unseen) - cutoff

    far = best + seen if recaptured else seen
    while (height(far) > 0) == bool(recaptured):
        far *= 2
        if far > 1e15 * seen:
            break
    lower = 0.0 if height(0) >= 0 else optimize.brentq(height, 0, min(best, far))
    upper = optimize.brentq(height, best, far) if recaptured and height(far) <= 0 else math.inf
    return seen + lower, seen + upper
