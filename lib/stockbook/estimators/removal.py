"""Population size from the catches of successive removal passes in a closed site.

Both estimators assume that no fish enters or leaves, and that every fish has the same chance of
capture on every pass.
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

Method = Literal["zippin", "carle_strub"]


@dataclass(frozen=True)
class RemovalEstimate:
    """The number of fish present before the first pass, with an interval that respects the catch.

    When no fish was caught the estimate is 0, but nothing is known of the chance of capture:
    `capture_probability` and `standard_error` are NaN and `upper` is infinite. `note` explains
    that and every other case in which the numbers need care.
    """

    estimate: float
    standard_error: float
    lower: float
    upper: float
    capture_probability: float
    method: Method
    note: str = ""


@dataclass(frozen=True)
class _Passes:
    """All that the likelihood needs to know of the catches."""

    count: int
    caught: int
    escapes: int  # passes that the caught fish survived before their capture, summed over fish

    @property
    def decline(self) -> bool:
        # Equal catches put the average capture at the middle pass.
        return 2 * self.escapes < (self.count - 1) * self.caught

    def misses(self, population: float) -> float:
        return self.escapes + self.count * (population - self.caught)


def zippin(catches: ArrayLike, *, level: float = 0.95) -> RemovalEstimate:
    """Zippin's (1956) estimate, which maximizes the likelihood conditional on the total catch.

    Raises ValueError if the catches do not decline, for then the estimate is infinite.
    """
    passes = _summarize(catches, level)
    if passes.caught and not passes.decline:
        raise ValueError(
            "The catches do not decline from pass to pass, so Zippin's estimate is infinite. "
            "Fish another pass, or use carle_strub."
        )
    if passes.escapes == 0:
        return _describe(passes, passes.caught, 1.0, "zippin", level)

    earlier = np.arange(passes.count)

    def excess_escapes(escape: float) -> float:
        return float(np.average(earlier, weights=escape**earlier)) - passes.escapes / passes.caught

    escape = optimize.brentq(excess_escapes, 0.0, 1.0, xtol=1e-15)
    population = passes.caught / (1 - escape**passes.count)
    return _describe(passes, population, 1 - escape, "zippin", level)


def carle_strub(catches: ArrayLike, *, level: float = 0.95) -> RemovalEstimate:
    """Carle and Strub's (1978) estimate, which is a whole number and finite for any catches.

    It maximizes the likelihood averaged over a uniform prior on the chance of capture.
    """
    passes = _summarize(catches, level)

    def one_more_is_likelier(population: int) -> bool:
        # In whole numbers, since the ratio is within rounding of 1 over a wide range.
        misses = int(passes.misses(population))
        steps = range(1, passes.count + 1)
        gain = (population + 1) * math.prod(misses + step for step in steps)
        loss = (population + 1 - passes.caught) * math.prod(
            misses + passes.caught + 1 + step for step in steps
        )
        return gain > loss

    low = high = passes.caught
    while one_more_is_likelier(high):
        low, high = high + 1, 2 * high
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if one_more_is_likelier(middle) else (low, middle)
    capture = passes.caught / (passes.caught + passes.misses(low)) if low else math.nan
    return _describe(passes, low, capture, "carle_strub", level)


def removal_estimate(catches: ArrayLike, *, level: float = 0.95) -> RemovalEstimate:
    """Zippin's estimate where it exists, and Carle and Strub's where it does not."""
    passes = _summarize(catches, level)
    estimator = zippin if passes.decline or not passes.caught else carle_strub
    return estimator(catches, level=level)


def _summarize(catches: ArrayLike, level: float) -> _Passes:
    if not 0 < level < 1:
        raise ValueError(f"The level must lie between 0 and 1, as 0.95 does; got {level}.")
    try:
        counts = np.asarray(catches, dtype=float)
    except (TypeError, ValueError):
        raise ValueError(f"Catches must be numbers, one for each pass; got {catches!r}.") from None
    if counts.ndim != 1 or counts.size < 2:
        raise ValueError("A removal estimate needs a list of the catches of at least two passes.")
    for number, count in enumerate(counts, start=1):
        if math.isnan(count):
            raise ValueError(f"The catch of pass {number} is missing. Enter 0 if it took no fish.")
        if count < 0 or not count.is_integer():
            raise ValueError(
                f"The catch of pass {number} is {count:g}; it must be a whole number, 0 or more."
            )
    whole = [int(count) for count in counts]
    return _Passes(len(whole), sum(whole), sum(i * count for i, count in enumerate(whole)))


def _describe(
    passes: _Passes, population: float, capture: float, method: Method, level: float
) -> RemovalEstimate:
    if passes.caught == 0:
        note = "No fish was caught, so the chance of capture and the upper limit are unknown."
        return RemovalEstimate(0.0, math.nan, 0.0, math.inf, math.nan, method, note)
    lower, upper = _profile_interval(passes, level)
    note = ""
    if not passes.decline:
        note = "The catches do not decline: the estimate rests on the prior and has no upper limit."
    elif math.isinf(upper):
        note = "The catches decline too little to set an upper limit."
    return RemovalEstimate(
        estimate=float(population),
        standard_error=_standard_error(passes.count, population, capture),
        lower=float(min(lower, population)),
        upper=float(max(upper, population)),
        capture_probability=capture,
        method=method,
        note=note,
    )


def _standard_error(count: int, population: float, capture: float) -> float:
    """Zippin's large-sample formula, rearranged so that it holds its digits as capture nears 0."""
    escape = 1 - capture
    if escape == 0:
        return 0.0
    earlier = np.arange(count)
    weights = escape**earlier
    # (1 - q^k)^2 - (kp)^2 q^(k-1) = (p * sum(q^i))^2 * var(i) * p^2 / q, with i weighted by q^i.
    spread = np.average((earlier - np.average(earlier, weights=weights)) ** 2, weights=weights)
    share_caught = capture * weights.sum()
    return math.sqrt(population * escape ** (count + 1) / (share_caught * spread * capture**2))


def _profile_interval(passes: _Passes, level: float) -> tuple[float, float]:
    """The populations that a likelihood-ratio test does not reject.

    The usual estimate plus or minus two standard errors can fall below the catch, and misses high
    populations far too often, because the likelihood has a long right tail.
    """
    caught = passes.caught

    def log_likelihood(log_uncaught: float) -> float:
        uncaught = math.expm1(log_uncaught)
        misses = passes.misses(caught + uncaught)
        capture = caught / (caught + misses)
        orderings = special.gammaln(caught) - special.betaln(uncaught + 1, caught)
        return float(orderings + caught * math.log(capture) + special.xlog1py(misses, -capture))

    # A population ten thousand times the catch stands for one without limit.
    far = math.log(1e4 * caught)
    peak = optimize.minimize_scalar(lambda x: -log_likelihood(x), bounds=(0, far)).x
    floor = log_likelihood(peak) - special.ndtri((1 + level) / 2) ** 2 / 2

    def limit(end: float, otherwise: float) -> float:
        if log_likelihood(end) >= floor:
            return otherwise
        return caught + math.expm1(optimize.brentq(lambda x: log_likelihood(x) - floor, peak, end))

    return limit(0.0, caught), limit(far, math.inf)
