"""The directions in which a search watches the pattern, and what it asks of each."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from workbench import Arrays, Floats, Ints, Problem, Region
from workbench_optimizers._sampling.field import NO_CEILING, OPEN, TOP, field_of
from workbench_optimizers._sampling.goals import HALF_POWER, aimed_regions, half_power_offsets

# In lobes, each one over the aperture wide.
_TOP_LOBES = 0.4
_SKIRT_LOBES = {True: 12.0, False: 3.0}  # on a line and on a plane, where there is no window


class Directions(NamedTuple):
    """k directions, as offsets from the beam. A parent comes before its children."""

    u: Floats
    v: Floats
    gain: Floats
    """What the element pattern multiplies the level by."""
    aimed: Floats
    """1 where the level counts towards the objective, else 0."""
    ceiling: Floats
    """The highest linear level allowed."""
    parent: Ints
    """On the beam's skirt, the next direction inward: such a level counts only once the pattern
    has stopped falling. `TOP` starts a ray, and `OPEN` always counts."""

    def take(self, rows: np.ndarray) -> "Directions":
        """Some of the directions, each of which then always counts."""
        taken = Directions._make(column[rows] for column in self)
        return taken._replace(parent=np.full(len(taken.u), OPEN))


def watched(problem: Problem, per_lobe: float, probes: Arrays) -> Directions:
    """Every direction that matters, less those that a symmetry of all the `probes` repeats."""
    steps = 1 / (per_lobe * np.maximum(problem.extent, 1.0))
    skirt, parent, depth = _skirt(problem, per_lobe)
    sidelobes = at(problem, np.r_[skirt, _beyond_skirt(problem, steps)], None)
    sidelobes.parent[: len(skirt)] = parent
    parts = [sidelobes, _half_power(problem)]
    step = steps[0] if problem.layout.is_line else steps.min()
    for region in regions_of(problem):
        if region is not None:
            u, v = region.sample(step)
            parts.append(at(problem, u - problem.beam.u + 1j * (v - problem.beam.v), region))
    return _folded(joined(parts), depth, probes)


def regions_of(problem: Problem) -> list[Region | None]:
    """The regions that the objective or the mask names; None stands for the sidelobes."""
    return list(dict.fromkeys([*aimed_regions(problem), *(c.region for c in problem.mask)]))


def at(problem: Problem, offsets: np.ndarray, region: Region | None) -> Directions:
    """Offsets u + jv that lie in a region, or among the sidelobes, with what is asked there."""
    u, v, count = np.array(offsets.real), np.array(offsets.imag), len(offsets)
    ceilings = [10 ** (c.level_db / 20) for c in problem.mask if c.region == region]
    return Directions(
        u,
        v,
        np.array(problem.gain(u + problem.beam.u, v + problem.beam.v)),
        np.full(count, float(region in aimed_regions(problem))),
        np.full(count, min(ceilings, default=NO_CEILING)),
        np.full(count, OPEN),
    )


def joined(parts: Sequence[Directions]) -> Directions:
    """All the directions in one set. Only the first part may have a skirt."""
    return Directions(*(np.concatenate(column) for column in zip(*parts, strict=True)))


def _half_power(problem: Problem) -> Directions:
    u, v = half_power_offsets(problem)
    beam, field = problem.beam, problem.element.field
    gain = field(u + beam.u, v + beam.v) / field(beam.u, beam.v)
    return Directions(u, v, gain, 0 * u, 0 * u + HALF_POWER, np.full(len(u), OPEN))


def _lobes(problem: Problem, offsets: np.ndarray) -> Floats:
    """How many lobes from the beam each offset lies."""
    span_x, span_y = np.maximum(problem.extent, 1.0)
    return np.asarray(np.hypot(offsets.real * span_x, offsets.imag * span_y))


def _skirt_length(problem: Problem, headings: np.ndarray) -> Floats:
    """How far the skirt may run along unit headings: to the window's edge, if there is one."""
    half_width = problem.beam.half_width
    if half_width is None:
        return _SKIRT_LOBES[problem.layout.is_line] / _lobes(problem, headings)
    if isinstance(half_width, tuple):
        shares = abs(headings.real) / half_width[0], abs(headings.imag) / half_width[1]
        return np.asarray(1 / np.maximum(*shares))
    return np.full(len(headings), half_width)


def _headings(problem: Problem, per_lobe: float) -> np.ndarray:
    """Unit steps in u + jv whose rays end about `per_lobe` to a lobe apart."""
    if problem.layout.is_line:
        return np.array([1 + 0j, -1 + 0j])
    axes = np.array([1, 1j])
    lobes = _lobes(problem, axes * np.minimum(_skirt_length(problem, axes), 2.0)).max()
    count = 8 * math.ceil(math.pi * lobes * per_lobe / 4)
    turns = np.exp(2j * np.pi * np.arange(count) / count)
    span_x, span_y = np.maximum(problem.extent, 1.0)
    headings = turns.real / span_x + 1j * turns.imag / span_y
    return np.asarray(headings / abs(headings))


def _skirt(problem: Problem, per_lobe: float) -> tuple[np.ndarray, Ints, Ints]:
    """Rays from the top of the beam to the window or the rim: offsets, parents and depths."""
    beam, headings = problem.beam, _headings(problem, per_lobe)
    steer = complex(beam.u, beam.v)
    along = (steer * headings.conj()).real
    to_rim = np.sqrt(np.maximum(along**2 + beam.reach**2 - abs(steer) ** 2, 0.0)) - along
    ends = np.minimum(_skirt_length(problem, headings), to_rim)
    rays = [np.empty(0, np.complex128)]
    for heading, end, lobe in zip(headings, ends, 1 / _lobes(problem, headings), strict=True):
        if (length := end - _TOP_LOBES * lobe) > 0:
            count = math.ceil(length / lobe * per_lobe - 1e-9) + 1
            rays.append(heading * np.linspace(end - length, end, count))
    depth = np.concatenate([np.arange(len(ray)) for ray in rays])
    return np.concatenate(rays), np.where(depth > 0, np.arange(len(depth)) - 1, TOP), depth


def _beyond_skirt(problem: Problem, steps: Floats) -> np.ndarray:
    """A grid about the beam, the rim and the window's edge: offsets that always count."""
    beam = problem.beam
    steer = complex(beam.u, beam.v)
    counts = np.ceil((beam.reach + abs(steer)) / steps)
    u, v = (np.arange(-n, n + 1) * step for n, step in zip(counts, steps, strict=True))
    if problem.layout.is_line:
        grid, around = u + 0j, np.array([1 + 0j, -1 + 0j])
    else:
        count = 8 * math.ceil(math.pi * beam.reach / steps.min() / 4)
        grid = (u + 1j * v[:, None]).ravel()
        around = np.exp(2j * np.pi * np.arange(count) / count)
    offsets = np.r_[grid, beam.reach * around - steer]
    if beam.half_width is not None:
        headings = _headings(problem, 1 / (steps[0] * max(problem.extent[0], 1.0)))
        offsets = np.r_[offsets, headings * _skirt_length(problem, headings)]
    offsets = offsets[(abs(offsets) > 0) & (abs(offsets + steer) <= beam.reach + 1e-12)]
    return np.asarray(
        offsets[abs(offsets) >= _skirt_length(problem, offsets / abs(offsets)) - 1e-12]
    )


def _folded(every: Directions, skirt_depth: Ints, probes: Arrays) -> Directions:
    """One of each set of directions in which every probe has one level, skirt first."""
    depth = np.full(len(every.u), len(every.u))
    depth[: len(skirt_depth)] = skirt_depth
    x, y, amplitude, phase_deg = np.broadcast_arrays(
        probes.x, probes.y, probes.amplitude, probes.phase_deg
    )
    levels = [
        np.round(abs(field_of(elements, every.u, every.v)) * every.gain / len(elements[0]), 7)
        for elements in np.stack([x, y, amplitude, phase_deg / 360], axis=1)
    ]
    keys = np.column_stack([depth, every.aimed, every.ceiling, *levels])
    asked = (every.aimed > 0) | (every.ceiling < NO_CEILING)
    _, first, twin = np.unique(keys[asked], axis=0, return_index=True, return_inverse=True)
    kept = Directions._make(column[asked][first] for column in every)
    on_skirt = kept.parent >= 0  # the skirt leads the set, and is asked for whole or not at all
    kept.parent[on_skirt] = twin.ravel()[kept.parent[on_skirt]]
    return kept
