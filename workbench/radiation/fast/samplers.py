"""Ways to a batch's field in given directions, and the choice among them along one axis."""

import math
from abc import ABC, abstractmethod

import numpy as np

from workbench.radiation.arrays import Arrays
from workbench.radiation.fast.grid import Axis
from workbench.radiation.fast.kernels.recurrence import scratch_size, sweep
from workbench.radiation.fast.structure import Structure, centred, cosine_and_sine
from workbench.radiation.types import Complexes, Floats

BLOCK = 2**20
"""Numbers in a temporary table, or in a stored matrix's real part."""

_FFT_FROM = 500  # multiplications per sample in a matrix product, beyond which an FFT is faster
_NUFFT_FROM = 300  # elements, beyond which a NUFFT beats the recurrence


class Sampler(ABC):
    """The field of a batch in fixed directions."""

    path: str
    numbers = 0
    """The size of its working tables for each candidate, where they outweigh the field."""

    @abstractmethod
    def __call__(self, arrays: Arrays) -> Floats:
        """A new C-contiguous (n, parts, ...) array: the real part, then any imaginary part."""


def at_points(structure: Structure, psi_u: Floats, psi_v: Floats) -> Sampler:
    """The cheapest sampler for any (k,) offsets from the beam's direction."""
    if structure.traits.moving or len(structure.leaders) * len(psi_u) > BLOCK:
        return DirectSum(psi_u, psi_v)
    return MatrixProduct(structure, psi_u, psi_v)


def along_line(structure: Structure, axis: Axis) -> Sampler:
    """The cheapest sampler for a line."""
    products = len(structure.leaders) * structure.parts * (1 + structure.traits.phased)
    fits = len(structure.leaders) * axis.count <= BLOCK
    if (products > _FFT_FROM or not fits) and LineFFT.serves(structure, axis):
        return LineFFT(structure, axis)
    if fits and not structure.traits.moving:
        return MatrixProduct(structure, axis.psi(), np.zeros(axis.count))
    if len(structure) > _NUFFT_FROM and len(structure) * axis.count > BLOCK:
        return NUFFT(structure, axis)
    return Recurrence(structure, axis)


class MatrixProduct(Sampler):
    """Fixed positions: the weights times a stored basis, with one row for each set of ties."""

    path = "matrix product"

    def __init__(self, structure: Structure, psi_u: Floats, psi_v: Floats) -> None:
        self._structure = structure
        basis = np.zeros((len(structure.leaders), 2, len(psi_u)))
        for some in blocks(len(structure), len(psi_u)):
            turns = np.outer(structure.x[some], psi_u) + np.outer(structure.y[some], psi_v)
            np.add.at(basis, structure.ties[some], cosine_and_sine(turns))
        if structure.traits.phased:
            basis = np.concatenate([basis, np.stack([-basis[:, 1], basis[:, 0]], axis=1)])
        self._basis = np.ascontiguousarray(basis[:, : structure.parts]).reshape(len(basis), -1)

    def __call__(self, arrays: Arrays) -> Floats:
        weights = self._structure.weights(arrays, self._structure.leaders)
        field = weights.reshape(arrays.count, -1) @ self._basis
        return field.reshape(arrays.count, self._structure.parts, -1)


class DirectSum(Sampler):
    """Any positions in any directions, term by term."""

    path = "direct sum"

    def __init__(self, psi_u: Floats, psi_v: Floats) -> None:
        self._psi_u, self._psi_v = psi_u, psi_v

    def __call__(self, arrays: Arrays) -> Floats:
        x, y = centred(arrays.x)[:, None], centred(arrays.y)[:, None]
        own_turns, amplitude = arrays.phase_deg[:, None] / 360.0, arrays.amplitude[:, None, :, None]
        field = np.empty((arrays.count, 2, len(self._psi_u)))
        for some in blocks(len(self._psi_u), arrays.count * x.shape[2]):
            turns = x * self._psi_u[some, None] + y * self._psi_v[some, None] + own_turns
            field[:, :, some] = (cosine_and_sine(turns) @ amplitude)[..., 0]
        return field


class Recurrence(Sampler):
    """A line whose elements move. A mirrored one sums half of them, and only cosines."""

    path = "recurrence"

    def __init__(self, structure: Structure, axis: Axis) -> None:
        self._axis = axis
        self._parts = structure.parts if structure.traits.moving else 2
        self._summed = (len(structure) + 1) // 2 if self._parts == 1 else len(structure)
        self._copies = np.full(self._summed, 3.0 - self._parts)
        self._copies[len(structure) // 2 :] = 1.0

    def __call__(self, arrays: Arrays) -> Floats:
        summed, count, axis = self._summed, arrays.count, self._axis
        terms = np.empty((3, count, summed))
        terms[0] = arrays.x[:, :summed]
        if self._parts == 1:
            terms[0] -= (arrays.x[:, :1] + arrays.x[:, -1:]) / 2
        terms[1] = arrays.amplitude[:, :summed] * self._copies
        terms[2] = arrays.phase_deg[:, :summed] / 360.0
        field, scratch = np.empty((count, self._parts, axis.count)), np.empty(scratch_size(summed))
        sweep(terms, axis.start, axis.step, scratch, field)
        return field


class LineFFT(Sampler):
    """A long line on a lattice: the samples are the bins of a zero-padded transform."""

    path = "FFT"

    @staticmethod
    def serves(structure: Structure, axis: Axis) -> bool:
        """Whether the axis lies on the bins of a transform that is not much longer."""
        if structure.pitch is None:
            return False
        length, first = 1 / (structure.pitch * axis.step), axis.start / axis.step
        whole = all(abs(number - round(number)) < 1e-7 for number in (length, first))
        return whole and float(np.ptp(structure.x)) * axis.step < 0.5 and length < 16 * axis.count

    def __init__(self, structure: Structure, axis: Axis) -> None:
        assert structure.pitch is not None
        self._structure = structure
        self._length = round(1 / (structure.pitch * axis.step))
        self._slots = np.rint((structure.x - structure.x.min()) / structure.pitch).astype(np.int64)
        # The transform's exponent is negative, so the field at k is in the bin −k.
        bins = -(round(axis.start / axis.step) + np.arange(axis.count)) % self._length
        self._centring = np.exp(2j * np.pi * structure.x.min() * axis.psi())
        mirrored = (bins > self._length // 2) & (not structure.traits.phased)
        self._bins = np.where(mirrored, self._length - bins, bins)
        self._conjugation = np.where(mirrored, -1.0, 1.0)

    def __call__(self, arrays: Arrays) -> Floats:
        from scipy.fft import fft, rfft

        phased = self._structure.traits.phased
        padded = np.zeros((arrays.count, self._length), np.complex128 if phased else np.float64)
        padded[:, self._slots] = arrays.weights if phased else arrays.amplitude
        field = (fft(padded) if phased else rfft(padded)).take(self._bins, axis=1)
        field.imag *= self._conjugation
        field *= self._centring
        return split(field, self._structure.parts)


class NUFFT(Sampler):
    """Many irregular elements, on one axis or on the grid of two."""

    path = "NUFFT"

    def __init__(self, structure: Structure, *axes: Axis) -> None:
        self._structure, self._axes = structure, axes

    def __call__(self, arrays: Arrays) -> Floats:
        import finufft

        shape = tuple(axis.count for axis in self._axes)
        error = max(1e-9, 1e-15 * max(shape))  # it refuses less than its own rounding
        plan = finufft.Plan(1, shape, eps=error, isign=1, nthreads=1, upsampfac=2.0)
        places = [centred(p) for p in (arrays.x, arrays.y)[: len(shape)]]
        # The transform's modes are counted from the middle sample.
        middles = [axis.start + axis.count // 2 * axis.step for axis in self._axes]
        turns = sum(place * middle for place, middle in zip(places, middles, strict=True))
        weights = self._structure.complex_weights(arrays) * np.exp(2j * math.pi * turns)
        field = np.empty((arrays.count, *shape), np.complex128)
        for row in range(arrays.count):
            if row == 0 or self._structure.traits.moving:
                pairs = zip(places, self._axes, strict=True)
                plan.setpts(*(2 * math.pi * a.step * p[row % len(p)] for p, a in pairs))
            plan.execute(np.ascontiguousarray(weights[row]), out=field[row])
        return split(field, self._structure.parts)


def split(field: Complexes, parts: int) -> Floats:
    """A complex (n, ...) field in the samplers' form."""
    return np.stack([field.real, field.imag][:parts], axis=1)


def blocks(count: int, numbers_each: int) -> list[slice]:
    """Slices of `count` things, few enough each to keep a temporary table small."""
    size = max(1, BLOCK // max(numbers_each, 1))
    return [slice(start, start + size) for start in range(0, count, size)]
