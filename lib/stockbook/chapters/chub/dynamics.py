"""The year-to-year recursion of Table 1, as one PyTensor operation with its gradient written out.

With `pytensor.scan` in its place the model took several times as long to compile and to evaluate.
"""

import inspect
import zlib
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
import pytensor.tensor as pt
from pytensor.gradient import grad_not_implemented
from pytensor.graph import Apply, Op
from pytensor.link.numba.dispatch.basic import register_funcify_default_op_cache_key

type Array = np.ndarray

TINY = 1e-6


@numba.njit(fastmath=True)
def step_years(
    recruits: Array, marking: Array, survival: Array, growth: Array, yearly_growth: Array, released: Array
) -> Array:
    """T1.13, T1.15 and T1.20: unmarked and marked numbers, by year and length.

    `recruits` starts before the first year of sampling, and `marking` with it. `marking` is the share of
    unmarked fish that get a tag, and `released` a known number that do.
    """
    steps, bins = recruits.shape
    early = steps - len(marking)
    fish = np.zeros((2, steps, bins))
    unmarked, marked = fish[0], fish[1]
    for t in range(steps):
        year = t - early
        for i in range(bins):
            unmarked[t, i] += recruits[t, i]
            if t == steps - 1:
                continue
            new_marks = 0.0
            if year >= 0:
                # tanh leaves known releases as they are, unless they would outnumber the unmarked fish.
                share = marking[year, i] + np.tanh(released[year, i] / (unmarked[t, i] + TINY))
                new_marks = unmarked[t, i] * share
            unmarked_survivors = (unmarked[t, i] - new_marks) * survival[i]
            marked_survivors = (marked[t, i] + new_marks) * survival[i]
            for j in range(bins):
                transition = growth[i, j] + yearly_growth[max(year, 0), i, j]
                unmarked[t + 1, j] += unmarked_survivors * transition
                marked[t + 1, j] += marked_survivors * transition
    return fish


@numba.njit(fastmath=True)
def step_back(
    fish: Array,
    slope: Array,
    marking: Array,
    survival: Array,
    growth: Array,
    yearly_growth: Array,
    released: Array,
) -> tuple[Array, Array, Array, Array]:
    """Carry `slope`, a gradient with respect to `fish`, back to recruits, marking, survival and growth."""
    _, steps, bins = fish.shape
    early = steps - len(marking)
    slope = slope.copy()
    d_marking, d_survival, d_growth = np.zeros(marking.shape), np.zeros(bins), np.zeros((bins, bins))
    for t in range(steps - 2, -1, -1):
        year = t - early
        for i in range(bins):
            share, d_new_marks = 0.0, 0.0
            if year >= 0:
                ratio = released[year, i] / (fish[0, t, i] + TINY)
                known = np.tanh(ratio)
                share = marking[year, i] + known
                d_new_marks = share - (1 - known**2) * ratio * fish[0, t, i] / (fish[0, t, i] + TINY)
            unmarked, marked = fish[0, t, i] * (1 - share), fish[1, t, i] + fish[0, t, i] * share
            d_unmarked, d_marked = 0.0, 0.0
            for j in range(bins):
                transition = growth[i, j] + yearly_growth[max(year, 0), i, j]
                d_unmarked += transition * slope[0, t + 1, j]
                d_marked += transition * slope[1, t + 1, j]
                d_growth[i, j] += survival[i] * (unmarked * slope[0, t + 1, j] + marked * slope[1, t + 1, j])
            d_survival[i] += unmarked * d_unmarked + marked * d_marked
            d_tagging = survival[i] * (d_marked - d_unmarked)
            slope[0, t, i] += survival[i] * d_unmarked + d_tagging * d_new_marks
            slope[1, t, i] += survival[i] * d_marked
            if year >= 0:
                d_marking[year, i] = d_tagging * fish[0, t, i]
    return slope[0], d_marking, d_survival, d_growth


class Project(Op):
    __props__ = ()

    def make_node(self, *inputs: Any) -> Apply:
        return Apply(self, [pt.as_tensor(value) for value in inputs], [pt.dtensor3()])

    def perform(self, node: Apply, inputs: Any, outputs: Any) -> None:
        outputs[0][0] = step_years(*inputs)

    def pullback(self, inputs: Any, outputs: Any, cotangents: Any) -> list[Any]:
        slopes = ProjectBack()(outputs[0], cotangents[0], *inputs[1:])
        return [*slopes, *(grad_not_implemented(self, i, inputs[i]) for i in (4, 5))]


class ProjectBack(Op):
    __props__ = ()

    def make_node(self, *inputs: Any) -> Apply:
        return Apply(self, list(inputs), [pt.dmatrix(), pt.dmatrix(), pt.dvector(), pt.dmatrix()])

    def perform(self, node: Apply, inputs: Any, outputs: Any) -> None:
        for output, value in zip(outputs, step_back(*inputs), strict=True):
            output[0] = value


@register_funcify_default_op_cache_key(Project)
@register_funcify_default_op_cache_key(ProjectBack)
def _kernel(op: Op, **_: Any) -> tuple[Callable[..., Any], int]:
    kernel = step_years if isinstance(op, Project) else step_back
    # The checksum keeps PyTensor from serving an older version from its cache.
    return kernel, zlib.crc32(f"{inspect.getsource(kernel.py_func)}{TINY}".encode())


project = Project()
