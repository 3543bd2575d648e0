"""Thinned arrays to start from: a density taper, improved by FFT thinning on a lattice."""

import numpy as np
from scipy import fft

from workbench import Floats, Problem
from workbench_optimizers.thinning.switches import Switches

_PADDING = 4
_ROUNDS = 25
_MAIN_LOBES = 1.3  # the half-width taken for the main beam if the problem gives none
S = dict(fft=1)


class Starts:
    """Random starts for one problem."""

    def __init__(self, problem: Problem, switches: Switches, rng: np.random.Generator) -> None:
        self._switches, self._rng, self._lattice = switches, rng, problem.layout.lattice
        offsets = switches.elements[:2] - switches.elements[:2].mean(axis=1, keepdims=True)
        radius = np.hypot(*(offsets / np.maximum(abs(offsets).max(axis=1, keepdims=True), 1e-9)))
        self._radius = switches.totals(radius) / np.maximum(switches.sizes, 1)
        self._sidelobes = None if self._lattice is None else _sidelobe_bins(problem)

    @property
    def work(self) -> float:
        """About what one start takes."""
        return 2e5 if self._sidelobes is None else _ROUNDS * (1.5e5 + 40 * self._sidelobes.size)

    def draw(self) -> np.ndarray:
        """Which groups are on."""
        rng, share = self._rng, self._rng.uniform(0.5, 0.9)
        merit = rng.random(len(self._radius)) - rng.uniform(0.5, 1.5) * self._radius**2
        on, clip = self._switches.chosen(merit, share), rng.uniform(0.4, 0.8)
        for _ in range(
            _ROUNDS * S["fft"] if self._sidelobes is not None and self._sidelobes.any() else 0
        ):
            before, on = on, self._switches.chosen(self._clipped(on, clip), share)
            if (on == before).all():
                break
        return on

    def _clipped(self, on: np.ndarray, clip: float) -> Floats:
        """Each group's weight once the sidelobes are cut to `clip` times their mean level."""
        lattice, bins, switches = self._lattice, self._sidelobes, self._switches
        assert lattice is not None
        assert bins is not None
        weights = np.zeros(bins.shape)
        weights[lattice.column, lattice.row] = (
            switches.elements[2] * np.r_[on, True][switches.group]
        )
        pattern = fft.fft2(weights)
        level = abs(pattern[bins]) + 1e-12
        pattern[bins] *= np.minimum(1.0, clip * level.mean() / level)
        weights = fft.ifft2(pattern).real[lattice.column, lattice.row]
        return switches.totals(weights) / np.maximum(switches.sizes, 1)


def _sidelobe_bins(problem: Problem) -> np.ndarray:
    """Which bins of the padded lattice's transform lie beyond the main beam, and may be seen."""
    lattice, beam = problem.layout.lattice, problem.beam
    assert lattice is not None
    u, v = (
        fft.fftfreq(fft.next_fast_len(_PADDING * count) if count > 1 else 1, spacing)
        for count, spacing in zip(lattice.shape, lattice.spacing, strict=True)
    )
    u, (span_x, span_y) = u[:, None], problem.extent
    beyond = beam.beyond_window(u + beam.u, v + beam.v)
    if beam.half_width is None:
        beyond = np.hypot(u * span_x, v * span_y) >= _MAIN_LOBES
    return np.asarray(beyond & (np.hypot(u, v) <= beam.reach + np.hypot(beam.u, beam.v)))
