"""What the samplers exploit in a problem's arrays: ties, symmetry and lattices."""

from functools import cached_property

import numpy as np

from workbench.radiation.arrays import Arrays, Traits
from workbench.radiation.fast.kernels.recurrence import phasors
from workbench.radiation.types import Complexes, Floats, Ints

_DECIMALS = 9  # of a wavelength; positions that agree so far are the same


class Structure:
    """A problem's traits, with positions centred, which halves the field's bandwidth."""

    def __init__(self, traits: Traits) -> None:
        self.traits = traits
        self.x, self.y = centred(traits.x), centred(traits.y)
        _, leaders, self.ties = np.unique(traits.ties, return_index=True, return_inverse=True)
        self.leaders: Ints = leaders
        """One element for each weight that can be set apart from the others."""

    def __len__(self) -> int:
        return len(self.x)

    def symmetric(self, sign_x: int, sign_y: int) -> bool:
        """Whether every candidate stays the same when x and y are multiplied by these signs."""
        if self.traits.moving:
            mirrored = self.traits.is_line and self.traits.mirrored
            return mirrored and bool((self.ties == self.ties[::-1]).all())
        own = np.round([self.ties, self.x, self.y], _DECIMALS)
        image = own * np.array([[1], [sign_x], [sign_y]])
        return bool((own[:, np.lexsort(own)] == image[:, np.lexsort(image)]).all())

    @cached_property
    def parts(self) -> int:
        """1 if the field is real, or else 2."""
        return 1 if not self.traits.phased and self.symmetric(-1, -1) else 2

    @cached_property
    def pitch(self) -> float | None:
        """The spacing of the slots that a fixed line's elements sit in, if they fill enough."""
        gaps = np.diff(np.sort(self.x))
        if self.traits.moving or not len(gaps) or gaps.min() * 8 * len(self) <= gaps.sum():
            return None
        pitch = gaps.sum() / np.rint(gaps / gaps.min()).sum()
        slots = (self.x - self.x.min()) / pitch
        return float(pitch) if abs(slots - np.rint(slots)).max() < 10.0**-_DECIMALS else None

    def weights(self, arrays: Arrays, elements: Ints | None = None) -> Floats:
        """(n, 1 or 2, m) the real and, if there are phases, imaginary weights of some elements."""
        amplitude = _columns(arrays.amplitude, elements)[:, None]
        if self.traits.phased:
            amplitude = amplitude * cosine_and_sine(_columns(arrays.phase_deg, elements) / 360.0)
        return every_row(amplitude, arrays.count)

    def complex_weights(self, arrays: Arrays) -> Complexes:
        """(n, N) the weights of all the elements."""
        weights = self.weights(arrays)
        return np.asarray(weights[:, 0] + 1j * (weights[:, 1] if self.traits.phased else 0.0))


def centred(positions: Floats) -> Floats:
    """Positions (..., N) measured from the middle of their span."""
    ends = positions.min(axis=-1, keepdims=True) + positions.max(axis=-1, keepdims=True)
    return np.asarray(positions - ends / 2)


def cosine_and_sine(turns: Floats) -> Floats:
    """(n, 2, ...) the real and imaginary parts of exp(j2π·turns), for (n, ...) turns."""
    out = np.empty((2, turns.size))
    phasors(turns.flatten(), out[0], out[1])
    return out.reshape(2, *turns.shape).swapaxes(0, 1)


def every_row(values: Floats, count: int) -> Floats:
    """Values with a row for each candidate, also where all share one."""
    return values if len(values) == count else np.repeat(values, count, axis=0)


def _columns(values: Floats, elements: Ints | None) -> Floats:
    return values if elements is None else values.take(elements, axis=1)
