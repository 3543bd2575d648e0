"""Thinned arrays to start from: a density taper, improved by FFT thinning on a lattice."""

import numpy as np
from scipy import fft

from workbench import Floats, Problem
from workbench_optimizers.thinning.switches import Switches

_PADDING = 4
_ROUNDS = 25
_MAIN_LOBES = 1.3  # the half-width taken for the main beam if the problem gives none


class Starts:
    """Random starts for one problem."""

    def __init__(self, problem: Problem, switches: Switches, rng: np.random.Generator) -> None:
        self._switches, self._rng = switches, rng
        offsets = switches.elements[:2] - switches.elements[:2].mean(axis=1, keepdims=True)
        radius = np.hypot(*(offsets / np.maximum(abs(offsets).max(axis=1, keepdims=True), 1e-9)))
        self._radius = switches.means(radius)
        self._slots, self._sidelobes = _padded_lattice(problem)
        self.work = 0.0
        """What the last start took."""

    def draw(self) -> np.ndarray:
        """Which groups are on."""
        rng, share = self._rng, self._rng.uniform(0.5, 0.9)
        merit = rng.random(len(self._radius)) - rng.uniform(0.5, 1.5) * self._radius**2
        on, clip = self._switches.chosen(merit, share), rng.uniform(0.4, 0.8)
        self.work = 2e5
        for _ in range(_ROUNDS if self._sidelobes.any() else 0):
            before, on = on, self._switches.chosen(self._clipped(on, clip), share)
            self.work += 3e5 + 60 * self._sidelobes.size
            if (on == before).all():
                break
        return on

    def _clipped(self, on: np.ndarray, clip: float) -> Floats:
        """Each group's weight once the sidelobes are cut to `clip` times their mean level."""
        switches, bins = self._switches, self._sidelobes
        weights = np.zeros(bins.shape)
        weights[self._slots] = switches.elements[2] * switches.members(on)
        pattern = fft.fft2(weights)
        level = abs(pattern[bins]) + 1e-12
        pattern[bins] *= np.minimum(1.0, clip * level.mean() / level)
        return switches.means(fft.ifft2(pattern).real[self._slots])


def _padded_lattice(problem: Problem) -> tuple[tuple[np.ndarray, ...], np.ndarray]:
    """Each element's slot, and the transform's bins that hold sidelobes; none off a lattice."""
    lattice, beam = problem.layout.lattice, problem.beam
    if lattice is None or problem.space.with_role("position"):
        return (), np.zeros(0, np.bool_)
    u, v = (
        fft.fftfreq(fft.next_fast_len(_PADDING * count) if count > 1 else 1, spacing)
        for count, spacing in zip(lattice.shape, lattice.spacing, strict=True)
    )
    u, (span_x, span_y) = u[:, None], problem.extent
    beyond = beam.beyond_window(u + beam.u, v + beam.v)
    if beam.half_width is None:
        beyond = np.hypot(u * span_x, v * span_y) >= _MAIN_LOBES
    in_sight = np.hypot(u, v) <= beam.reach + np.hypot(beam.u, beam.v)
    return (lattice.column, lattice.row), beyond & in_sight
