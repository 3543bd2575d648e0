"""The maxima along the boundaries of a planar pattern's regions: segments and arcs."""

import cmath
import math
from itertools import pairwise

import numpy as np

from workbench.radiation.exact.profile import Profile, trace
from workbench.radiation.exact.surface import Surface, Tops
from workbench.radiation.regions import Box
from workbench.radiation.types import Floats

_FEWEST_LOBES = 4.0  # per unit of length


def segment_tops(surface: Surface, start: complex, end: complex, reach: float) -> Tops:
    """The maxima on the part of a segment that lies within `reach` of broadside."""
    length = abs(end - start)
    heading = (end - start) / length if length else 1 + 0j
    local = start / heading
    half_chord = math.sqrt(max(reach**2 - local.imag**2, 0.0))
    low, high = max(-half_chord - local.real, 0.0), min(half_chord - local.real, length)
    if abs(local.imag) > reach + 1e-12 or low > high + 1e-12:
        return Tops.join()
    if low >= high:
        return surface.sample(start + low * heading)
    series = surface.factor.along(start, heading, low, high)

    def curve(t: Floats) -> Floats:
        return surface.shaped(series(t), start + t * heading)

    profile = trace(curve, low, high, max(series.extent, _FEWEST_LOBES), surface.factor.noise)
    return Tops(start + profile.place * heading, profile.amplitude)[profile.tops]


def box_tops(surface: Surface, box: Box, reach: float) -> Tops:
    """The maxima on the parts of a box's four sides that lie within `reach`."""
    corners = [
        complex(box.u_low, box.v_low),
        complex(box.u_high, box.v_low),
        complex(box.u_high, box.v_high),
        complex(box.u_low, box.v_high),
    ]
    sides = pairwise([*corners, corners[0]])
    return Tops.join(*(segment_tops(surface, start, end, reach) for start, end in sides))


def arc_profile(
    surface: Surface, centre: complex, radius: float, low_rad: float, high_rad: float
) -> Profile:
    """The turning points along an arc, by angle."""
    series = surface.factor.on_circle(centre, radius, low_rad, high_rad)

    def curve(angle: Floats) -> Floats:
        return surface.shaped(series(angle), centre + radius * np.exp(1j * angle))

    lobes_per_rad = radius * max(surface.factor.diameter, _FEWEST_LOBES)
    return trace(curve, low_rad, high_rad, lobes_per_rad, surface.factor.noise)


def circle_tops(surface: Surface, centre: complex, radius: float, reach: float) -> Tops:
    """The maxima on the part of a circle that lies within `reach` of broadside."""
    distance = abs(centre)
    if abs(radius - distance) > reach + 1e-12:
        return Tops.join()
    if not radius:
        return surface.sample(centre)
    if distance + radius <= reach + 1e-12:
        return _closed_tops(surface, centre, radius)
    cosine = (distance**2 + radius**2 - reach**2) / (2 * distance * radius)
    inward, half = cmath.phase(-centre), math.acos(min(max(cosine, -1.0), 1.0))
    profile = arc_profile(surface, centre, radius, inward - half, inward + half)
    return Tops(centre + radius * np.exp(1j * profile.place), profile.amplitude)[profile.tops]


def _closed_tops(surface: Surface, centre: complex, radius: float) -> Tops:
    """The two ends are one direction, which is a maximum only if it is one from both sides."""
    seam = 1.0  # off the axes and diagonals, where symmetric arrays have their maxima
    profile = arc_profile(surface, centre, radius, seam, seam + 2 * math.pi)
    turns = Tops(centre + radius * np.exp(1j * profile.place), profile.amplitude)
    if len(turns) == 1:
        return turns
    keep = np.zeros(len(turns), np.bool_)
    keep[profile.tops] = True
    keep[0], keep[-1] = keep[0] and keep[-1], False
    return turns[keep]
