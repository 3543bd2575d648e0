"""From N weights to their pattern on a grid of bins, and back."""

import math
from abc import ABC, abstractmethod

import numpy as np

from workbench import Floats, Layout, Problem
from workbench_optimizers._shared.tapers import Aperture

_PAPER_POINTS = 4096
_PER_LOBE = 8
_LEAST_IN_A_PLANE = 64
_SHORT_LINE = (
    64 * _PAPER_POINTS
)  # elements × bins up to which skipping the padding's zeros beats a full FFT
_MOST_ENTRIES = 2**24  # of the largest array that a transform holds
_POWER_STEPS = 20


class Transform(ABC):
    """Bin (i, k) lies at offsets (k, i) × period / size from the beam, in u and v.

    The bins wrap around, as the FFT's do. Real weights have a symmetric pattern, so only the
    columns up to the middle one are kept.
    """

    def __init__(self, size: tuple[int, int], period: tuple[float, float], real: bool) -> None:
        self.size, self.period, self.real = size, period, real
        self.shape = (size[1], size[0] // 2 + 1 if real else size[0])

    @abstractmethod
    def forward(self, weights: np.ndarray) -> np.ndarray:
        """The complex pattern, of `shape`. The next call may overwrite it."""

    @abstractmethod
    def backward(self, pattern: np.ndarray) -> np.ndarray:
        """The (N,) weights that come nearest to a pattern; on a lattice, exactly so."""

    def offsets(self) -> tuple[Floats, Floats]:
        """Each bin's offset from the beam, the nearest of its aliases: u (1, k) and v (i, 1)."""
        u, v = (
            np.fft.fftfreq(n) * period for n, period in zip(self.size, self.period, strict=True)
        )
        return u[None, : self.shape[1]], v[:, None]

    def _multiplicity(self) -> Floats:
        """How many bins each kept column stands for."""
        column = np.arange(self.shape[1])
        return np.where(self.real & (column > 0) & (2 * column < self.size[0]), 2.0, 1.0)


class LatticeFFT(Transform):
    """Zero-padded FFTs, one axis at a time, so that empty rows are never transformed."""

    def __init__(self, layout: Layout, size: tuple[int, int], real: bool) -> None:
        lattice = layout.lattice
        assert lattice is not None
        super().__init__(size, (1 / lattice.spacing[0], 1 / lattice.spacing[1]), real)
        self._slots = (lattice.row, lattice.column)
        self._grid = np.zeros(lattice.shape[::-1], dtype=float if real else complex)

    def forward(self, weights: np.ndarray) -> np.ndarray:
        self._grid[self._slots] = weights
        if self.real:  # the conjugate of a forward transform is the inverse one
            rows = np.fft.rfft(self._grid, self.size[0]).conj()
        else:
            rows = np.fft.ifft(self._grid, self.size[0], norm="forward")
        return np.fft.ifft(rows, self.size[1], axis=0, norm="forward") if self.size[1] > 1 else rows

    def backward(self, pattern: np.ndarray) -> np.ndarray:
        if self.size[1] > 1:
            pattern = np.fft.fft(pattern, axis=0, norm="forward")[: len(self._grid)]
        if self.real:
            return np.asarray(np.fft.irfft(pattern.conj(), self.size[0])[self._slots])
        return np.asarray(np.fft.fft(pattern, norm="forward")[self._slots])


class ShortLine(Transform):
    """The same bins for a few real weights, with no work spent on zeros.

    Nearly all of the FFT's input would be padding, and nearly all that comes back is unclipped.
    """

    def __init__(self, count: int, spacing: float, size: tuple[int, int]) -> None:
        from workbench_optimizers.iterative_fft import kernels

        super().__init__(size, (1 / spacing, 1.0), real=True)
        self._goertzel, self._inverse = kernels.goertzel, kernels.sparse_inverse
        step = 2 * np.pi * np.arange(self.shape[1]) / size[0]
        phase, share = np.outer(step, np.arange(count)), self._multiplicity()[:, None] / size[0]
        self._step = np.cos(step), np.sin(step)
        self._phasors = np.cos(phase) * share, np.sin(phase) * share
        self._pattern = np.empty(self.shape, dtype=complex)

    def forward(self, weights: np.ndarray) -> np.ndarray:
        self._goertzel(weights, *self._step, self._pattern)
        return self._pattern

    def backward(self, pattern: np.ndarray) -> np.ndarray:
        weights: Floats = self._inverse(pattern, *self._phasors)
        return weights


class DirectSums(Transform):
    """For elements off a lattice. The period is so wide that no direction has an alias in view."""

    def __init__(self, layout: Layout, size: tuple[int, int], period: float, real: bool) -> None:
        super().__init__(size, (period, period), real)
        u, v = self.offsets()
        self._along_u = np.exp(2j * np.pi * layout.x[:, None] * u)
        self._along_v = np.exp(2j * np.pi * v * layout.y)
        self._back_u = self._along_u.conj().T * self._multiplicity()[:, None]
        self._back_v = self._along_v.conj()
        # Close elements have overlapping patterns, and would overshoot without this scale.
        probe = np.cos(np.arange(len(layout)))
        for _ in range(_POWER_STEPS):
            probe = self.backward(self.forward(probe / np.linalg.norm(probe)))
        self._back_u /= np.linalg.norm(probe)

    def forward(self, weights: np.ndarray) -> np.ndarray:
        return np.asarray((self._along_v * weights) @ self._along_u)

    def backward(self, pattern: np.ndarray) -> np.ndarray:
        weights = (pattern @ self._back_u * self._back_v).sum(axis=0)
        return np.asarray(weights.real if self.real else weights)


def transform_for(problem: Problem, points: int | None, real: bool) -> Transform:
    """The quickest transform for the elements' nominal places."""
    layout = Aperture(problem).layout
    size = _size(problem, layout, points)
    if layout.lattice is None:
        return DirectSums(layout, size, _period(problem), real)
    in_order = np.array_equal(layout.lattice.column, np.arange(len(layout)))
    if layout.is_line and real and in_order and len(layout) * size[0] <= _SHORT_LINE:
        return ShortLine(len(layout), layout.lattice.spacing[0], size)
    return LatticeFFT(layout, size, real)


def unfit(problem: Problem, points: int | None) -> str | None:
    """Why no transform of this size serves the problem, or None."""
    layout = Aperture(problem).layout
    least = math.ceil(max(_lobes(problem, layout)))
    if points is not None and points <= least:
        return f"It needs more than {least} points for this array."
    size = _size(problem, layout, points)
    entries = max(size[0] * size[1], len(layout) * sum(size) if layout.lattice is None else 0)
    if entries > _MOST_ENTRIES:
        return f"Its transform would hold {entries:,} numbers, above {_MOST_ENTRIES:,}."
    return None


def _period(problem: Problem) -> float:
    return 2.05 * (problem.beam.reach + max(abs(problem.beam.u), abs(problem.beam.v)))


def _lobes(problem: Problem, layout: Layout) -> tuple[float, float]:
    """The lobes in one period, along u and v."""
    if layout.lattice is not None:
        return layout.lattice.shape
    return layout.extent[0] * _period(problem), layout.extent[1] * _period(problem)


def _size(problem: Problem, layout: Layout, points: int | None) -> tuple[int, int]:
    along_u, along_v = (math.ceil(lobes * _PER_LOBE / 32) * 32 for lobes in _lobes(problem, layout))
    if layout.is_line:
        return points or max(_PAPER_POINTS, 1 << (2 * along_u - 1).bit_length()), 1
    return points or max(along_u, _LEAST_IN_A_PLANE), points or max(along_v, _LEAST_IN_A_PLANE)
