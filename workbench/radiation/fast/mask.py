"""The error against one mask, from a survey's samples."""

import math
from collections.abc import Sequence

import numpy as np

from workbench.radiation.fast.line import LineSurvey
from workbench.radiation.fast.plane import PlaneSurvey
from workbench.radiation.fast.scene import Scene
from workbench.radiation.mask import mask_grid
from workbench.radiation.regions import Ceiling
from workbench.radiation.types import Floats

_LINE_POINTS_PER_LOBE = 16
_PLANE_POINTS_PER_LOBE = 6
_LEAST_SPAN = 6.0  # wavelengths; a small array's cells must still follow the mask's curved edges


class MaskProbe:
    """Interpolates the field in the mask's directions."""

    def __init__(
        self, scene: Scene, survey: LineSurvey | PlaneSurvey, mask: Sequence[Ceiling]
    ) -> None:
        density = _LINE_POINTS_PER_LOBE if scene.is_line else _PLANE_POINTS_PER_LOBE
        extent = (max(scene.span(0), _LEAST_SPAN), max(scene.span(90), _LEAST_SPAN))
        self._survey = survey
        self._grid = grid = mask_grid(mask, scene.beam, scene.is_line, extent, density)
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
