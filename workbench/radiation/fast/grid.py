"""Evenly spaced directions, as offsets Ψ from the beam's direction."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from workbench.radiation.fast.kernels.interpolation import TAPS
from workbench.radiation.types import Floats

GUARD = TAPS // 2 + 1
"""Samples beyond each end, so that a lobe on the end is interpolated like any other."""


@dataclass(frozen=True)
class Axis:
    """Ψ = start + k·step, for k below `count`."""

    start: float
    step: float
    count: int

    @classmethod
    def through_zero(cls, low: float, high: float, step: float) -> "Axis":
        """Whole multiples of `step` that cover `low` to `high`, and guards."""
        first, last = math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9)
        return cls((first - GUARD) * step, step, last - first + 1 + 2 * GUARD)

    @classmethod
    def between(cls, low: float, high: float, cells: int) -> "Axis":
        """Samples with `low` and `high` among them, and guards."""
        step = (high - low) / cells
        return cls(low - GUARD * step, step, cells + 1 + 2 * GUARD)

    def psi(self, fineness: int = 1) -> Floats:
        """The samples' offsets, with each cell divided into `fineness`."""
        return self.start + np.arange((self.count - 1) * fineness + 1) * (self.step / fineness)

    def position(self, psi: ArrayLike) -> Floats:
        """Fractional indices, rounded so that an offset on a sample stays on it."""
        return np.round((np.asarray(psi, np.float64) - self.start) / self.step, 8)
