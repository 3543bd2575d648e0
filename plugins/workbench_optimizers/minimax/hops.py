"""Where a descent begins: afresh, or a hop away from a local minimum."""

import numpy as np

from workbench import Floats, Space
from workbench_optimizers.minimax.chart import Chart

_RELOCATE, _SHAKE = 0.4, 0.15  # shares of the hops; the rest rearrange


def beside(rng: np.random.Generator, space: Space, point: Floats) -> Floats:
    """A point just off the given one, whose symmetry could make it a saddle."""
    return space.clip(point + rng.uniform(-0.01, 0.01, len(point)) * (space.upper - space.lower))


def afresh(rng: np.random.Generator, space: Space) -> Floats:
    """A random point that still has a beam, as wholly random phases would not."""
    point = space.sample(rng, 1)[0]
    for block in space.with_role("phase"):
        point[block.columns] += rng.uniform(0.5, 0.9) * (block.nominal - point[block.columns])
    return space.clip(point)


def hop(rng: np.random.Generator, chart: Chart, z: Floats) -> Floats:
    """Scaled variables a basin or so away: one block relocated, shaken or rearranged."""
    z, block = chart.inside(z), chart.hopping[rng.integers(len(chart.hopping))]
    values, lower, upper = (row[block.columns] for row in (z, chart.map.lower, chart.map.upper))
    kind = rng.random()
    if kind < _RELOCATE:
        for index in rng.integers(len(values), size=rng.integers(1, 3)):
            values[index] = lower[index] + rng.random() * (upper[index] - lower[index])
    elif kind < _RELOCATE + _SHAKE or len(values) < 3:
        values += rng.normal(scale=rng.uniform(0.3, 1.5), size=len(values))
    elif block.ordered:
        gaps = np.diff(values, prepend=lower[0], append=upper[-1])
        values[:] = lower[0] + np.cumsum(_rearranged(rng, gaps))[:-1]
    else:
        values[:] = _rearranged(rng, values)
    return chart.inside(z)


def _rearranged(rng: np.random.Generator, values: Floats) -> Floats:
    """Two values swapped, or the stretch between them reversed or rolled."""
    first, last = sorted(rng.choice(len(values), 2, replace=False))
    values, kind = values.copy(), rng.integers(3)
    stretch = values[first : last + 1]
    if kind == 0:
        stretch[[0, -1]] = stretch[[-1, 0]]
    else:
        stretch[:] = stretch[::-1] if kind == 1 else np.roll(stretch, rng.choice((-1, 1)))
    return values
