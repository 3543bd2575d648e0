"""Cone programs: their conditioning, and the choice of solver."""

from collections.abc import Callable, Sequence

import numpy as np

from workbench import Floats
from workbench_optimizers.convex.interior import Shape, interior_point

_SMALL = 200_000  # rows times unknowns squared, up to which Clarabel is the quicker
_AFFORDABLE = 50_000_000  # the same, up to which it is asked when the dense method gives up


def solve_cones(
    cost: Floats, blocks: Sequence[Floats], normal: Floats, pause: Callable[[], None]
) -> tuple[Floats, list[Floats]] | None:
    """Minimise cost·x with normal·x = 1 and every block·x in second-order cones.

    Each block is (count, size, n): `count` cones, whose first row bounds the norm of the rest.
    Gives x and the (count, size) multipliers of each block, or None if it finds no solution.
    """
    from scipy.linalg import qr, solve_triangular

    shapes = [(block.shape[0], block.shape[1]) for block in blocks]
    rows = np.concatenate([block.reshape(-1, len(cost)) for block in blocks])
    pivot = int(abs(normal).argmax())
    share = np.delete(normal, pivot) / normal[pivot]
    rhs = rows[:, pivot] / normal[pivot]
    matrix = np.outer(rows[:, pivot], share) - np.delete(rows, pivot, axis=1)
    # A null at −120 dB makes its rows a million times the others. In orthonormal unknowns, about
    # the least-squares point, neither solver sees that.
    basis, triangle = qr(matrix, mode="economic", overwrite_a=True, check_finite=False)
    basis = np.ascontiguousarray(basis)
    slope = solve_triangular(triangle, np.delete(cost, pivot) - cost[pivot] * share, trans="T")
    origin = basis.T @ rhs
    solution = _solved(slope, basis, rhs - basis @ origin, shapes, pause)
    if solution is None:
        return None
    free = solve_triangular(triangle, solution[0] + origin)
    dual = solution[1] - basis @ (basis.T @ solution[1] + slope)
    parts = np.split(dual, np.cumsum([count * size for count, size in shapes])[:-1])
    x = np.insert(free, pivot, 1 / normal[pivot] - share @ free)
    return x, [part.reshape(shape) for part, shape in zip(parts, shapes, strict=True)]


def _solved(
    cost: Floats, matrix: Floats, rhs: Floats, shapes: Sequence[Shape], pause: Callable[[], None]
) -> tuple[Floats, Floats] | None:
    size = len(rhs) * len(cost) ** 2
    if size > _SMALL:
        solution = interior_point(cost, matrix, rhs, [s for s in shapes if s[0]], pause)
        if solution is not None or size > _AFFORDABLE:
            return solution
    pause()
    return _clarabel(cost, matrix, rhs, shapes)


def _clarabel(
    cost: Floats, matrix: Floats, rhs: Floats, shapes: Sequence[Shape]
) -> tuple[Floats, Floats] | None:
    import clarabel
    from scipy.sparse import csc_matrix

    cones = []
    for count, size in shapes:
        if size == 1:
            cones.append(clarabel.NonnegativeConeT(count))
        else:
            cones += [clarabel.SecondOrderConeT(size)] * count
    settings = clarabel.DefaultSettings()
    settings.verbose = settings.equilibrate_enable = False
    settings.max_threads = 1
    no_quadratic = csc_matrix((len(cost), len(cost)))
    solver = clarabel.DefaultSolver(no_quadratic, cost, csc_matrix(matrix), rhs, cones, settings)
    solution = solver.solve()
    if str(solution.status) not in ("Solved", "AlmostSolved"):
        return None
    return np.array(solution.x), np.array(solution.z)
