"""A primal-dual interior-point method for cone programs whose matrix is dense.

Pattern rows have no zeros, and a sparse solver then spends ten to forty times what one Cholesky
factor of the normal equations costs. This is the textbook method: Nesterov-Todd scaling with
Mehrotra's predictor and corrector, from an infeasible start.
"""

from collections.abc import Callable, Sequence

import numpy as np

from workbench import Floats

Shape = tuple[int, int]
"""So many second-order cones of so many rows each. A cone of one row is an inequality."""

_MOST_STEPS = 80
# The optimum is near 1, so this gap is 0.001 dB. A smaller one would let the design gain its last
# digits between the sampled directions, and each round would have to take them back.
_CONVERGED = 1e-4
_USABLE = 1e-3
_MISFIT_WEIGHT = 1e3
_TO_BOUNDARY = 0.99


def interior_point(
    cost: Floats, matrix: Floats, rhs: Floats, shapes: Sequence[Shape], pause: Callable[[], None]
) -> tuple[Floats, Floats] | None:
    """Minimise cost·x with rhs − matrix·x in the cones: x and the multipliers, or None.

    The (m, n) matrix has orthonormal columns. `pause` is called before every step.
    """
    from scipy.linalg import LinAlgError

    cones = _Cones(shapes)
    x = matrix.T @ rhs
    slack = cones.inside(rhs - matrix @ x, 1.0)
    dual = cones.inside(-matrix @ cost, 1 / cones.count)
    best, least = None, _USABLE
    for _ in range(_MOST_STEPS):
        pause()
        primal_misfit, dual_misfit = matrix @ x + slack - rhs, matrix.T @ dual + cost
        misfit = max(abs(primal_misfit).max(), abs(dual_misfit).max())
        error = max(float(slack @ dual), _MISFIT_WEIGHT * float(misfit))
        if error < least:
            best, least = (x, dual), error
        is_ray = np.linalg.norm(dual_misfit - cost) < -1e-8 * (rhs @ dual)
        if error < _CONVERGED or is_ray:
            break
        try:
            with np.errstate(divide="raise", invalid="raise", over="raise"):
                steps = _newton(cones, matrix, slack, dual, primal_misfit, dual_misfit)
        except (LinAlgError, FloatingPointError):
            break  # rounding has caught up with the gap
        x, slack, dual = x + steps[0], slack + steps[1], dual + steps[2]
    return best


def _newton(
    cones: "_Cones", matrix: Floats, slack: Floats, dual: Floats, primal: Floats, misfit: Floats
) -> tuple[Floats, Floats, Floats]:
    """One predictor-corrector step in x, the slack and the multipliers."""
    from scipy.linalg import cho_factor, cho_solve

    scaling = _Scaling(cones, slack, dual)
    centre, scaled, residual = (scaling.apply(each, -1) for each in (slack, matrix, primal))
    normal = scaled.T @ scaled
    normal[np.diag_indices_from(normal)] *= 1 + 1e-14
    factor = cho_factor(normal, overwrite_a=True, check_finite=False)

    def direction(target: Floats, refinements: int) -> tuple[Floats, Floats, Floats, float]:
        dx, d_dual = np.zeros(len(misfit)), target + residual
        for _ in range(1 + refinements):
            more = cho_solve(factor, -misfit - scaled.T @ d_dual, check_finite=False)
            dx, d_dual = dx + more, d_dual + scaled @ more
        d_slack = target - d_dual
        return dx, d_slack, d_dual, min(cones.room(centre, d_slack), cones.room(centre, d_dual))

    _, d_slack, d_dual, room = direction(-centre, 0)
    gap = (1 - min(room, 1.0)) ** 3 * (centre @ centre) / cones.count
    correction = cones.divide(gap * cones.unit - cones.multiply(d_slack, d_dual), centre)
    dx, d_slack, d_dual, room = direction(correction - centre, 1)
    length = min(1.0, _TO_BOUNDARY * room)
    return length * dx, length * scaling.apply(d_slack, 1), length * scaling.apply(d_dual, -1)


class _Cones:
    """The Jordan algebra of a product of cones, on vectors that stack them all."""

    def __init__(self, shapes: Sequence[Shape]) -> None:
        self._shapes = shapes
        self._edges = np.cumsum([0, *(count * size for count, size in shapes)])
        self.count = sum(count for count, _ in shapes)
        self.unit = np.zeros(self._edges[-1])
        for part in self.split(self.unit):
            part[:, 0] = 1.0

    def split(self, stacked: Floats) -> list[Floats]:
        """Views (count, size, ...) of each shape's rows."""
        return [
            stacked[start:stop].reshape(*shape, *stacked.shape[1:])
            for shape, start, stop in zip(self._shapes, self._edges, self._edges[1:], strict=False)
        ]

    def inside(self, vector: Floats, margin: float) -> Floats:
        """The vector, with each cone's head raised until it lies well inside."""
        moved = vector.copy()
        for part in self.split(moved):
            part[:, 0] = np.maximum(abs(part[:, 0]), np.linalg.norm(part[:, 1:], axis=1)) + margin
        return moved

    def multiply(self, left: Floats, right: Floats) -> Floats:
        product = np.empty_like(left)
        for out, a, b in zip(*map(self.split, (product, left, right)), strict=True):
            out[:, 0] = (a * b).sum(axis=1)
            out[:, 1:] = a[:, :1] * b[:, 1:] + b[:, :1] * a[:, 1:]
        return product

    def divide(self, top: Floats, bottom: Floats) -> Floats:
        quotient = np.empty_like(top)
        for out, a, b in zip(*map(self.split, (quotient, top, bottom)), strict=True):
            out[:, :1] = _lorentz(a, b) / _lorentz(b, b)
            out[:, 1:] = (a[:, 1:] - out[:, :1] * b[:, 1:]) / b[:, :1]
        return quotient

    def room(self, point: Floats, direction: Floats) -> float:
        """How many times the direction can be added before the point leaves a cone."""
        steepest = 1e-300
        for p, d in zip(self.split(point), self.split(direction), strict=True):
            size = np.sqrt(_lorentz(p, p))
            unit, step = p / size, d / size
            head = _lorentz(unit, step)
            tail = step[:, 1:] - unit[:, 1:] * (head + step[:, :1]) / (unit[:, :1] + 1)
            steepest = max(steepest, float((np.linalg.norm(tail, axis=1) - head[:, 0]).max()))
        return 1 / steepest


class _Scaling:
    """The symmetric map W with W·dual = W⁻¹·slack: for each cone, a stretch and a boost."""

    def __init__(self, cones: _Cones, slack: Floats, dual: Floats) -> None:
        self._cones = cones
        self._parts = []
        for s, z in zip(cones.split(slack), cones.split(dual), strict=True):
            s_size, z_size = np.sqrt(_lorentz(s, s)), np.sqrt(_lorentz(z, z))
            s, z = s / s_size, z / z_size
            boost = np.column_stack([s[:, :1] + z[:, :1], s[:, 1:] - z[:, 1:]])
            boost /= np.sqrt(2 + 2 * (s * z).sum(axis=1, keepdims=True))
            self._parts.append((np.sqrt(s_size / z_size)[..., None], boost[..., None]))

    def apply(self, stacked: Floats, power: int) -> Floats:
        """W, or its inverse for a power of −1, times a vector or a matrix."""
        columns = stacked.reshape(len(stacked), -1)
        result = np.empty(columns.shape)
        pairs = zip(self._cones.split(result), self._cones.split(columns), strict=True)
        for (stretch, boost), (out, part) in zip(self._parts, pairs, strict=True):
            np.multiply(part, stretch**power, out=out)
            if part.shape[1] > 1:
                head, tail = boost[:, :1], power * boost[:, 1:]
                along = tail.transpose(0, 2, 1) @ out[:, 1:]
                out[:, 1:] += tail * (out[:, :1] + along / (1 + head))
                out[:, :1] = head * out[:, :1] + along
        return result.reshape(stacked.shape)


def _lorentz(a: Floats, b: Floats) -> Floats:
    """(count, 1) the product of the heads, less that of the tails."""
    return np.asarray(a[:, :1] * b[:, :1] - (a[:, 1:] * b[:, 1:]).sum(axis=1, keepdims=True))
