"""One block's amplitudes, and the limits that an iterate is brought back within."""

import math

import numpy as np

from workbench import Floats, LinearWeights
from workbench_optimizers.iterative_fft import kernels

_DENSE_UP_TO = 4096  # entries of a matrix for which a sparse product is the slower
_PHASORS_AT_ONCE = 2**20
_PROJECTION_STEPS = 3  # the projection is warm-started, so it converges along with the iterates


class Variables:
    """The values are amplitudes, each scaled so that a unit of it is a unit of weight."""

    def __init__(self, linear: LinearWeights, nulls: Floats) -> None:
        self._linear = linear
        size = abs(linear.matrix)
        # Exactly the columns' norms where no two variables share an element, and else above them.
        self._scale = np.sqrt(np.maximum(size.T @ size.sum(axis=1), 1e-12))
        matrix = (linear.matrix / self._scale).tocsr()
        self._matrix = matrix.toarray() if math.prod(matrix.shape) <= _DENSE_UP_TO else matrix
        self._adjoint = self._matrix.conj().T
        self._bounds = linear.lower * self._scale, linear.upper * self._scale
        self._scalable = not linear.offset.any()  # fixed elements set the scale themselves
        fields = self._null_fields(nulls)
        self._nulls = NullLimits(fields, len(linear.x), self._bounds) if len(fields) else None

    def at(self, point: Floats) -> Floats:
        """The (d,) values at a point of the space."""
        block = self._linear.block
        values = point[block.columns]
        if block.levels is not None:
            values = block.levels[(values - block.lower).astype(np.intp)]
        return np.asarray(values * self._scale)

    def points(self, values: Floats) -> Floats:
        """The points of the space that are nearest to (n, d) values."""
        linear, amplitudes = self._linear, values / self._scale
        if linear.block.levels is not None:
            return np.array([linear.point(row) for row in amplitudes])
        points = np.tile(linear.held, (len(values), 1))
        points[:, linear.block.columns] = np.clip(amplitudes, linear.lower, linear.upper)
        return points

    def weights(self, values: Floats) -> np.ndarray:
        weights: np.ndarray = self._matrix.dot(values)
        return weights if self._scalable else weights + self._linear.offset

    def nearest(self, change: np.ndarray) -> Floats:
        """The change of values that comes nearest to a change of weights."""
        values: Floats = self._adjoint.dot(change).real
        return values

    def limit(self, values: Floats, beam: float) -> None:
        """Bring values, in place, to full scale, within their bounds and under the nulls."""
        if self._scalable:
            kernels.normalise(values, self._bounds[1])
        if self._nulls is None:
            kernels.clip(values, *self._bounds)
        else:
            self._nulls.project(values, beam)

    def _null_fields(self, nulls: Floats) -> np.ndarray:
        """(m, d + 1): the field in each null over its ceiling, per value and then at none."""
        linear, (u, v, ceiling) = self._linear, nulls
        places, directions = np.array([linear.x, linear.y]), np.array([np.r_[0, u], np.r_[0, v]]).T
        parts = []
        for some in np.array_split(directions, 1 + len(u) * len(linear.x) // _PHASORS_AT_ONCE):
            phasors = np.exp(2j * np.pi * (some @ places))
            parts.append(np.column_stack([phasors @ self._matrix, phasors @ linear.offset]))
        beam, fields = np.split(np.concatenate(parts), [1])
        # One factor of a separable taper has no say in the levels on the other's cut.
        own = fields - fields @ beam.conj().T / max(np.vdot(beam, beam).real, 1e-300) * beam
        movable = np.linalg.norm(own, axis=1) > 1e-9 * np.linalg.norm(beam)
        return np.asarray(fields[movable] / ceiling[movable, None])


class NullLimits:
    """Projects onto the values that keep their bounds and every null's ceiling, all at once.

    Taking the limits in turn would crawl: neighbouring directions of a wide null nearly coincide.
    """

    def __init__(self, fields: np.ndarray, elements: int, bounds: tuple[Floats, Floats]) -> None:
        # This makes all the nulls together about as stiff as the bounds.
        self._unit = 1 / math.sqrt(elements * len(fields))
        parts = np.stack([fields.real, fields.imag], axis=1).reshape(2 * len(fields), -1)
        rows, offset = (parts[:, :-1] * self._unit).copy(), parts[:, -1] * self._unit
        _, singular, basis = np.linalg.svd(rows, full_matrices=False)
        felt = singular > 1e-6
        damping = 1 / 2 - 1 / (2 + singular[felt] ** 2)
        self._system = (*bounds, rows, offset, np.ascontiguousarray(basis[felt]), damping)
        self._box, self._field = np.zeros((2, rows.shape[1])), np.zeros((2, len(rows)))
        self._started = False

    def project(self, values: Floats, beam: float) -> None:
        """Move values in place; `beam` is the field that the ceilings are relative to."""
        if not self._started:
            self._box[0], self._started = values, True
        radius = beam * self._unit
        kernels.project(values, *self._system, radius, self._box, self._field, _PROJECTION_STEPS)
