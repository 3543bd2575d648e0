"""Compiled descent on a smooth maximum of the sampled pattern."""

import math
from typing import NamedTuple

import numpy as np

from workbench import Floats
from workbench_optimizers._sampling.directions import Directions
from workbench_optimizers._sampling.field import OPEN, compiled, field, gates, pull_back
from workbench_optimizers.minimax.chart import Map

_NEGLIGIBLE = 1e-7  # a direction with less pull than this is left out of the gradient
_LONGEST_STEP = 1.5  # radians
_SHALLOWEST = 0.1  # a ceiling on the main beam must push as hard as one on the sidelobes
_TRIALS = 20


class Smoothing(NamedTuple):
    """How closely the smooth cost follows the true one."""

    squarings: int
    """The maximum is replaced by the p-norm with p = 2^squarings."""
    least_fall: float
    """See `gates`."""
    ceiling_stiffness: float
    limit_stiffness: float
    """The weights of squared excesses over the mask, and over the limits of the variables."""
    deepest: float
    """An excess is relative to its ceiling, or to this level if the ceiling lies deeper."""
    tolerance: float
    """A descent ends when steps gain less than this, in nepers."""


@compiled
def _level_cost(level: Floats, watched: Directions, smoothing: Smoothing) -> tuple[float, Floats]:
    """The log of the aimed levels' p-norm plus the mask's penalty, and its slope by each level."""
    gate, source = gates(level, watched.parent, smoothing.least_fall)
    counted, power = level * gate, 2.0**smoothing.squarings
    pull, top = counted * watched.aimed, 1e-30
    for k in range(len(level)):
        top = max(top, pull[k])
    faint = top * math.exp(-40 / power)  # cut off, since subnormal powers are slow
    for k in range(len(level)):
        pull[k] = pull[k] / top if pull[k] > faint else 0.0
    for _ in range(smoothing.squarings):
        for k in range(len(level)):
            pull[k] *= pull[k]
    total = max(pull.sum(), 1e-30)
    norm = top * total ** (1 / power)
    floored = norm**2 + (0.01 / power) ** 2  # the log of a perfect null has no bottom
    cost, share = 0.5 * math.log(floored), norm**2 / floored / total
    for k in range(len(level)):
        excess = max(counted[k] - watched.ceiling[k], 0.0)
        scale = min(max(watched.ceiling[k], smoothing.deepest), _SHALLOWEST)
        force = smoothing.ceiling_stiffness * excess / scale**2
        cost += force * excess
        pull[k] = share * pull[k] / (counted[k] + 1e-30) + 2 * force
    by_level = pull * gate
    for k in range(len(level)):
        at = source[k]
        if at >= 0:
            by_gate, own = pull[k] * level[k], max(level[at] * (1 - level[at]), 1e-9)
            rate = by_gate / (smoothing.least_fall * own)
            by_level[at] += rate - by_gate * (gate[k] - 1) * (1 - 2 * level[at]) / own
            by_level[watched.parent[at]] -= rate
    return cost, by_level


@compiled
def _pattern_cost(
    elements: Floats, mirrored: bool, watched: Directions, smoothing: Smoothing
) -> tuple[float, Floats]:
    """The smooth cost of (4, N) elements, and its slopes by them."""
    real, imag = field(elements, mirrored, watched.u, watched.v)
    beam_real, beam_imag = field(elements, mirrored, np.zeros(1), np.zeros(1))
    beam_power = beam_real[0] ** 2 + beam_imag[0] ** 2 + 1e-30
    level = watched.gain * np.sqrt((real * real + imag * imag + 1e-30) / beam_power)
    cost, by_level = _level_cost(level, watched, smoothing)
    strong = np.zeros((4, len(level) + 32))
    count, by_beam = 0, 0.0
    for k in range(len(level)):
        pull = by_level[k] * level[k]
        if abs(pull) > _NEGLIGIBLE:
            by_beam -= pull / beam_power
            pull /= real[k] ** 2 + imag[k] ** 2 + 1e-30
            strong[0, count], strong[1, count] = watched.u[k], watched.v[k]
            strong[2, count], strong[3, count] = pull * real[k], pull * imag[k]
            count += 1
    strong[2, count], strong[3, count] = by_beam * beam_real[0], by_beam * beam_imag[0]
    count = (count // 16 + 1) * 16  # whole vectors are faster than a remainder
    u, v, by_real, by_imag = strong[0], strong[1], strong[2], strong[3]
    return cost, pull_back(elements, u[:count], v[:count], by_real[:count], by_imag[:count])


@compiled
def smooth_cost(
    z: Floats, chart: Map, watched: Directions, smoothing: Smoothing
) -> tuple[float, Floats]:
    """The smooth cost at scaled variables, which may stray beyond their limits; its gradient."""
    elements = chart.base.copy()
    flat = elements.reshape(-1)
    for entry in range(len(chart.row)):
        flat[chart.row[entry]] += chart.slope[entry] * z[chart.column[entry]]
    cost, slopes = _pattern_cost(elements, chart.mirrored, watched, smoothing)
    flat, gradient, stiffness = slopes.reshape(-1), np.zeros(len(z)), smoothing.limit_stiffness
    for entry in range(len(chart.row)):
        gradient[chart.column[entry]] += chart.slope[entry] * flat[chart.row[entry]]
    for i in range(len(z)):
        excess = z[i] - min(max(z[i], chart.lower[i]), chart.upper[i])
        cost += stiffness * excess**2
        gradient[i] += 2 * stiffness * excess
    for i in chart.ascending:
        excess = max(z[i] - z[i + 1], 0.0)
        cost += stiffness * excess**2
        gradient[i] += 2 * stiffness * excess
        gradient[i + 1] -= 2 * stiffness * excess
    return cost, gradient


@compiled
def _dot(first: Floats, second: Floats) -> float:
    total = 0.0
    for i in range(len(first)):
        total += first[i] * second[i]
    return total


@compiled
def _times(matrix: Floats, vector: Floats) -> Floats:
    product = np.empty(len(vector))
    for i in range(len(vector)):
        product[i] = _dot(matrix[i], vector)
    return product


@compiled
def _learn_curvature(inverse: Floats, step: Floats, change: Floats) -> None:
    """The BFGS update of the inverse Hessian, skipped where the cost curves downward."""
    curvature = _dot(step, change)
    if curvature > 1e-14:
        image = _times(inverse, change)
        stretch = 1 + _dot(change, image) / curvature
        for i in range(len(step)):
            first, second = (stretch * step[i] - image[i]) / curvature, step[i] / curvature
            for j in range(len(step)):
                inverse[i, j] += first * step[j] - second * image[j]


@compiled
def descend(
    z: Floats, inverse: Floats, chart: Map, watched: Directions, smoothing: Smoothing, most: int
) -> tuple[Floats, float, int]:
    """BFGS from z with an inverse Hessian that it updates in place.

    Returns the end point, its cost, and the costs computed: `most` or more if it has not settled.
    """
    cost, gradient = smooth_cost(z, chart, watched, smoothing)
    spent, idle = 1, 0
    while spent < most and idle < 3:
        heading = -_times(inverse, gradient)
        slope, longest = _dot(gradient, heading), _LONGEST_STEP / (np.abs(heading).max() + 1e-30)
        if slope > -1e-14:
            break
        # The weak Wolfe conditions, which let BFGS cope with corners too.
        short, long, length = 0.0, 0.0, min(1.0, longest)
        for _ in range(_TRIALS):
            step = length * heading
            new_cost, new_gradient = smooth_cost(z + step, chart, watched, smoothing)
            spent += 1
            if new_cost > cost + 1e-4 * length * slope:
                long, least = length, length * slope / (2 * (length * slope + cost - new_cost))
                length = (short + long) / 2 if short else long * max(0.1, least)
            elif length < longest and _dot(new_gradient, heading) < 0.9 * slope:
                short, length = length, (length + long) / 2 if long else min(3 * length, longest)
            else:
                break
        if not new_cost < cost:
            break
        _learn_curvature(inverse, step, new_gradient - gradient)
        idle = idle + 1 if cost - new_cost < smoothing.tolerance else 0
        z, cost, gradient = z + step, new_cost, new_gradient
    return z, cost, spent


def warm_up() -> None:
    """Compile the kernels, or load them from disk, by a descent on one element."""
    one, index, elements = np.ones(1), np.zeros(1, np.int64), np.ones((4, 1))
    chart = Map(elements, index, index, one, False, one, one, index[:0])
    watched = Directions(one, one, one, one, one, index + OPEN)
    descend(one, np.eye(1), chart, watched, Smoothing(1, 1.0, 1.0, 1.0, 1.0, 1.0), 1)
    field(elements, False, one, one)
    gates(one, watched.parent, 1.0)
