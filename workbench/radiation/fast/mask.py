"""The error against one mask, from a survey's samples."""

import math
from collections.abc import Sequence

import numpy as np

from workbench.radiation.fast.line import LineSurvey
from workbench.radiation.fast.plane import PlaneSurvey
from workbench.radiation.fast.scene import Scene
from workbench.radiation.mask import MaskGrid, mask_grid
from workbench.radiation.regions import Ceiling
from workbench.radiation.types import Floats

_LINE_POINTS_PER_LOBE = 16
_PLANE_POINTS_PER_LOBE = 6
_EDGE_POINTS_PER_LOBE = 24
_MOST_POINTS = 4e6
_LEAST_SPAN = 6.0  # wavelengths; a small array's cells must still follow the mask's curved edges


class MaskProbe:
    """Interpolates the field in the mask's directions."""

    def __init__(
        self, scene: Scene, survey: LineSurvey | PlaneSurvey, mask: Sequence[Ceiling]
    ) -> None:
        self._survey = survey
        self._grid = grid = _without_images(_grid(scene, mask), survey)
        self._places = survey.places(grid.u, grid.v)
        self._gain = np.sqrt(scene.gain(grid.u, grid.v))
        self._floors = np.minimum(grid.ceiling, grid.beyond_minima) / np.maximum(self._gain, 1e-20)

    def error(self, field: Floats, reference: Floats) -> Floats:
        """(n,) errors, given the (n,) power in the beam's direction."""
        scale = 1 / np.sqrt(np.maximum(reference, 1e-40))
        levels = self._survey.levels(field, self._places, self._floors, scale)
        levels *= self._gain
        if math.isinf(self._grid.beyond_minima):
            return self._grid.error(levels)
        return self._grid.error(levels, self._survey.in_main_beam(field, self._places))


def _grid(scene: Scene, mask: Sequence[Ceiling]) -> MaskGrid:
    beam, spans = scene.beam, scene.structure.traits.extent
    extent = (max(spans[0], min(spans[1], _LEAST_SPAN)), max(spans[1], min(spans[0], _LEAST_SPAN)))
    finer = max(1.0, _LEAST_SPAN / max(*extent, 1.0))
    if scene.is_line:
        return mask_grid(mask, beam, True, extent, _LINE_POINTS_PER_LOBE * finer)
    coarse = mask_grid(mask, beam, False, extent, _PLANE_POINTS_PER_LOBE * finer)
    density = min(_EDGE_POINTS_PER_LOBE, math.sqrt(_MOST_POINTS / (1 + math.prod(extent))) / 2)
    radius = beam.half_width
    if radius is None or isinstance(radius, tuple) or density <= _PLANE_POINTS_PER_LOBE * finer:
        return coarse
    # A round window's edge runs through cells where the beam is steep, so a finer grid fades in.
    fine = mask_grid(mask, beam, False, extent, density)
    u, v, weight, ceiling = (
        np.concatenate([getattr(coarse, name), getattr(fine, name)])
        for name in ("u", "v", "weight", "ceiling")
    )
    lobes_off = abs(np.hypot(u - beam.u, v - beam.v) - radius) * min(extent)
    fade = np.clip(1.5 - 2 * lobes_off, 0.0, 1.0)
    weight *= np.where(np.arange(len(u)) < len(coarse.u), 1 - fade, fade)
    kept = weight > 0
    return MaskGrid(u[kept], v[kept], weight[kept], ceiling[kept], coarse.beyond_minima)


def _without_images(grid: MaskGrid, survey: LineSurvey | PlaneSurvey) -> MaskGrid:
    """One direction for all that symmetry makes alike, with their weights together."""
    keys = np.column_stack([survey.places(grid.u, grid.v).round(6), grid.ceiling])
    _, first, group = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    weight = np.bincount(group.ravel(), grid.weight, len(first)).astype(np.float64)
    return MaskGrid(grid.u[first], grid.v[first], weight, grid.ceiling[first], grid.beyond_minima)
