"""The weights as a linear map of real unknowns z, scaled so that the beam's field is 1.

Levels are ratios to the field in the beam's direction, which makes the problem linear-fractional.
Scaling the weights by that field (Charnes and Cooper) turns the hardware's box into a cone.

On a layout with a centre of symmetry, mirroring the weights and conjugating them conjugates the
pattern. The mean of the two is no worse, so half the unknowns go and the pattern becomes real.
"""

from abc import ABC, abstractmethod
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Self

import numpy as np

from workbench import Design, Floats, Ints, LinearWeights, Problem
from workbench_optimizers.convex.power import power_factor

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_MIRRORED = 1e-11  # wavelengths
_CHUNK = 1 << 20  # phasors held at once
_ON_THE_LIMIT = 1e-8  # an interior-point method never quite reaches a bound
_SUPERDIRECTIVE = 1e4  # the largest free weight, over that of the uniform array


class Weights(ABC):
    """weights = matrix @ z without steering, for every z that keeps `hardware() @ z` ≥ 0."""

    matrix: "csr_array"
    is_real: bool
    """Whether the pattern is real for every z."""
    is_positive: bool
    """Whether the weights are plain amplitudes, which add up to the beam's field."""

    def __init__(self, problem: Problem, x: Floats, y: Floats) -> None:
        self.problem, self._places = problem, (x, y)
        self.x, self.y = x - x.mean(), y - y.mean()
        self.extent = (max(float(np.ptp(x)), 0.5), max(float(np.ptp(y)), 0.5))
        self._asymmetry = 0.0

    @abstractmethod
    def hardware(self) -> Floats:
        """(k, n) rows that no buildable z makes negative."""

    @abstractmethod
    def point(self, z: Floats) -> Floats:
        """The point of the problem's space that is nearest to z."""

    @property
    def size(self) -> int:
        """The number of unknowns."""
        return int(self.matrix.shape[1])

    @cached_property
    def beam_row(self) -> Floats:
        """(n,) the field in the beam's direction."""
        return np.asarray(self.matrix.sum(axis=0).real)

    @cached_property
    def power(self) -> Floats:
        """(k, n) rows whose squared norm is one over the directivity in the beam's direction."""
        return power_factor(self.problem, self.x, self.y, self.matrix)

    @property
    def row_error(self) -> float:
        """The most that rounding and inexact symmetry move a unit phasor in `rows`."""
        return 30 * self._asymmetry + 1e-14 * sum(self.extent) + 2e-16 * len(self.x)

    def rows(self, u: Floats, v: Floats) -> np.ndarray:
        """(k, n) the level's phasor in k directions; real if the pattern is."""
        beam, parts = self.problem.beam, []
        for some in np.array_split(np.arange(len(u)), 1 + len(u) * len(self.x) // _CHUNK):
            turns = np.outer(self.x, u[some] - beam.u) + np.outer(self.y, v[some] - beam.v)
            if self.is_real and self.is_positive:
                parts.append(self.matrix.T @ np.cos(2 * np.pi * turns))
            else:
                parts.append(self.matrix.T @ np.exp(2j * np.pi * turns))
        rows = np.concatenate(parts, axis=1).T * self.problem.gain(u, v)[:, None]
        return np.ascontiguousarray(rows.real if self.is_real else rows)

    def design(self, z: Floats) -> Design:
        """The array at z as driven, before any rounding to the hardware's steps."""
        steering = np.exp(1j * np.radians(self.problem.beam.steering_deg(*self._places)))
        weights = self.matrix @ z
        return Design.from_weights(*self._places, weights * steering / abs(weights).max())

    def _mirror(self) -> Ints | None:
        """(N,) each element's image through the centre, if all have one."""
        order = np.argsort(self.x * np.cos(1.0) + self.y * np.sin(1.0))
        image = np.empty_like(order)
        image[order] = order[::-1]
        misfit = np.hypot(self.x + self.x[image], self.y + self.y[image]).max()
        if misfit > _MIRRORED:
            return None
        self._asymmetry = float(misfit)
        return image


class Amplitudes(Weights):
    """A box of values: z is the values times a scale, and then that scale if it matters.

    `least_sum` is a floor on the sum of the weights at full scale, as a count of elements sets.
    """

    def __init__(self, problem: Problem, linear: LinearWeights, least_sum: float = 0.0) -> None:
        from scipy import sparse

        super().__init__(problem, linear.x, linear.y)
        self._linear, self.least_sum = linear, least_sum
        matrix, offset = linear.matrix, linear.offset
        self.is_positive = not (np.iscomplexobj(offset) or np.iscomplexobj(matrix.data))
        if not self.is_positive:  # held phases: the beam's field is taken along its present one
            field = problem.decode(linear.held[None]).weights.sum()
            matrix, offset = (each * np.exp(-1j * np.angle(field)) for each in (matrix, offset))
        partner = self._partners(matrix, offset)
        self.is_real = partner is not None
        own = np.arange(matrix.shape[1])
        self._used = np.flatnonzero(abs(matrix).sum(axis=0) > 0)
        pairs = own if partner is None else np.minimum(own, partner)
        leaders, self._unknown = np.unique(pairs[self._used], return_inverse=True)
        self.lower, self.upper = linear.lower[leaders], linear.upper[leaders]
        self.matrix = matrix[:, self._used] @ indicator(self._unknown)
        self._has_offset = bool(abs(offset).max() > 1e-12)
        self.is_scaled = self._has_offset or bool(self.lower.any() or least_sum)
        if self.is_scaled:
            column = sparse.csr_array(offset[:, None] * self._has_offset)
            self.matrix = sparse.hstack([self.matrix, column], format="csr")

    def hardware(self) -> Floats:
        values = np.eye(len(self.lower), self.size)
        if not self.is_scaled:
            return values * len(self.x)
        scale = np.eye(1, self.size, self.size - 1)
        rows = [values - self.lower[:, None] * scale, self.upper[:, None] * scale - values, scale]
        if self.least_sum:
            rows.append(self.beam_row[None] / self.least_sum - scale)
        return np.concatenate(rows) * len(self.x)

    def point(self, z: Floats) -> Floats:
        found = z[: len(self.lower)]
        found = found / (z[-1] if self._has_offset else (found / self.upper).max())
        for limit in (self.lower, self.upper):
            found = np.where(abs(found - limit) < _ON_THE_LIMIT, limit, found)
        values = self._linear.upper.copy()
        values[self._used] = found[self._unknown]
        return self._linear.point(values)

    def untapered(self) -> Floats:
        """The point with every value at its largest."""
        return self._linear.point(self._linear.upper)

    def within_drr(self, drr: float) -> Self | None:
        """The same with a narrower dynamic range; None unless each value is an amplitude."""
        if not np.allclose(abs(self._linear.matrix.data), 1.0):
            return None
        lower = np.maximum(self._linear.lower, self._linear.upper / drr)
        return type(self)(self.problem, replace(self._linear, lower=lower))

    def _partners(self, matrix: "csr_array", offset: np.ndarray) -> Ints | None:
        """(d,) the value that takes each one's place in the mirrored array, if all have one."""
        if (image := self._mirror()) is None:
            return None
        mirrored, probe = matrix[image].conj(), np.random.default_rng(0).random(len(image))
        ours, theirs = (np.argsort(probe @ abs(each), kind="stable") for each in (matrix, mirrored))
        partner = np.empty_like(ours)
        partner[theirs] = ours
        misfits = (
            abs(mirrored - matrix[:, partner]).max(),
            abs(offset[image].conj() - offset).max(),
            abs(self._linear.lower[partner] - self._linear.lower).max(),
            abs(self._linear.upper[partner] - self._linear.upper).max(),
        )
        return partner if max(misfits) < 1e-12 else None


class Phasors(Weights):
    """Any complex weight for each group of elements: z holds real and imaginary parts."""

    is_positive = False

    def __init__(self, problem: Problem, x: Floats, y: Floats, groups: Ints) -> None:
        from scipy import sparse

        super().__init__(problem, x, y)
        members, image = indicator(groups), self._mirror()
        own = np.arange(members.shape[1])
        partner = own.copy()
        if image is not None:
            partner[groups] = groups[image]
        self.is_real = image is not None and bool((partner[groups] == groups[image]).all())
        real = imaginary = members
        if self.is_real:
            real = members @ indicator(np.unique(np.minimum(own, partner), return_inverse=True)[1])
            imaginary = members[:, own[own < partner]] - members[:, partner[own < partner]]
        self.matrix = sparse.hstack([real, 1j * imaginary], format="csr")

    def hardware(self) -> Floats:
        # Not a limit of the hardware, and no proof uses it: without it, directions outside the
        # visible region draw weights so large that rounding swamps the pattern.
        parts = np.eye(self.size) * len(self.x) / _SUPERDIRECTIVE
        return np.concatenate([self.beam_row - parts, self.beam_row + parts])

    def point(self, z: Floats) -> Floats:
        return self.problem.encode(self.design(z))


def indicator(labels: Ints) -> "csr_array":
    """(len(labels), groups) ones where a row has that label."""
    from scipy import sparse

    shape = (len(labels), int(labels.max(initial=-1)) + 1)
    return sparse.csr_array((np.ones(len(labels)), (np.arange(len(labels)), labels)), shape=shape)
