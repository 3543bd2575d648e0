"""The same kind of walk with the host scoring every neighbour, which serves any goal."""

import math
from collections.abc import Callable

import numpy as np

from workbench import Ints, Run
from workbench_optimizers.quantised.dials import Dials

_MOST_NEIGHBOURS = 128
_PATIENCE = 40  # moves without gain, before the next start


def scored_search(run: Run, dials: Dials, firsts: list[Ints], draw: Callable[[Ints], Ints]) -> None:
    """Walk from the first states, then from those that `draw` makes of the best."""
    while True:
        best = run.best
        _walk(run, dials, firsts.pop(0) if firsts or best is None else draw(dials.state(best)))


def _walk(run: Run, dials: Dials, state: Ints) -> None:
    lowest, idle = float(run.evaluate(dials.points(state[None])).cost[0]), 0
    tabu = np.zeros(dials.size, dtype=np.int64)
    while idle < _PATIENCE:
        neighbours = dials.moved(state, _steps(run.rng, dials))
        changed = neighbours != state
        neighbours, changed = neighbours[changed.any(axis=1)], changed[changed.any(axis=1)]
        costs = run.evaluate(dials.points(neighbours)).cost
        allowed = np.flatnonzero(~changed[:, tabu > 0].any(axis=1) | (costs < lowest))
        tabu, idle = tabu - 1, idle + 1
        if len(allowed):
            choice = allowed[costs[allowed].argmin()]
            state = neighbours[choice]
            tabu[changed[choice]] = run.rng.integers(1, 2 + math.isqrt(dials.size))
            if costs[choice] < lowest:
                lowest, idle = float(costs[choice]), 0


def _steps(rng: np.random.Generator, dials: Dials) -> Ints:
    """(n, d) turns of one dial, then as many of two; a few are strides."""
    count = min(2 * dials.size, _MOST_NEIGHBOURS // 2)
    steps = np.zeros((2 * count, dials.size), dtype=np.int64)
    turns = rng.permutation(2 * dials.size)[:count]
    turns = np.concatenate([turns, turns, rng.integers(2 * dials.size, size=count)])
    rows = np.r_[: 2 * count, count : 2 * count]
    np.add.at(steps, (rows, turns // 2), 2 * (turns % 2) - 1)
    strides = np.maximum(dials.counts / 8, 1) ** (rng.random((2 * count, 1)) ** 4)
    return np.asarray(steps * strides.round().astype(np.int64))
