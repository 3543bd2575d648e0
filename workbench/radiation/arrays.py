"""A batch of candidate arrays, and what all the candidates of a problem have in common."""

from dataclasses import dataclass

import numpy as np

from workbench.radiation.design import Design
from workbench.radiation.regions import Beam
from workbench.radiation.types import Bools, Complexes, Floats, Ints


@dataclass(slots=True)
class Arrays:
    """`count` arrays of N elements. Each field is (count, N), or (1, N) if all share it."""

    count: int
    x: Floats
    y: Floats
    amplitude: Floats
    phase_deg: Floats
    """On top of the steering phase."""
    adjustable: Bools
    """The elements whose amplitude needs a variable attenuator."""

    @property
    def weights(self) -> Complexes:
        """The complex weights without the steering phase."""
        return np.asarray(self.amplitude * np.exp(1j * np.radians(self.phase_deg)))

    def design(self, index: int, beam: Beam) -> Design:
        """One of the arrays as driven, steered to the beam's direction."""
        x, y, amplitude, phase_deg = (
            field[index if len(field) > 1 else 0]
            for field in (self.x, self.y, self.amplitude, self.phase_deg)
        )
        # Rounding keeps a quantised phase exactly on its step after steering is added back.
        driven_deg = np.round(phase_deg + beam.steering_deg(x, y), 11)
        return Design(x, y, amplitude, driven_deg - 360.0 * np.ceil(driven_deg / 360.0 - 0.5))


@dataclass(frozen=True)
class Traits:
    """What holds for every candidate, so that the cheapest way to their patterns is known."""

    x: Floats
    y: Floats
    """(N,) positions at the nominal point; those of every candidate unless `moving`."""
    is_line: bool
    moving: bool
    extent: tuple[float, float]
    """The largest span in x and in y that any candidate has, in wavelengths."""
    phased: bool
    """Whether `Arrays.phase_deg` can be other than zero."""
    ties: Ints
    """(N,) labels from 0: elements with one label always have one weight, steering aside."""
    mirrored: bool
    """For a moving line: elements n and N−1−n always lie mirrored about its centre."""
