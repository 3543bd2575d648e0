"""A main beam that falls steadily to an edge of its own, beyond which all is sidelobe.

"No local maximum above the level" is not a convex condition, but it is for a given edge. Each
design's first minima give the edge for the next program, which that design satisfies too; so the
level falls from step to step, to a local optimum over the edges. Nothing here is a proof.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from workbench import Design, Floats, Pattern
from workbench_optimizers.convex.exchange import Solution
from workbench_optimizers.convex.limits import Goals, Limit, Width
from workbench_optimizers.convex.programs import Programs
from workbench_optimizers.convex.weights import Weights
from workbench_optimizers.convex.window import Window, compass

Rank = tuple[float, float]
"""The violation and the objective by the exact measure."""

_PLANAR_RAYS = 32
_FREE_TOP = 0.25  # of the way to the edge; an element pattern may pull the top aside
_FALL = 0.05  # per lobe: the least relative slope, so that no maximum fits between two samples
_MOST_STEPS = 25
_STRETCHES = (1.0, 1.5, 2.2, 3.2, 4.6, 6.5)
_GAIN = 1e-4  # relative; less is no progress
_WIDTH_WEIGHT = 40.0  # a per cent of beamwidth moves a width's row by about 0.025 dB


class Skirt(Window):
    """The edge lies `lobes` from the beam on each ray, or at the problem's window if nearer."""

    def __init__(self, weights: Weights, lobes: Floats) -> None:
        super().__init__(weights)
        self._lobes = lobes
        self._rows = self._falling()

    def beyond(self, u: Floats, v: Floats) -> np.ndarray:
        offsets = (u - self.beam.u) + 1j * (v - self.beam.v)
        return np.asarray(abs(offsets) >= self.edges(np.exp(1j * np.angle(offsets))) - 1e-12)

    def edges(self, headings: np.ndarray) -> Floats:
        extent = self.weights.extent
        in_lobes = headings.real * extent[0] + 1j * headings.imag * extent[1]
        bearings = np.angle(compass(len(self._lobes)))
        lobes = np.interp(np.angle(in_lobes), bearings, self._lobes, period=2 * np.pi)
        return np.asarray(np.minimum(lobes / abs(in_lobes), super().edges(headings)))

    def rows(self) -> Floats:
        return self._rows

    def _falling(self) -> Floats:
        aim, rows = complex(self.beam.u, self.beam.v), []
        for ray in _rays(self.weights):
            heading = ray / abs(ray)
            end = min(self.edges(np.array([heading]))[0], _to_rim(aim, heading, self.beam.reach))
            lobes = end / abs(ray)
            steps = np.linspace(_FREE_TOP, 1.0, 2 + int(lobes * (24 if self.is_line else 6)))
            places = aim + heading * end * steps
            field = self.weights.rows(places.real, places.imag).real
            if (step := lobes * (steps[1] - steps[0])) > 1e-6:
                rows.append(((1 - _FALL * step) * field[:-1] - field[1:]) / step)
        stacked = np.concatenate([super().rows(), *rows])
        return np.asarray(stacked[np.unique(stacked.round(9) + 0.0, axis=0, return_index=True)[1]])


class SkirtSearch:
    """Moves the edge from several starts, and keeps what is best by the exact measure."""

    def __init__(
        self, weights: Weights, goals: Goals, programs: Programs, judge: Callable[[Solution], Rank]
    ) -> None:
        self._weights, self._goals, self._programs, self._judge = weights, goals, programs, judge
        self._best: Rank = (math.inf, math.inf)

    def run(self, plain: Design, relaxed: Design | None) -> None:
        """Start from the untapered design, its beam stretched, and from the window's optimum."""
        if self._is_held_by_width(plain):
            return
        if relaxed is not None:
            self._descend(relaxed, 1.0)
        failures, window = 0, Window(self._weights)
        rays = _rays(self._weights)
        widest = (window.edges(rays / abs(rays)) / abs(rays)).max()
        for stretch in _STRETCHES:
            before = self._best
            self._descend(plain, stretch)
            failures = 0 if _is_progress(self._best, before) else failures + 1
            if failures == 2 or stretch > widest:
                return

    def refine(self, design: Design) -> None:
        """Start from one design only."""
        self._descend(design, 1.0)

    def _is_held_by_width(self, plain: Design) -> bool:
        """Try the widest beam allowed; if the result is that wide, other starts gain nothing."""
        if not any(width.max_deg for width in self._goals.widths):
            return False
        found = self._descend(plain, math.inf)
        if found is None or self._best[0]:
            return False
        return self._room(self._weights.problem.pattern(found)) < 1.001

    def _descend(self, design: Design, stretch: float) -> Design | None:
        best, best_design, idle = (math.inf, math.inf), None, 0
        for _ in range(_MOST_STEPS):
            pattern = self._weights.problem.pattern(design)
            minima = self._minima(pattern)
            stretch = min(stretch, self._room(pattern), _STRETCHES[-1])
            solution = self._step(design, pattern, minima, stretch)
            rank = (math.inf, math.inf) if solution is None else self._judge(solution)
            idle = 0 if _is_progress(rank, best) else idle + 1
            if solution is not None and (rank < best or stretch <= 1.001):
                design = self._weights.design(solution.z)
                if rank < best:
                    best, best_design = rank, design
                # An edge that keeps moving outward is moved ahead of the design.
                moved = self._minima(self._weights.problem.pattern(design)) / (minima * stretch)
                stretch = max(1.0, stretch * float(np.median(moved))) ** (2 * (idle == 0 < _))
            elif stretch <= 1.001:
                break
            else:
                stretch = 1.0
            if idle == 2 or (idle and not self._goals.widths and stretch == 1.0 and rank <= best):
                break
        self._best = min(self._best, best)
        return best_design

    def _step(
        self, design: Design, pattern: Pattern, minima: Floats, stretch: float
    ) -> Solution | None:
        skirt = Skirt(self._weights, minima * stretch)
        objective, limits = self._goals.objective, list(self._goals.constraints)
        for width in self._goals.widths:
            limit = self._width_limit(design, pattern, width, stretch)
            if limit is not None and width.max_deg is None:
                objective = limit
            elif limit is not None:
                limits.append(limit)
        goals = replace(self._goals, objective=objective, constraints=tuple(limits))
        return self._programs.optimum(skirt, goals) or self._programs.nearest(skirt, limits)

    def _minima(self, pattern: Pattern) -> Floats:
        """How many lobes out the first minimum lies on each ray."""
        beam = self._weights.problem.beam
        aim = complex(beam.u, beam.v)
        return np.array([_first(pattern, aim, ray, None, 1) for ray in _rays(self._weights)])

    def _room(self, pattern: Pattern) -> float:
        """The factor by which the beam may widen."""
        ratios = [
            _ratio(width.max_deg, width_deg)
            for width in self._goals.widths
            for width_deg in _widths_deg(pattern, width)
            if width.max_deg
        ]
        return min(ratios, default=math.inf)

    def _width_limit(
        self, design: Design, pattern: Pattern, width: Width, stretch: float
    ) -> Limit | None:
        """Rows that move the field at the design's own width to where the width should be."""
        weights, beam = self._weights, self._weights.problem.beam
        top, aim = complex(pattern.peak_u or 0.0, pattern.peak_v or 0.0), complex(beam.u, beam.v)
        along = aim / abs(aim) if abs(aim) > 1e-6 else 1 + 0j
        half_db = float(pattern.level_db(top.real, top.imag)) - 10 * math.log10(2)
        widths_deg, pairs = _widths_deg(pattern, width), []
        for heading, width_deg in zip((along, 1j * along), widths_deg, strict=False):
            ratio = min(_ratio(width.max_deg or max(widths_deg), width_deg), 1.15 * stretch)
            ray = heading / abs(
                heading.real * weights.extent[0] + 1j * heading.imag * weights.extent[1]
            )
            for side in (ray, -ray):
                offset = side * _first(pattern, top, side, half_db if width.half_power else None, 4)
                if abs(top + offset) < 1 - 1e-6:
                    pairs.append((top + offset, top + offset * ratio))
        if not pairs:
            return None
        old, new = np.array(pairs).T
        places = np.append(old, aim)
        turns = np.outer(places.real, weights.x) + np.outer(places.imag, weights.y)
        field = np.exp(2j * np.pi * turns) @ design.weights
        levels = (field[:-1] / field[-1]).real * weights.problem.gain(old.real, old.imag)
        # Adding the beam's own field keeps the limit positive where it asks for a null.
        rows = (weights.rows(new.real, new.imag).real + weights.beam_row) / (levels[:, None] + 1)
        return Limit("beamwidth", 1.0, rows=rows, weight=_WIDTH_WEIGHT)


def _is_progress(rank: Rank, before: Rank) -> bool:
    if before[0] or rank[0]:
        return rank[0] < before[0] * (1 - _GAIN)
    return rank[1] < before[1] - _GAIN * abs(before[1])


def _rays(weights: Weights) -> np.ndarray:
    """Steps u + jv of one lobe each, in every direction from the beam."""
    headings = compass(2 if weights.problem.layout.is_line else _PLANAR_RAYS)
    return np.asarray(headings.real / weights.extent[0] + 1j * headings.imag / weights.extent[1])


def _to_rim(start: complex, heading: complex, reach: float) -> float:
    along = (start * heading.conjugate()).real
    return math.sqrt(max(along**2 + reach**2 - abs(start) ** 2, 0.0)) - along


def _first(
    pattern: Pattern, start: complex, ray: complex, level_db: float | None, zooms: int
) -> float:
    """How many steps along a ray the pattern first falls below a level, or first turns up."""
    reach = pattern.beam.reach if pattern.beam else 1.0
    low, high, count = 0.0, min(_to_rim(start, ray / abs(ray), reach) / abs(ray), 10.0), 640
    for zoom in range(zooms):
        steps = np.linspace(low, high, count)
        levels = pattern.level_db((start + steps * ray).real, (start + steps * ray).imag)
        if level_db is None:
            has_fallen = np.maximum.accumulate(levels) - levels > (0.0 if zoom else 0.1)
            stops = has_fallen & (np.diff(levels, append=np.inf) > 0)
        else:
            stops = levels < level_db
        index = int(stops.argmax()) if stops.any() else count - 1
        low, high, count = steps[max(index - 1, 0)], steps[min(index + 1, count - 1)], 41
    return max(float(steps[index]), 1e-3)


def _widths_deg(pattern: Pattern, width: Width) -> list[float]:
    if width.half_power:
        found = [pattern.hpbw_deg, pattern.hpbw_cross_deg]
    else:
        found = [pattern.fnbw_deg, pattern.fnbw_cross_deg]
    return [each or 180.0 for each in found[: 1 if pattern.is_line else 2]]


def _ratio(wanted_deg: float, width_deg: float) -> float:
    """By how much a beam is stretched in u to have another width."""
    wanted, width = (math.radians(min(each, 180.0)) / 2 for each in (wanted_deg, width_deg))
    return math.sin(wanted) / math.sin(width)
