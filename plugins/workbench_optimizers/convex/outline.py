"""A design's main beam as the next program needs it: its first minima and its widths."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from workbench import Design, Floats, Pattern
from workbench_optimizers.convex.limits import Limit, Width
from workbench_optimizers.convex.weights import Weights
from workbench_optimizers.convex.window import compass

_PLANAR_RAYS = 32
_WIDTH_WEIGHT = 40.0  # a per cent of beamwidth moves a width's row by about 0.025 dB
_LONGEST_REACH = 1.15  # a row farther beyond the expected first null could land on a sidelobe


class Outline:
    """Measures one design's beam along rays."""

    def __init__(self, weights: Weights, design: Design) -> None:
        self.design, self._weights = design, weights
        self._pattern = weights.problem.pattern(design)
        self._aim = complex(weights.problem.beam.u, weights.problem.beam.v)

    @cached_property
    def minima(self) -> Floats:
        """How many lobes out the first minimum lies on each ray."""
        rays = rays_of(self._weights)
        return np.array([_first(self._pattern, self._aim, ray, None, 1) for ray in rays])

    def room(self, widths: Sequence[Width]) -> float:
        """The factor by which the beam may widen."""
        ratios = [
            _ratio(width.max_deg, width_deg)
            for width in widths
            if width.max_deg
            for width_deg in _widths_deg(self._pattern, width)
        ]
        return min(ratios, default=math.inf)

    def limit(self, width: Width, stretch: float) -> Limit | None:
        """Rows that ask for the field at this beam's width at the place where that should be.

        Whatever the steering or the squint, the two places coincide just when the width is met.
        """
        weights = self._weights
        if not (pairs := self._places(width, stretch)):
            return None
        old, new = np.array(pairs).T
        places = np.append(old, self._aim)
        turns = np.outer(places.real, weights.x) + np.outer(places.imag, weights.y)
        field = np.exp(2j * np.pi * turns) @ self.design.weights
        levels = (field[:-1] / field[-1]).real * weights.problem.gain(old.real, old.imag)
        # Adding the beam's own field keeps the limit positive where it asks for a null.
        rows = (weights.rows(new.real, new.imag).real + weights.beam_row) / (levels[:, None] + 1)
        return Limit("beamwidth", 1.0, rows=rows, weight=_WIDTH_WEIGHT)

    def _places(self, width: Width, stretch: float) -> list[tuple[complex, complex]]:
        """Each visible end of a width: where it is, and where it should be."""
        pattern, (span_x, span_y) = self._pattern, self._weights.extent
        top = complex(pattern.peak_u or 0.0, pattern.peak_v or 0.0)
        along = self._aim / abs(self._aim) if abs(self._aim) > 1e-6 else 1 + 0j
        half_db = float(pattern.level_db(top.real, top.imag)) - 10 * math.log10(2)
        widths_deg, pairs = _widths_deg(pattern, width), []
        for heading, width_deg in zip((along, 1j * along), widths_deg, strict=False):
            ratio = _ratio(width.max_deg or max(widths_deg), width_deg)
            ray = heading / math.hypot(heading.real * span_x, heading.imag * span_y)
            for side in (ray, -ray):
                offset = side * _first(pattern, top, side, half_db if width.half_power else None, 4)
                if abs(top + offset) < 1 - 1e-6:
                    pairs.append(
                        (top + offset, top + offset * min(ratio, _LONGEST_REACH * stretch))
                    )
        return pairs


def rays_of(weights: Weights) -> np.ndarray:
    """Steps u + jv of one lobe each, in every direction from the beam."""
    headings = compass(2 if weights.problem.layout.is_line else _PLANAR_RAYS)
    return np.asarray(headings.real / weights.extent[0] + 1j * headings.imag / weights.extent[1])


def to_rim(start: complex, heading: complex, reach: float) -> float:
    """The distance from a direction to the judged region's rim, along a unit heading."""
    along = (start * heading.conjugate()).real
    return math.sqrt(max(along**2 + reach**2 - abs(start) ** 2, 0.0)) - along


def _first(
    pattern: Pattern, start: complex, ray: complex, level_db: float | None, zooms: int
) -> float:
    """How many steps along a ray the pattern first falls below a level, or first turns up."""
    reach = pattern.beam.reach if pattern.beam else 1.0
    low, high, count = 0.0, min(to_rim(start, ray / abs(ray), reach) / abs(ray), 10.0), 640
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
