"""Exact figures of one design, in the form that constraints and objectives read."""

from collections.abc import Sequence

import numpy as np

from workbench.radiation.arrays import Arrays
from workbench.radiation.pattern import Pattern
from workbench.radiation.readings import Readings
from workbench.radiation.regions import Ceiling, Region
from workbench.radiation.types import FLOOR_DB, Floats

_NO_EDGE_DEG = 360.0


class ExactReadings(Readings):
    """A batch of one, measured exactly."""

    def __init__(self, arrays: Arrays, pattern: Pattern, is_line: bool) -> None:
        self.arrays = arrays
        self._pattern = pattern
        self._is_line = is_line

    def peak_sidelobe_db(self) -> Floats:
        return _one(self._pattern.peak_sidelobe_db, FLOOR_DB)

    def highest_db(self, region: Region) -> Floats:
        return _one(self._pattern.highest_db(region), FLOOR_DB)

    def level_db(self, u: Floats, v: Floats) -> Floats:
        return np.reshape(self._pattern.level_db(u, v), (1, -1))

    def hpbw_deg(self) -> Floats:
        return self._wider(self._pattern.hpbw_deg, self._pattern.hpbw_cross_deg)

    def fnbw_deg(self) -> Floats:
        return self._wider(self._pattern.fnbw_deg, self._pattern.fnbw_cross_deg)

    def directivity_dbi(self) -> Floats:
        return _one(self._pattern.directivity_dbi, FLOOR_DB)

    def mask_error(self, mask: Sequence[Ceiling]) -> Floats:
        return np.array([self._pattern.mask_error(mask)])

    def _wider(self, along_deg: float | None, across_deg: float | None) -> Floats:
        along = _one(along_deg, _NO_EDGE_DEG)
        return along if self._is_line else np.maximum(along, _one(across_deg, _NO_EDGE_DEG))


def _one(value: float | None, otherwise: float) -> Floats:
    return np.array([otherwise if value is None else value], dtype=np.float64)
