"""Thinned arrays to start from: a density taper, improved by FFT thinning on a lattice."""

from collections.abc import Iterator

import numpy as np
from scipy import fft

from workbench import Floats, Problem
from workbench_optimizers.thinning.switches import Switches

_PADDING = 4
_ROUNDS = (60, 200)  # the least and the most
_CLIP = 0.6  # of the highest sidelobe
_FIRST_TURNED, _LAST_TURNED = 0.02, 1  # per round: a share of the groups, and a number of them
_MAIN_LOBES = 1.3  # the half-width taken for the main beam if the problem gives none


class Starts:
    """Random starts for one problem."""

    def __init__(self, problem: Problem, switches: Switches, rng: np.random.Generator) -> None:
        self._switches, self._rng = switches, rng
        offsets = switches.elements[:2] - switches.elements[:2].mean(axis=1, keepdims=True)
        radius = np.hypot(*(offsets / np.maximum(abs(offsets).max(axis=1, keepdims=True), 1e-9)))
        self._radius = switches.means(radius)
        self._slots, self._sidelobes = _padded_lattice(problem)
        self.round_work = 2e5 + 40 * self._sidelobes.size

    def draw(self) -> Iterator[np.ndarray]:
        """Which groups are on: in a density taper, then in the best so far after every round."""
        rng, share = self._rng, self._rng.uniform(0.5, 0.9)
        merit = rng.random(len(self._radius)) - rng.uniform(0.5, 1.5) * self._radius**2
        yield (on := self._switches.chosen(merit, share))
        best, lowest = on, np.inf
        rounds = int(np.clip(len(on) / 6, *_ROUNDS)) if self._sidelobes.any() else 0
        for turned in np.geomspace(
            max(_FIRST_TURNED * len(on), _LAST_TURNED), _LAST_TURNED, rounds
        ):
            peak, excess = self._excess(on)
            if peak < lowest:
                best, lowest = on, peak
            yield best
            excess = excess * rng.uniform(0.5, 1.5, len(on))
            on = self._switches.chosen(on - _enlarged(excess, on, round(turned)), share)

    def _excess(self, on: np.ndarray) -> tuple[float, Floats]:
        """The highest sidelobe, and what clipping takes from each group."""
        switches, bins = self._switches, self._sidelobes
        weights = np.zeros(bins.shape)
        weights[self._slots] = switches.elements[2] * switches.members(on)
        pattern = fft.fft2(weights) * bins
        level = abs(pattern) + 1e-12
        pattern *= np.maximum(1 - _CLIP * level.max() / level, 0.0)
        excess = switches.means(fft.ifft2(pattern).real[self._slots])
        return level.max() / max(weights.sum(), 1e-12), excess


def _enlarged(excess: Floats, on: np.ndarray, turned: int) -> Floats:
    """Clipping alone turns no group over, so its change is scaled until about this many swap."""
    sides = (np.sort(excess[on])[-turned - 1 :], np.sort(-excess[~on])[-turned - 1 :])
    needed = sum(side[:2].mean() for side in sides if len(side))
    return excess / max(needed, 1e-30)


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
