"""Walks from fresh roundings and from the best settings so far."""

import math
from typing import Any

import numpy as np

from workbench import Arrays, Design, Floats, Ints, Problem, Run, get_optimizer
from workbench_optimizers._sampling.directions import Directions, watched
from workbench_optimizers._sampling.effort import Effort
from workbench_optimizers._sampling.goals import beyond_levels
from workbench_optimizers.quantised.dials import Dials
from workbench_optimizers.quantised.scored import scored_search
from workbench_optimizers.quantised.tabu import Table, Walk, advance, work_of_move

_LARGEST_TABLE = 2e7  # cells times directions
_SLICE_WORK = 5e6
_PATIENCE = 30  # moves a variable without gain, before the next start
_SUBMITTED = 6


def search(run: Run) -> None:
    """Search privately where the goals are limits on levels; otherwise let the host score."""
    problem = run.problem
    held = problem.space.nominal if run.best is None else run.best
    if run.best is None and run.seconds_limit and run.budget != 1:
        run.evaluate(held[None])
    convex: Any = get_optimizer("convex")
    ideal = None
    if problem.space.with_role("amplitude") and convex.unsupported(problem) is None:
        ideal = convex.continuous_design(problem, held, run.checkpoint)
    dials = Dials(problem, held)
    starts = Starts(dials, ideal or problem.design(held), run.rng)
    firsts = [dials.state(problem.encode(starts.design)), dials.state(held)]
    sampled = None if beyond_levels(problem) else _sampled(run, dials)
    if sampled is None:
        scored_search(run, dials, firsts, starts.draw)
    else:
        _Walks(run, dials, *sampled).run(firsts, starts, convex)


class Starts:
    """Roundings of the continuous optimum, and shaken copies of the best state."""

    def __init__(self, dials: Dials, design: Design, rng: np.random.Generator) -> None:
        self._dials, self.design, self._rng = dials, design, rng

    def draw(self, best: Ints) -> Ints:
        """The start of the next walk."""
        dials, rng = self._dials, self._rng
        if rng.random() < 0.5:
            return dials.rounded(self.design, rng)
        reach = 1 + dials.counts // int(rng.choice([4, 16, 64]))
        shaken = rng.random(dials.size) < rng.choice([0.05, 0.2, 0.5])
        return dials.moved(best, shaken * rng.integers(-reach, reach + 1))


class _Walks:
    def __init__(self, run: Run, dials: Dials, table: Table, directions: Directions) -> None:
        self._run, self._dials, self._table, self._directions = run, dials, table, directions
        self._effort = Effort(run)
        self._best, self._best_db = dials.state(dials.held), math.inf

    def run(self, firsts: list[Ints], starts: Starts, convex: Any) -> None:
        """Search until the effort is spent."""
        dials, effort = self._dials, self._effort
        effort.submit_best(dials.points(firsts[0][None])[0])
        is_mixed = any(d.block.linear and not d.block.integer for d in dials.dials)
        is_mixed &= convex.unsupported(self._run.problem) is None
        while not effort.is_spent:
            before_db = self._best_db
            self._walk(firsts.pop(0) if firsts else starts.draw(self._best))
            if is_mixed and self._best_db < before_db:
                point = dials.points(self._best[None])[0]
                effort.submit_best(
                    convex.best_weights(self._run.problem, point, self._run.checkpoint)
                )
        effort.finish()

    def _walk(self, state: Ints) -> None:
        walk = Walk(state.copy(), np.zeros_like(state), np.array([1e9, 1.0, 1.0]))
        work = work_of_move(self._table)
        moves = int(np.clip(_SLICE_WORK / work, 20, 10 * len(state) + 20))
        lowest_db, idle = math.inf, 0
        while idle < _PATIENCE * len(state) and not self._effort.is_spent:
            chance = self._run.rng.random((moves, 4))
            states, costs_db = advance(walk, self._table, self._directions, chance)
            self._offer(states, costs_db)
            self._effort.spend(moves * work)
            idle = 0 if costs_db.min() < lowest_db - 1e-3 else idle + moves
            lowest_db = min(lowest_db, costs_db.min())

    def _offer(self, states: Ints, costs_db: Floats) -> None:
        """Submit the states near the best: samples miss a little, so the host may differ."""
        order = np.unique(costs_db.round(3), return_index=True)[1][:_SUBMITTED]
        if costs_db[order[0]] < self._best_db:
            self._best, self._best_db = states[order[0]], costs_db[order[0]]
            self._effort.submit_best(self._dials.points(self._best[None])[0])
        near = order[costs_db[order] < self._best_db + 0.3]
        if len(near):
            self._effort.submit(self._dials.points(states[near]))


def _sampled(run: Run, dials: Dials) -> tuple[Table, Directions] | None:
    """The table of a private search; None if it is too large or the dials do not multiply."""
    problem, drivers = run.problem, dials.drivers()
    if drivers is None or dials.size * np.prod(np.maximum(problem.extent, 1)) > _LARGEST_TABLE:
        return None
    states = run.rng.integers(dials.counts // 2, dials.counts, (4, dials.size))
    states[0] = dials.counts - 1
    probes = problem.decode(dials.points(states))
    products = np.array([dials.products(state, drivers) for state in states])
    fixed = probes.weights[0] / products[0]
    if not np.allclose(probes.weights, fixed * products):
        return None
    directions = watched(
        problem, 16.0 if problem.layout.is_line else 6.0, _generic(problem, dials, run)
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


def _generic(problem: Problem, dials: Dials, run: Run) -> Arrays:
    """Arrays that have no symmetry but those which every setting has; few steps often do."""
    arrays = problem.decode(dials.points((dials.counts - 1)[None]))
    drivers = dials.drivers()
    assert drivers is not None
    shape = (3, dials.size + 1)
    turns = run.rng.random(shape) * np.append(dials.wraps, False)
    arrays.amplitude = arrays.amplitude * run.rng.uniform(0.5, 1, shape)[:, drivers].prod(axis=2)
    arrays.phase_deg = arrays.phase_deg + 360 * turns[:, drivers].sum(axis=2)
    arrays.count = shape[0]
    return arrays
