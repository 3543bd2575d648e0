"""Where a descent begins: afresh, or a hop away from a local minimum."""

import numpy as np

from workbench import Floats, Run
from workbench_optimizers.minimax.chart import Chart

H = dict(relocate=0.4, shake=0.3, sig=1.5)


def start(run: Run, near: Floats | None = None) -> Floats:
    """A random point, or one just beside `near`, whose symmetry could make it a saddle."""
    space, rng = run.space, run.rng
    point = space.sample(rng, 1)[0]
    if near is not None:
        return space.clip(near + 0.02 * (point - (space.lower + space.upper) / 2))
    for block in space.with_role("phase"):  # wholly random phases make no beam
        point[block.columns] = block.nominal + rng.uniform(0.1, 0.5) * point[block.columns]
    return space.clip(point)


def hop(rng: np.random.Generator, chart: Chart, z: Floats) -> Floats:
    """Scaled variables that lie a basin or so away."""
    z, block = chart.inside(z), chart.hopping[rng.integers(len(chart.hopping))]
    values, lower, upper = (row[block.columns] for row in (z, chart.map.lower, chart.map.upper))
    kind = rng.random()
    if kind < H["relocate"]:
        for i in rng.integers(len(values), size=rng.integers(1, 3)):
            values[i] = rng.uniform(lower[i], upper[i])
    elif kind < H["relocate"] + H["shake"] or len(values) < 3:
        values += rng.normal(size=len(values)) * (H["sig"] * rng.uniform(0.2, 1.0))
    elif block.ordered:
        gaps = np.diff(values, prepend=lower[0], append=upper[-1])
        values[:] = lower[0] + np.cumsum(_rearranged(rng, gaps))[:-1]
    else:
        values[:] = _rearranged(rng, values)
    return chart.inside(z)


def _rearranged(rng: np.random.Generator, values: Floats) -> Floats:
    """Two values swapped, or the run between them reversed or rolled."""
    first, last = sorted(rng.choice(len(values), 2, replace=False))
    values, kind = values.copy(), rng.integers(3)
    run = values[first : last + 1]
    if kind == 0:
        run[[0, -1]] = run[[-1, 0]]
    else:
        run[:] = run[::-1] if kind == 1 else np.roll(run, rng.choice((-1, 1)))
    return values
