"""One step of the polish: a quadratic program on the field, taken as linear in the step."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import nnls

from workbench import Floats
from workbench_optimizers._sampling.directions import Directions
from workbench_optimizers._sampling.field import NO_CEILING, field
from workbench_optimizers.minimax.chart import Chart

# The phase in a deep null can swing anywhere within a step, so a polygon bounds the field there.
_SIDES = np.exp(1j * np.array([0.05, -0.05, 0.2, -0.2, 0.6, -0.6, 1.3, -1.3, 2.2, -2.2, np.pi]))
_DEEP = 0.03
_OVERRUN_COST = 100.0  # against a gain of the same share


class Step(NamedTuple):
    """A move of the scaled variables, and what the linear model says of it."""

    move: Floats
    aimed: float
    """The objective, as a linear level."""
    over: float
    """The highest ratio of a level to its ceiling."""
    price: float
    """The dB of objective that a dB more room under the mask would buy."""


def levels(chart: Chart, z: Floats, where: Directions) -> Floats:
    """(k,) linear levels."""
    u, v = np.r_[0.0, where.u], np.r_[0.0, where.v]
    size = np.hypot(*field(chart.elements(z), chart.map.mirrored, u, v))
    return np.asarray(size[1:] * where.gain / max(size[0], 1e-30))


def linearised(chart: Chart, z: Floats, where: Directions) -> np.ndarray:
    """(k, 1 + d) each level, then its slopes; their imaginary parts turn the field's phase."""
    x, y, amplitude, phase = chart.elements(z)
    u, v = np.r_[0.0, where.u][:, None], np.r_[0.0, where.v][:, None]
    phasors = np.exp(2j * np.pi * (u * x + v * y + phase))
    turning = 2j * np.pi * amplitude * phasors
    slopes = np.zeros((len(u), len(z)), np.complex128)
    for rate, by in zip((u * turning, v * turning, phasors, turning), chart.matrix, strict=True):
        if by.any():
            slopes += rate @ by
    table = np.column_stack([phasors @ amplitude, slopes])
    table = (table.real if chart.map.mirrored else table) / (abs(table[0, 0]) or 1.0)
    table = table * np.exp(-1j * np.angle(table[:, :1]))
    table[1:, 1:] -= table[1:, :1] * table[0, 1:]  # levels are relative to the beam's field
    return np.asarray(table[1:] * where.gain[:, None])


def best_step(
    chart: Chart, z: Floats, where: Directions, aimed: float, kept: Floats, damping: float | None
) -> Step | None:
    """The step that lowers the aimed levels most, less `damping` × half its squared length.

    Without damping, it is the shortest step that meets the mask.
    `kept` holds further rows [c, a] of c + a · step ≥ 0. None if the solver fails.
    """
    table = linearised(chart, z, where)
    capped = where.ceiling < NO_CEILING
    lowered = _under(table[where.aimed > 0], np.full(len(table), aimed)[where.aimed > 0], chart)
    masked = _under(table[capped], where.ceiling[capped], chart)
    fixed = np.vstack([kept, _limits(chart, z)])
    # Two more variables: the share by which the objective falls, and that by which the mask gives.
    rows = np.block(
        [
            [masked, np.tile([0.0, 1.0], (len(masked), 1))],
            [lowered, np.tile([-1.0, 0.0], (len(lowered), 1))],
            [fixed, np.zeros((len(fixed), 2))],
            [np.eye(len(z) + 3)[-1]],
        ]
    )
    curvature = np.r_[np.full(len(z), damping or 1.0), 1.0, _OVERRUN_COST]
    solved = _least(rows, curvature, np.r_[0 * z, -1.0 if damping else 0.0, _OVERRUN_COST])
    if solved is None:
        return None
    move, prices = solved[0][:-2], solved[1][: len(masked)]
    model = np.r_[1.0, move]
    after = [1 - (rows @ model).min(initial=1.0) for rows in (lowered, masked)]
    return Step(move, aimed * after[0], after[1], float(prices.sum()))


def _under(table: np.ndarray, limit: Floats, chart: Chart) -> Floats:
    """Rows [c, a] of c + a · step, the share of each limit that is left above its level."""
    shares = table / np.maximum(limit, 1e-9)[:, None]
    sides = _SIDES[-1:] if chart.map.mirrored else _SIDES
    rows = -np.vstack([shares, *(shares[limit < _DEEP] * side for side in sides)]).real
    rows[:, 0] += 1
    return np.asarray(rows)


def _limits(chart: Chart, z: Floats) -> Floats:
    """Rows [c, a] that keep the variables within their bounds and in order."""
    eye, first = np.eye(len(z)), chart.map.ascending
    bounded = ~chart.periodic & (chart.map.lower < chart.map.upper)
    return np.vstack(
        [
            np.c_[z - chart.map.lower, eye][bounded],
            np.c_[chart.map.upper - z, -eye][bounded],
            np.c_[z[first + 1] - z[first], eye[first + 1] - eye[first]],
        ]
    )


def _least(rows: Floats, curvature: Floats, slope: Floats) -> tuple[Floats, Floats] | None:
    """The x that minimises slope · x + curvature · x² / 2 with rows · [1, x] ≥ 0; the multipliers.

    Shifted and scaled, that is the shortest vector in a polyhedron, which non-negative least
    squares finds: least-distance programming.
    """
    free, stretch = -slope / curvature, curvature**-0.5
    system = np.c_[rows[:, 1:] * stretch, -rows @ np.r_[1.0, free]]
    norms = np.linalg.norm(system, axis=1) + 1e-30
    target = np.eye(system.shape[1])[-1]
    try:
        weights = nnls((system / norms[:, None]).T, target, maxiter=10 * len(rows))[0] / norms
    except RuntimeError:
        return None
    residual = weights @ system - target
    if residual[-1] > -1e-12:
        return None
    return free - stretch * residual[:-1] / residual[-1], -weights / residual[-1]
