"""Schaefer's and Darroch's estimates for fish tagged in several strata and recovered in several.

Everywhere, rows of `recaptures` are tagging strata, columns are recovery strata, and `caught`
includes the recaptures. Messages count strata from 1.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from stockbook.estimators.two_sample import Estimate, normal_quantile

type Array = NDArray[np.float64]


class Strata(NamedTuple):
    """A stratified experiment, in the order in which the estimators take it."""

    marked: Array
    caught: Array
    recaptures: Array


@dataclass(frozen=True)
class StratifiedEstimate(Estimate):
    """The total, and its parts in each recovery stratum (or each tagging stratum, as `strata` says)."""

    by_stratum: tuple[float, ...]
    strata: Literal["recovery", "tagging"]


def schaefer_by_stratum(marked: Array, caught: Array, recaptures: Array) -> Array:
    """Schaefer's estimate in each recovery stratum, for many replicates at once along leading axes.

    Nothing is checked. A replicate in which a stratum has fish but no recaptures gives NaN.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        tags_per_recapture = np.where(marked == 0, 0, marked / recaptures.sum(axis=-1))
        catch_per_recapture = np.where(caught == 0, 0, caught / recaptures.sum(axis=-2))
        fish = (recaptures * tags_per_recapture[..., None]).sum(axis=-2) * catch_per_recapture
    return np.where(np.isfinite(fish).all(axis=-1, keepdims=True), fish, np.nan)


def darroch_by_stratum(marked: Array, caught: Array, recaptures: Array) -> Array:
    """Darroch's estimate in each recovery stratum, for many replicates at once along leading axes.

    Nothing is checked. A singular matrix gives NaN; a result below the catch is returned as it is.
    """
    return caught * _inverse_capture_probability(marked, recaptures)


def _inverse_capture_probability(marked: Array, recaptures: Array) -> Array:
    """Solve recaptures · w = marked; by least squares, weighted by 1 / marked, if there are spare rows."""
    rows, columns = recaptures.shape[-2:]
    if rows > columns:
        weighted = np.swapaxes(recaptures / marked[..., None], -1, -2)
        recaptures, marked = weighted @ recaptures, recaptures.sum(axis=-2)
    singular = np.asarray(np.linalg.matrix_rank(recaptures) < columns)
    solvable = np.where(singular[..., None, None], np.eye(columns), recaptures)
    return np.where(singular[..., None], np.nan, np.linalg.solve(solvable, marked[..., None])[..., 0])


def schaefer(
    marked: ArrayLike, caught: ArrayLike, recaptures: ArrayLike, *, confidence: float = 0.95
) -> StratifiedEstimate:
    """Schaefer's estimate: consistent if either tagging or recapture rates are the same in all strata."""
    data = _checked(marked, caught, recaptures)
    _require_recaptures(data.marked, data.recaptures, "tagging")
    _require_recaptures(data.caught, data.recaptures.T, "recovery")
    return _with_uncertainty(schaefer_by_stratum, data, "recovery", confidence)


def darroch(
    marked: ArrayLike, caught: ArrayLike, recaptures: ArrayLike, *, confidence: float = 0.95
) -> StratifiedEstimate:
    """Darroch's estimate, which lets tagging and recapture rates both differ between strata.

    A matrix that is not square is solved by least squares. With fewer tagging than recovery strata,
    only the numbers in the tagging strata can be estimated, and `by_stratum` holds those.
    """
    data = _checked(marked, caught, recaptures)
    strata: Literal["recovery", "tagging"] = "recovery"
    other = "tagging"
    if len(data.marked) < len(data.caught):
        # The model is symmetric in its two samples.
        data, strata, other = Strata(data.caught, data.marked, data.recaptures.T), "tagging", "recovery"
    if (data.marked == 0).any():
        raise ValueError(
            f"{other} stratum {np.argmin(data.marked) + 1} has no fish, which makes the recapture matrix "
            "singular; pool it with a neighbour"
        )
    inverse = _inverse_capture_probability(data.marked, data.recaptures)
    if np.isnan(inverse).any():
        raise ValueError(
            "the recapture matrix is singular: a stratum has no recaptures, or its recaptures are "
            "proportional to those of others; pool strata"
        )
    if inverse.min() < 1 - 1e-9:
        implied = f"{1 / inverse.min():.3g}" if inverse.min() else "infinity"
        raise ValueError(
            f"the solution implies a capture probability of {implied} in {strata} stratum "
            f"{inverse.argmin() + 1}, which is outside 0 to 1; pool strata"
        )
    return _with_uncertainty(darroch_by_stratum, data, strata, confidence)


def pool(
    marked: ArrayLike,
    caught: ArrayLike,
    recaptures: ArrayLike,
    *,
    tagging: Sequence[Sequence[int]] | None = None,
    recovery: Sequence[Sequence[int]] | None = None,
) -> Strata:
    """Merge strata, given as groups of indices: `darroch(*pool(m, c, r, tagging=[[0, 1], [2]]))`."""
    data = _checked(marked, caught, recaptures)
    rows = _membership(tagging, len(data.marked), "tagging")
    columns = _membership(recovery, len(data.caught), "recovery")
    return Strata(rows @ data.marked, columns @ data.caught, rows @ data.recaptures @ columns.T)


def _membership(groups: Sequence[Sequence[int]] | None, size: int, kind: str) -> Array:
    if groups is None:
        return np.eye(size)
    if sorted(i for group in groups for i in group) != list(range(size)) or min(map(len, groups)) == 0:
        raise ValueError(
            f"the {kind} groups must use each index from 0 to {size - 1} once, and none be empty"
        )
    return np.array([np.isin(np.arange(size), group) for group in groups], dtype=float)


def _checked(marked: ArrayLike, caught: ArrayLike, recaptures: ArrayLike) -> Strata:
    try:
        data = Strata(*(np.asarray(counts, dtype=float) for counts in (marked, caught, recaptures)))
    except (TypeError, ValueError) as error:
        raise ValueError("counts must be numbers, and the rows of recaptures equally long") from error
    if data.marked.ndim != 1 or data.caught.ndim != 1:
        raise ValueError("marked and caught must each list one count for each stratum")
    if data.recaptures.shape != (len(data.marked), len(data.caught)):
        raise ValueError(
            f"recaptures needs a row for each of {len(data.marked)} tagging strata and a column for each "
            f"of {len(data.caught)} recovery strata, but its shape is {data.recaptures.shape}"
        )
    for name, counts in data._asdict().items():
        if not (np.isfinite(counts) & (counts >= 0)).all():
            raise ValueError(f"{name} must hold counts of zero or more, with none missing")
    if (excess := data.recaptures.sum(axis=1) > data.marked).any():
        raise ValueError(f"tagging stratum {excess.argmax() + 1} has more recaptures than fish marked")
    if (excess := data.recaptures.sum(axis=0) > data.caught).any():
        raise ValueError(
            f"recovery stratum {excess.argmax() + 1} has more recaptures than fish caught; "
            "the catch must include the recaptures"
        )
    if not data.recaptures.any():
        raise ValueError("there are no recaptures, so the matrix is singular and there is no estimate")
    return data


def _require_recaptures(fish: Array, recaptures: Array, kind: str) -> None:
    if (empty := (fish > 0) & (recaptures.sum(axis=1) == 0)).any():
        raise ValueError(f"{kind} stratum {empty.argmax() + 1} has no recaptures; pool it with a neighbour")


def _with_uncertainty(
    by_stratum: Callable[[Array, Array, Array], Array],
    data: Strata,
    strata: Literal["recovery", "tagging"],
    confidence: float,
) -> StratifiedEstimate:
    """Add the delta-method standard error, and an interval that is log-normal in the fish never seen.

    Fish with each capture history are independent Poisson counts n, so the variance of the error is
    Σ n·(∂N/∂n)² − N. With one stratum this is the usual variance of Petersen's estimate.
    """
    marked, caught, recaptures = data
    rows, columns = recaptures.shape
    histories = np.concatenate(
        [marked - recaptures.sum(axis=1), caught - recaptures.sum(axis=0), recaptures.ravel()]
    )

    def total(counts: Array) -> float:
        both = counts[rows + columns :].reshape(rows, columns)
        only_marked, only_caught = counts[:rows], counts[rows : rows + columns]
        return by_stratum(only_marked + both.sum(axis=1), only_caught + both.sum(axis=0), both).sum()

    parts = by_stratum(*data)
    estimate = float(parts.sum())
    variance = -estimate
    for cell in np.flatnonzero(histories):
        step = np.zeros_like(histories)
        step[cell] = 1e-6 * histories[cell]
        slope = (total(histories + step) - total(histories - step)) / (2 * step[cell])
        variance += histories[cell] * slope**2
    error = math.sqrt(max(variance, 0))

    unseen = max(estimate - float(histories.sum()), 0)
    z = normal_quantile(confidence)
    factor = math.exp(z * math.sqrt(math.log1p((error / unseen) ** 2))) if unseen else 1.0
    lower, upper = estimate - unseen + unseen / factor, estimate - unseen + unseen * factor
    return StratifiedEstimate(estimate, error, lower, upper, tuple(parts.tolist()), strata)
