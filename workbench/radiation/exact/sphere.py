"""The strongest direction on the whole sphere, which an element may put out of the judged view."""

import numpy as np

from workbench.radiation.directivity import sphere_power, strongest_on_cone
from workbench.radiation.elements import CosineElement, DipoleElement, ElementPattern
from workbench.radiation.exact.line import LineSurface
from workbench.radiation.exact.plane import PlaneSurface
from workbench.radiation.exact.surface import Surface
from workbench.radiation.types import Complexes, Floats

_CONES = 2049


def strongest(front: Surface, element: ElementPattern, scale: float) -> float:
    """The highest amplitude, where `front` shows the element's field over `scale`."""
    is_line = isinstance(front, LineSurface)
    if element.is_isotropic or isinstance(element, CosineElement):
        return front.highest
    if isinstance(element, DipoleElement) and not (is_line and element.axis == "z"):
        return front.highest
    if is_line:
        angles = np.linspace(-np.pi / 2, np.pi / 2, _CONES)
        fields = strongest_on_cone(element, np.sin(angles)) / scale

        def on_cone(directions: Complexes) -> Floats:
            return np.interp(np.arcsin(np.clip(directions.real, -1.0, 1.0)), angles, fields)

        return max(front.highest, LineSurface(front.factor, on_cone, None).highest)

    def behind(directions: Complexes) -> Floats:
        depth = np.sqrt(np.maximum(1 - np.abs(directions) ** 2, 0.0))
        return np.sqrt(sphere_power(element, directions.real, directions.imag, -depth)) / scale

    return max(front.highest, PlaneSurface(front.factor, behind, None).highest)
