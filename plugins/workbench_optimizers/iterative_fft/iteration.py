"""The paper's seven steps, on the variables of one amplitude block at a time."""

import math
from dataclasses import dataclass
from itertools import cycle

import numpy as np

from workbench import Floats, LinearWeights, Run
from workbench_optimizers.iterative_fft import kernels
from workbench_optimizers.iterative_fft.mask import BinMask, mask_pieces, null_directions
from workbench_optimizers.iterative_fft.transforms import transform_for

_BATCH = 128  # iterates handed to the host at once
_BINS_IN_A_BATCH = 2**20  # fewer for a large transform, so that a time limit is kept
_DENSE_UP_TO = 4096  # entries of a matrix for which a sparse product is the slower
_AT_REST = 1e-7  # a batch that moves no amplitude further has converged
_GAIN = 1e-4  # relative; a smaller change of the objective is none
_PROJECTION_STEPS = 3
_NULL_STIFFNESS = 1.0


@dataclass(frozen=True)
class Outcome:
    """The best iterate at one clip level."""

    point: Floats
    cost: float

    def beats(self, other: "Outcome") -> bool:
        return self.cost < other.cost - _GAIN * abs(other.cost)


class Synthesis:
    """The transform and the mask of one run."""

    def __init__(self, run: Run, points: int | None, exact_nulls: bool, null_db: float) -> None:
        self._run, problem = run, run.problem
        self._blocks = [block for block in run.space.with_role("amplitude") if block.linear]
        real = not problem.decode(run.space.nominal[None]).phase_deg.any()
        self._transform = transform_for(problem, points, real)
        pieces = mask_pieces(problem, null_db)
        self._mask = BinMask(problem, self._transform, pieces)
        self._nulls = null_directions(problem, pieces if exact_nulls else [])
        shape = self._transform.shape
        self._work = np.empty(shape), np.empty(math.prod(shape), dtype=np.int64)
        self._batch = min(max(_BINS_IN_A_BATCH // math.prod(shape), 1), _BATCH)
        self._only = self._variables(0, run.space.nominal) if len(self._blocks) == 1 else None

    def random_start(self) -> Floats:
        """Step 1: uniform random amplitudes."""
        space = self._run.space
        point, drawn = np.array(space.nominal), space.sample(self._run.rng, 1)[0]
        for block in self._blocks:
            point[block.columns] = drawn[block.columns]
        return point

    def iterate(self, point: Floats, sidelobe_db: float, iterations: int, share: float) -> Outcome:
        """Step 7: repeat until the iterates rest, or the iterations or the run's share end."""
        run, ceiling = self._run, self._mask.ceiling(sidelobe_db)
        until, best = run.progress + share, Outcome(point, math.inf)
        if run.budget is not None:
            iterations = min(iterations, math.ceil(run.budget * share))
        turns, resting, values = cycle(range(len(self._blocks))), 0, None
        while iterations and resting < len(self._blocks):
            variables = self._only or self._variables(next(turns), point)
            if values is None or self._only is None:
                values = variables.at(point)
            before = values.copy()
            points = variables.points(self._advance(variables, values, ceiling, iterations))
            cost = run.evaluate(points).cost
            if cost.min() < best.cost:
                best = Outcome(points[cost.argmin()], float(cost.min()))
            point, iterations = points[-1], iterations - len(points)
            resting = resting + 1 if abs(values - before).max() < _AT_REST else 0
            if run.progress >= until:
                break
        return best

    def _advance(
        self, variables: "Variables", values: Floats, ceiling: Floats, most: int
    ) -> Floats:
        """A batch of iterates; `values` becomes the last."""
        transform, window = self._transform, self._mask.window
        iterates = np.empty((min(self._batch, most), len(values)))
        for iterate in iterates:
            # Step 2: the array factor.
            pattern = transform.forward(variables.weights(values))
            beam = abs(pattern[0, 0])
            # Steps 3 to 5. By linearity, only what clipping removes needs transforming back.
            if kernels.keep_excess(pattern, ceiling, window, transform.real, *self._work):
                values -= variables.nearest(transform.backward(pattern))
            # Steps 5 and 6: normalise, and keep the dynamic range.
            variables.limit(values, beam)
            iterate[:] = values
        return iterates

    def _variables(self, turn: int, held: Floats) -> "Variables":
        return Variables(self._run.problem.linear_weights(self._blocks[turn], held), self._nulls)


class Variables:
    """One block's amplitudes, each scaled so that a unit of it is a unit of weight."""

    def __init__(self, linear: LinearWeights, nulls: Floats) -> None:
        self._linear = linear
        size = abs(linear.matrix)
        # Exactly the columns' norms where no two variables share an element, and else above them.
        self._scale = np.sqrt(np.maximum(size.T @ size.sum(axis=1), 1e-12))
        matrix = (linear.matrix / self._scale).tocsr()
        self._matrix = matrix.toarray() if math.prod(matrix.shape) <= _DENSE_UP_TO else matrix
        self._adjoint = self._matrix.conj().T
        self._lower, self._upper = linear.lower * self._scale, linear.upper * self._scale
        self._rescale = not linear.offset.any()  # fixed elements set the scale themselves
        self._nulls = self._null_limits(nulls) if nulls.size else None

    def at(self, point: Floats) -> Floats:
        block = self._linear.block
        values = point[block.columns]
        if block.levels is not None:
            values = block.levels[(values - block.lower).astype(np.intp)]
        return np.asarray(values * self._scale)

    def points(self, values: Floats) -> Floats:
        linear, amplitudes = self._linear, values / self._scale
        if linear.block.levels is not None:
            return np.array([linear.point(row) for row in amplitudes])
        points = np.tile(linear.held, (len(values), 1))
        points[:, linear.block.columns] = np.clip(amplitudes, linear.lower, linear.upper)
        return points

    def weights(self, values: Floats) -> np.ndarray:
        weights = self._matrix.dot(values)
        return np.asarray(weights if self._rescale else weights + self._linear.offset)

    def nearest(self, change: np.ndarray) -> Floats:
        """The change of values that comes nearest to a change of weights."""
        return np.asarray(self._adjoint.dot(change).real)

    def limit(self, values: Floats, beam: float) -> None:
        """Bring values, in place, within their bounds and the nulls' exact ceilings."""
        if self._nulls is None:
            kernels.limit(values, self._lower, self._upper, self._rescale, True)
            return
        kernels.limit(values, self._lower, self._upper, self._rescale, False)
        rows, offset, basis, damping, unit, box, field = self._nulls
        kernels.project(
            values, self._lower, self._upper, rows, offset, basis, damping, beam * unit, box, field,
            _PROJECTION_STEPS,
        )  # fmt: skip

    def _null_limits(self, nulls: Floats) -> tuple | None:
        linear, (u, v, ceiling) = self._linear, nulls
        affine = np.empty((len(u) + 1, len(self._scale) + 1), dtype=complex)
        for row, du, dv in zip(affine, np.r_[0.0, u], np.r_[0.0, v], strict=True):
            phasors = np.exp(2j * np.pi * (linear.x * du + linear.y * dv))
            row[:-1], row[-1] = self._matrix.T.dot(phasors), phasors @ linear.offset
        beam, affine = affine[0], affine[1:]
        # One factor of a separable taper has no say in the levels on the other's cut.
        own = affine - np.outer(affine @ beam.conj() / (beam @ beam.conj()), beam)
        movable = np.linalg.norm(own, axis=1) > 1e-9 * np.linalg.norm(beam)
        if not movable.any():
            return None
        unit = math.sqrt(_NULL_STIFFNESS / (len(linear.x) * movable.sum()))
        affine = affine[movable] * (unit / ceiling[movable, None])
        parts = np.stack([affine.real, affine.imag], axis=1).reshape(-1, affine.shape[1])
        rows, offset = np.ascontiguousarray(parts[:, :-1]), parts[:, -1].copy()
        _, singular, basis = np.linalg.svd(rows, full_matrices=False)
        basis, squared = (
            np.ascontiguousarray(basis[singular > 1e-6]),
            singular[singular > 1e-6] ** 2,
        )
        box, field = np.zeros((2, rows.shape[1])), np.zeros((2, len(rows)))
        box[0] = self.at(linear.held)
        return rows, offset, basis, 1 / 2 - 1 / (2 + squared), unit, box, field
