"""Lobes on a grid. `samples` is (n, parts, Ku, Kv), and `power` a (Ku, Kv) working array.

`frame` holds u and v at the first sample, then their steps. `bounds` holds the least and the most
of u, of v and of sin θ. `spans` (Ku, 2) are the columns of each row that lie in or next to them.
A `border` is (m, 5), with the columns named below.
"""

import math

import numpy as np

from workbench.radiation.fast.kernels.interpolation import (
    decibels,
    largest,
    plane_field,
    plane_power,
)
from workbench.radiation.fast.kernels.jit import kernel, step
from workbench.radiation.types import Floats, Ints

ROW, COLUMN, GAIN, SMOOTH, INNER_GAIN = range(5)
"""A border point's position; the element's power there; whether it has a neighbour on each side;
and, if it counts only where the level rises outwards, the element's power just inside, else −1."""

INWARDS = 1e-4
"""How far inside the rim that is, as a share of its radius."""

_MARGIN = 3  # samples from the grid's end, in which there is nothing to find
_Beam = tuple[float, float, float, float]
"""The main beam's top, and the radii within which any top is its own."""


@kernel
def main_tops(samples: Floats, gain: Floats, origin: Floats, out: Floats) -> None:
    """Fill (n, 3) with the position and the power of the top of the lobe at the origin."""
    for row in range(len(samples)):
        field, i, j = samples[row], origin[0], origin[1]
        if len(gain) or origin[2]:  # or else the weights add in phase at the origin
            i, j = _polish(field, gain, i, j, 40)
        out[row, 0], out[row, 1], out[row, 2] = i, j, plane_power(field, gain, i, j)


@kernel
def highest_levels(
    samples: Floats, gain: Floats, frame: Floats, bounds: Floats, spans: Ints, border: Floats,
    beams: Floats, reference: Floats, power: Floats, out: Floats,
) -> None:  # fmt: skip
    """Fill (n,) with the highest level in dB, in the bounds or on the border.

    `beams` (n, 4) gives each row's main beam, which is left out.
    """
    for row in range(len(samples)):
        field = samples[row]
        beam = (beams[row, 0], beams[row, 1], beams[row, 2], beams[row, 3])
        _fill(field, gain, power)
        best = _summits(field, gain, frame, bounds, spans, power, beam)
        out[row] = decibels(_along(field, gain, frame, border, power, beam, best), reference[row])


@kernel
def fields_at(samples: Floats, rows: Floats, columns: Floats, out: Floats) -> None:
    """Fill (n, parts, m) with the field at (n, m) positions."""
    for row in range(len(samples)):
        for part in range(samples.shape[1]):
            for k in range(rows.shape[1]):
                out[row, part, k] = plane_field(samples[row, part], rows[row, k], columns[row, k])


@step
def _fill(field: Floats, gain: Floats, power: Floats) -> None:
    share = len(field) - 1.0
    fineness = (len(gain) - 1) // (len(power) - 1)
    for i in range(len(power)):
        real, imaginary, line = field[0, i], field[-1, i], power[i]
        for j in range(len(line)):
            line[j] = real[j] * real[j] + share * imaginary[j] * imaginary[j]
        if len(gain):
            gains = gain[i * fineness]
            for j in range(len(line)):
                line[j] *= gains[j * fineness]


@step
def _summits(
    field: Floats, gain: Floats, frame: Floats, bounds: Floats, spans: Ints, power: Floats,
    beam: _Beam,
) -> float:  # fmt: skip
    """The highest local maximum inside the bounds."""
    best = 0.0
    for i in range(_MARGIN, len(power) - _MARGIN):
        line = power[i]
        if largest(line[spans[i, 0] : spans[i, 1]]) <= 0.6 * best:
            continue
        for j in range(spans[i, 0], spans[i, 1]):
            here = line[np.uint64(j)]
            if here <= 0.6 * best or here < max(line[j - 1], line[j + 1]):
                continue
            if here < max(
                largest(power[i - 1, j - 1 : j + 2]), largest(power[i + 1, j - 1 : j + 2])
            ):
                continue
            if _is_main(beam, float(i), float(j)):
                continue
            down, across, top = _vertex(
                here, power[i - 1, j], power[i + 1, j], line[j - 1], line[j + 1],
                power[i + 1, j + 1] + power[i - 1, j - 1] - power[i + 1, j - 1] - power[i - 1, j + 1],
            )  # fmt: skip
            if 1.5 * top - 0.45 * here <= best:  # the quadratic's rise, with room for its error
                continue
            at_i, at_j = _polish(field, gain, i + down, j + across, 12)
            if _inside(frame, bounds, at_i, at_j) and not _is_main(beam, at_i, at_j):
                best = max(best, plane_power(field, gain, at_i, at_j))
    return best


@step
def _vertex(
    middle: float, above: float, below: float, left: float, right: float, twist: float
) -> tuple[float, float, float]:
    """The step, of at most one, to the top of the quadratic through nine values; and its height."""
    slope_i, slope_j = (below - above) / 2, (right - left) / 2
    bend_i, bend_j, bend = 2 * middle - above - below, 2 * middle - left - right, -twist / 4
    # Damping keeps the step short along a ridge, and uphill where the surface is no dome.
    least = (bend_i + bend_j) / 2 - math.sqrt(((bend_i - bend_j) / 2) ** 2 + bend * bend)
    damping = max(math.sqrt(slope_i * slope_i + slope_j * slope_j) / 8 - least, 0.0) + 1e-9 * middle
    bend_i, bend_j = bend_i + damping, bend_j + damping
    determinant = bend_i * bend_j - bend * bend
    if determinant <= 0:
        return 0.0, 0.0, middle
    down = (slope_i * bend_j - slope_j * bend) / determinant
    across = (slope_j * bend_i - slope_i * bend) / determinant
    return down, across, middle + (slope_i * down + slope_j * across) / 2


@step
def _polish(field: Floats, gain: Floats, i: float, j: float, rounds: int) -> tuple[float, float]:
    """Newton's steps uphill, each at most a sample long, from differences over an eighth of one."""
    h = 0.125
    for _ in range(rounds):
        here = plane_power(field, gain, i, j)
        above, below = plane_power(field, gain, i - h, j), plane_power(field, gain, i + h, j)
        left, right = plane_power(field, gain, i, j - h), plane_power(field, gain, i, j + h)
        twist = 4 * (plane_power(field, gain, i + h, j + h) + here - below - right)
        down, across, _ = _vertex(here, above, below, left, right, twist)
        i = min(max(i + h * down, _MARGIN), field.shape[1] - 1.0 - _MARGIN)
        j = min(max(j + h * across, _MARGIN), field.shape[2] - 1.0 - _MARGIN)
        if down * down + across * across < 1:
            break
    return i, j


@step
def _inside(frame: Floats, bounds: Floats, i: float, j: float) -> bool:
    u, v = frame[0] + i * frame[2], frame[1] + j * frame[3]
    in_box = bounds[0] <= u <= bounds[1] and bounds[2] <= v <= bounds[3]
    return bool(in_box and bounds[4] ** 2 <= u * u + v * v <= bounds[5] ** 2)


@step
def _is_main(beam: _Beam, i: float, j: float) -> bool:
    return ((i - beam[0]) / beam[2]) ** 2 + ((j - beam[1]) / beam[3]) ** 2 < 1


@step
def _along(
    field: Floats, gain: Floats, frame: Floats, border: Floats, power: Floats, beam: _Beam,
    best: float,
) -> float:  # fmt: skip
    """The highest power on the border, or `best` if that is higher."""
    bare = gain[:0]
    before = here = after = 0.0
    for k in range(-1, len(border)):
        before, here, after = here, after, 0.0
        if k + 1 < len(border):
            at_i, at_j = border[k + 1, ROW], border[k + 1, COLUMN]
            i, j = int(at_i), int(at_j)
            near = max(power[i, j], power[i, j + 1], power[i + 1, j], power[i + 1, j + 1])
            if near > 0.5 * best:
                after = plane_power(field, bare, at_i, at_j) * border[k + 1, GAIN]
        if k < 0:
            continue
        top, bend = here, 2 * here - before - after
        if border[k, SMOOTH] and min(before, after, bend) > 0 and abs(after - before) < 2 * bend:
            top += (after - before) ** 2 / (8 * bend)
        if top <= best:
            continue
        if border[k, INNER_GAIN] < 0 or (
            here >= max(before, after) and _tops_rim(field, gain, frame, border[k], here, beam)
        ):
            best = top
    return best


@step
def _tops_rim(
    field: Floats, gain: Floats, frame: Floats, point: Floats, power: float, beam: _Beam
) -> bool:
    """Whether a top along the rim is a sidelobe: the level falls inwards, and not from the beam."""
    i, j = point[ROW], point[COLUMN]
    inner_i = i - INWARDS * (i + frame[0] / frame[2])
    inner_j = j - INWARDS * (j + frame[1] / frame[3])
    if plane_power(field, gain[:0], inner_i, inner_j) * point[INNER_GAIN] > power * (1 + 1e-6):
        return False
    # The main beam can top out on the rim or beyond it.
    wide = (beam[0], beam[1], beam[2] + 2, beam[3] + 2)
    return not _is_main(wide, i, j)
