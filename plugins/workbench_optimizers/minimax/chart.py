"""A piece of the space on which the elements are affine in the variables.

Controls are affine piece by piece: sorted variables place the elements until one passes a fixed
element, or a ring reaches its least radius. The pieces are found by probing, so that any control
of that kind is served.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from workbench import Block, Floats, Ints, Problem

_EXACT = 1e-8  # wavelengths, amplitude or turns
_HALVINGS = 36


class Map(NamedTuple):
    """The (4, N) elements at scaled variables z: base + the sum of slope × z[column] by row."""

    base: Floats
    row: Ints
    column: Ints
    slope: Floats
    mirrored: bool
    """Only one of each mirrored pair is listed, at twice its amplitude."""
    lower: Floats
    upper: Floats
    ascending: Ints
    """The variables that may not exceed the next one."""


@dataclass(frozen=True, eq=False)
class Chart:
    """Scaled variables z = point × scale, in which a unit step turns a phasor by about a radian."""

    problem: Problem
    map: Map
    matrix: Floats
    """(4, N, d) the map's slopes in full."""
    scale: Floats
    periodic: np.ndarray
    is_whole: bool
    """The piece is the whole space."""

    @cached_property
    def hopping(self) -> tuple[Block, ...]:
        """The blocks that make for local minima: amplitudes do only if nothing else varies."""
        free = [b for b in self.problem.space.blocks if not held(self.problem)[b.columns].any()]
        return tuple([block for block in free if not block.linear] or free)

    def elements(self, z: Floats) -> Floats:
        """(4, N) x, y, amplitude, and phase in turns."""
        return self.map.base + self.matrix @ z

    def inside(self, z: Floats) -> Floats:
        """(..., d) nearby variables that are in order and within the piece."""
        z = _in_order(self.problem, z)
        z = np.where(self.periodic, (z + np.pi) % (2 * np.pi) - np.pi, z)
        return np.asarray(np.minimum(np.maximum(z, self.map.lower), self.map.upper))

    def point(self, z: Floats) -> Floats:
        """(..., d) points of the problem's space."""
        return self.problem.space.clip(self.inside(z) / self.scale)


class Atlas:
    """The charts of one problem, each made when first needed."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._charts: dict[bytes, Chart] = {}
        self._whole: Chart | None = None

    def locate(self, point: Floats) -> tuple[Chart, Floats]:
        """The chart that holds a point, and the point's variables there."""
        chart = self._whole
        if chart is None:
            point, matrix = _with_slopes(self._problem, point)
            base = _elements(self._problem, point[None])[0] - matrix @ point
            key = (np.round(np.r_[base.ravel(), matrix.sum(axis=2).ravel()], 6) + 0.0).tobytes()
            if key not in self._charts:
                self._charts[key] = _chart(self._problem, point, base, matrix)
            chart = self._charts[key]
            self._whole = chart if chart.is_whole else None
        return chart, chart.inside(point * chart.scale)


def held(problem: Problem) -> np.ndarray:
    """(d,) the variables that have no slope, and so stay as they are: integers and switches."""
    blocks = problem.space.blocks
    return np.repeat([b.integer or b.role == "switch" for b in blocks], list(map(len, blocks)))


def is_affine(problem: Problem) -> bool:
    """Whether a chart is true to the controls when all the variables move at once."""
    space = problem.space
    free = [block for block in space.blocks if not held(problem)[block.columns].any()]
    tapers = [block for block in free if block.role not in ("position", "phase")]
    if len(tapers) > 1 or not all(block.linear for block in tapers):
        return False  # the tapers of rows and columns multiply
    if len(tapers) == len(free):
        return True
    scattered = np.sqrt(np.arange(4 * space.dimension) + np.pi).reshape(4, -1) * 100 % 1
    point = space.clip(space.lower + scattered[0] * (space.upper - space.lower))
    point, matrix = _with_slopes(problem, point)
    lower, upper = _piece(problem, point, matrix)
    trials = _in_order(problem, lower + scattered[1:] * (upper - lower))
    roomy = upper - lower > 1e-3 * (space.upper - space.lower)
    is_curved = any(not roomy[block.columns].any() for block in free)
    return not is_curved and bool(_fits(problem, point, matrix, trials, 100 * _EXACT).all())


def _elements(problem: Problem, points: Floats) -> Floats:
    arrays = problem.decode(points)
    rows = (arrays.x, arrays.y, arrays.amplitude, arrays.phase_deg / 360)
    return np.stack([np.broadcast_to(row, (len(points), row.shape[1])) for row in rows], axis=1)


def _in_order(problem: Problem, points: Floats) -> Floats:
    points = np.array(points)
    for block in problem.space.blocks:
        if block.ordered:
            points[..., block.columns].sort()
    return points


def _with_slopes(problem: Problem, point: Floats) -> tuple[Floats, Floats]:
    """The point in order and off any plateau, and the (4, N, d) slopes there."""

    def slopes_at(point: Floats) -> Floats:
        slopes = problem.slopes(point)
        return np.stack([slopes.x, slopes.y, slopes.amplitude, slopes.phase_deg / 360])

    point = _in_order(problem, point)
    matrix = slopes_at(point)
    if not (moving := matrix.any(axis=(0, 1)) | held(problem)).all():
        edge = _in_order(problem, problem.encode(problem.design(point))) + _EXACT / 100
        point = _in_order(problem, problem.space.clip(np.where(moving, point, edge)))
        matrix = slopes_at(point)
    return point, matrix


def _fits(
    problem: Problem, point: Floats, matrix: Floats, trials: Floats, within: float = _EXACT
) -> np.ndarray:
    """Which (n, d) trials decode as the slopes at the point predict."""
    decoded = _elements(problem, np.vstack([point, trials])).reshape(len(trials) + 1, -1)
    predicted = (trials - point) @ matrix.reshape(-1, len(point)).T
    return np.asarray(abs(decoded[1:] - decoded[0] - predicted).max(axis=1) <= within)


def _piece(problem: Problem, point: Floats, matrix: Floats) -> tuple[Floats, Floats]:
    """How far each variable can go down and up while the slopes hold, by bisection."""
    space = problem.space
    pushed = np.eye(len(point), dtype=np.bool_)  # going up, a variable pushes the later ones
    for block in space.blocks:
        if block.ordered:
            pushed[block.columns, block.columns] = ~np.tri(len(block), k=-1, dtype=np.bool_)
    ends = []
    for bound, moved, limit in (
        (space.lower, pushed.T, np.minimum),
        (space.upper, pushed, np.maximum),
    ):
        good, bad = np.array(point), np.where(held(problem), point, bound)
        trial = bad
        for _ in range(_HALVINGS):
            fits = _fits(
                problem, point, matrix, np.where(moved, limit(point, trial[:, None]), point)
            )
            good, bad = np.where(fits, trial, good), np.where(fits, bad, trial)
            if (good == bad).all():
                break
            trial = (good + bad) / 2
        ends.append(good)
    return ends[0], ends[1]


def _chart(problem: Problem, point: Floats, base: Floats, matrix: Floats) -> Chart:
    space = problem.space
    lower, upper = _piece(problem, point, matrix)
    is_whole = bool(((lower == space.lower) & (upper == space.upper) | held(problem)).all())
    radians = np.array([2 * np.pi * problem.beam.reach] * 2 + [1.0, 2 * np.pi])
    rates = (abs(matrix).max(axis=1) * radians[:, None]).max(axis=0)
    scale, periodic = np.ones(len(point)), np.zeros(len(point), dtype=np.bool_)
    ascending: list[int] = []
    for block in space.blocks:
        scale[block.columns] = rates[block.columns].max() or 1.0
        if block.role == "phase":
            ends = np.array([lower, upper])[:, block.columns] * rates[block.columns]
            periodic[block.columns] = np.allclose(ends, [[-np.pi], [np.pi]])
        if block.ordered:
            ascending += range(block.columns.start, block.columns.stop - 1)
    base, matrix, mirrored = _halved(base, matrix / scale)
    flat = matrix.reshape(-1, len(point))
    row, column = (np.ascontiguousarray(index) for index in np.nonzero(flat))
    lower, upper = (ends * scale * np.where(periodic, 4, 1) for ends in (lower, upper))
    order = np.array(ascending, dtype=np.int64)
    affine = Map(base, row, column, flat[row, column], mirrored, lower, upper, order)
    return Chart(problem, affine, matrix, scale, periodic, is_whole)


def _halved(base: Floats, matrix: Floats) -> tuple[Floats, Floats, bool]:
    """One element of each pair, if all are mirrored through the origin and the field is real."""
    probe = base + matrix @ np.sqrt(np.arange(2.0, matrix.shape[2] + 2))
    order = np.argsort(probe[0] + probe[1] / np.e)
    image = probe[:, order[::-1]] * np.array([[-1], [-1], [1], [-1]])
    if not np.allclose(probe[:, order], image, rtol=0, atol=_EXACT):
        return np.ascontiguousarray(base), matrix, False
    half = order[len(order) // 2 :]
    factor = np.ones((4, len(half)))
    factor[2, len(order) % 2 :] = 2.0
    return np.ascontiguousarray(base[:, half] * factor), matrix[:, half] * factor[..., None], True
