"""A planar array's beamwidths, along great circles through the main beam's top."""

import math
from collections.abc import Callable

import numpy as np

from workbench.radiation.directivity import sphere_power
from workbench.radiation.fast.grid import Axis
from workbench.radiation.fast.line import NO_EDGE_DEG, NO_GAIN, SAMPLES_PER_LOBE, edge_offsets
from workbench.radiation.fast.scene import Scene
from workbench.radiation.types import Complexes, Floats

_FIRST_LOBES = 4  # to each side; the whole circle is traced only for a beam that is wider


class Sections:
    """`field_at(samples, directions)` gives the (n, parts, m) array factor at (n, m) u + jv."""

    def __init__(self, scene: Scene, field_at: Callable[[Floats, Complexes], Floats]) -> None:
        self._element, self._field_at = scene.element, field_at
        azimuth = math.atan2(scene.beam.v, scene.beam.u)
        self._sideways = np.array([-math.sin(azimuth), math.cos(azimuth), 0.0])
        lobe = 1 / max(math.hypot(*scene.structure.traits.extent), scene.span())
        self._step = lobe / SAMPLES_PER_LOBE
        self._near = min(_FIRST_LOBES * lobe, math.pi / 4)

    def beamwidth_deg(self, field: Floats, tops: Complexes, minima: bool) -> Floats:
        """(n,) the wider of the widths in the plane of steering and across it."""
        point = np.column_stack([tops.real, tops.imag, np.sqrt(np.maximum(1 - abs(tops) ** 2, 0))])
        along = np.cross(self._sideways, point) + np.array([0.0, 0.0, -1e-12])
        along /= np.linalg.norm(along, axis=1, keepdims=True)
        widths = [self._width(field, point, way, minima) for way in (along, np.cross(point, along))]
        return np.nan_to_num(np.degrees(np.maximum(widths[0], widths[1])), nan=NO_EDGE_DEG)

    def _width(self, field: Floats, point: Floats, way: Floats, minima: bool) -> Floats:
        edges = self._edges(field, point, way, minima, self._near)
        horizons = np.arctan2(way[:, 2], point[:, 2])[:, None] + np.array([-0.5, 0.5]) * math.pi
        if (wide := ~(abs(edges) < abs(horizons) - self._step).all(axis=1)).any():
            circle = (field[wide], point[wide], way[wide])
            found = self._edges(*circle, minima, math.pi)
            if minima:  # a dip on the horizon that stays above half power is inside the beam
                slack = self._step * (0.5 if self._element.is_isotropic else 2.0)
                on_horizon = abs(found - horizons[wide]) < slack
                found = np.where(on_horizon, horizons[wide], found)
                inside = on_horizon & ~(abs(self._edges(*circle, False, math.pi)) <= abs(found))
                found = np.where(inside & ~inside[:, ::-1], 2 * found - found[:, ::-1], found)
            edges[wide] = found
        return np.minimum(edges[:, 1] - edges[:, 0], 2 * math.pi)

    def _edges(self, field: Floats, point: Floats, way: Floats, minima: bool, far: float) -> Floats:
        """(n, 2) angles from the top, or NaN where the edge is not within `far`."""
        axis = Axis.through_zero(-far, far, self._step)
        angle = axis.psi()
        u, v, w = point.T[..., None] * np.cos(angle) + way.T[..., None] * np.sin(angle)
        section = self._field_at(field, u + 1j * v)
        if not self._element.is_isotropic:
            section *= np.sqrt(sphere_power(self._element, u, v, w))[:, None]
        marks = axis.position(np.array([-1, -1, 0, 1, 1]) * far)
        return edge_offsets(section, NO_GAIN, axis, marks, minima)
