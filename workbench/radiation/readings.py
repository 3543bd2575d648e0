"""What constraints and objectives read from a batch of arrays."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np

from workbench.radiation.arrays import Arrays
from workbench.radiation.regions import Ceiling, Region
from workbench.radiation.types import Floats


class Readings(ABC):
    """Figures of n arrays, each (n,), finite, and computed when first asked for.

    The search is given fast readings and the final design exact ones, so a constraint or an
    objective is written once. Levels are relative to the field in the beam's direction.
    """

    arrays: Arrays

    @abstractmethod
    def peak_sidelobe_db(self) -> Floats:
        """The peak sidelobe; −200 where there is none."""

    @abstractmethod
    def highest_db(self, region: Region) -> Floats:
        """The highest level in a region."""

    @abstractmethod
    def level_db(self, u: Floats, v: Floats) -> Floats:
        """(n, k) levels in k directions."""

    @abstractmethod
    def hpbw_deg(self) -> Floats:
        """The half-power beamwidth, in the wider plane; 360 where the beam has no edge."""

    @abstractmethod
    def fnbw_deg(self) -> Floats:
        """The width between the first minima, in the wider plane; 360 where there are none."""

    @abstractmethod
    def directivity_dbi(self) -> Floats:
        """The directivity over the full sphere; −200 for all-zero weights."""

    @abstractmethod
    def mask_error(self, mask: Sequence[Ceiling]) -> Floats:
        """The mean square of the linear level's excess over the mask."""

    def drr(self) -> Floats:
        """Largest over smallest amplitude among the active elements; 1 if none is active."""
        amplitude = self.arrays.amplitude
        smallest = np.where(amplitude > 0, amplitude, np.inf).min(axis=1)
        ratio = amplitude.max(axis=1) / np.maximum(smallest, 1e-300)
        return np.broadcast_to(np.maximum(ratio, 1.0), (self.arrays.count,))

    def complexity_reduction(self) -> Floats:
        """The share of the elements whose amplitude is fixed, from 0 to 1."""
        return np.broadcast_to(1.0 - self.arrays.adjustable.mean(axis=1), (self.arrays.count,))
