"""Each dial's part of the field, in the directions that the search watches."""

import numpy as np

from workbench import Arrays, Ints
from workbench_optimizers._sampling.directions import Directions, watched
from workbench_optimizers.quantised.dials import Dials
from workbench_optimizers.quantised.tabu import Table

_LARGEST_TABLE = 2e7  # cells times directions


def sampled(dials: Dials, rng: np.random.Generator) -> tuple[Table, Directions] | None:
    """The table of a private search; None if it is too large or the dials do not multiply."""
    problem, drivers = dials.problem, dials.drivers()
    if drivers is None or dials.size * np.prod(np.maximum(problem.extent, 1)) > _LARGEST_TABLE:
        return None
    states = rng.integers(dials.counts // 2, dials.counts, (4, dials.size))
    states[0] = dials.counts - 1
    probes = problem.decode(dials.points(states))
    products = np.array([dials.products(state, drivers) for state in states])
    fixed = probes.weights[0] / products[0]
    if not np.allclose(probes.weights, fixed * products):
        return None
    directions = watched(
        problem, 16.0 if problem.layout.is_line else 6.0, _generic(dials, drivers, rng)
    )
    cells, cell = np.unique(drivers, axis=0, return_inverse=True)
    if len(cells) * len(directions.u) > _LARGEST_TABLE:
        return None
    u, v, gain = (np.append(a, b) for a, b in zip(directions[:3], (0, 0, 1), strict=True))
    x, y = probes.x[0] - probes.x[0].mean(), probes.y[0] - probes.y[0].mean()
    rows = np.zeros((len(cells), len(u)), np.complex128)
    for element, index in enumerate(cell.ravel()):
        rows[index] += (
            fixed[element] * gain * np.exp(2j * np.pi * (x[element] * u + y[element] * v))
        )
    factors = np.array([np.resize(dial.factors, dials.counts.max()) for dial in dials.dials])
    owner = np.repeat(np.arange(len(dials.dials)), [len(dial.block) for dial in dials.dials])
    is_real = bool(abs(rows.imag).max() < 1e-9 and not dials.wraps.any())
    return Table(rows, cells, factors, owner, dials.counts, dials.wraps, is_real), directions


def _generic(dials: Dials, drivers: Ints, rng: np.random.Generator) -> Arrays:
    """Arrays that have no symmetry but those which every setting has; few steps often do."""
    arrays = dials.problem.decode(dials.points((dials.counts - 1)[None]))
    shape = (3, dials.size + 1)
    turns = rng.random(shape) * np.append(dials.wraps, False)
    arrays.amplitude = arrays.amplitude * rng.uniform(0.5, 1, shape)[:, drivers].prod(axis=2)
    arrays.phase_deg = arrays.phase_deg + 360 * turns[:, drivers].sum(axis=2)
    arrays.count = shape[0]
    return arrays
