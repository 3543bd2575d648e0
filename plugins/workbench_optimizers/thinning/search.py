"""Walks from fresh starts and from the best array so far."""

import math

import numpy as np

from workbench import Run
from workbench_optimizers._sampling.directions import watched
from workbench_optimizers._sampling.effort import Effort
from workbench_optimizers.thinning.starts import Starts
from workbench_optimizers.thinning.switches import Switches
from workbench_optimizers.thinning.tabu import Table, Tuning, Walk, advance

T = dict(aim=0.85, short=12, ten=0.2, pat=20, dl=8.0, dp=5.0, back=0.0)
_LARGEST_TABLE = 2e6  # groups × directions; beyond it, a walk moves only some of the groups
_SLICE_WORK = 1e7
_SUBMITTED = 8


class Search:
    """One run of the method."""

    def __init__(self, run: Run) -> None:
        problem = run.problem
        self._run, self._effort = run, Effort(run)
        self._first = problem.space.nominal if run.best is None else run.best
        self._switches = switches = Switches(problem, self._first)
        self._starts = Starts(problem, switches, run.rng)
        probes = problem.decode(self._first[None])
        probes.amplitude = (
            switches.elements[2] * run.rng.random((2, len(switches.block) + 1))[:, switches.group]
        )
        self._watched = watched(problem, T["dl"] if problem.layout.is_line else T["dp"], probes)
        self._tuning = Tuning(T["aim"], int(T["short"]), T["ten"])
        self._tabled: tuple[np.ndarray, Table] | None = None
        self._best, self._best_cost = switches.state(self._first), math.inf
        self._lowest, self._lowest_db = self._best, math.inf
        self._seen: set[bytes] = set()

    def run(self) -> None:
        """Search until the effort is spent."""
        self._effort.submit(self._first[None])
        while not self._effort.is_spent:
            on = self._starts.draw()
            self._effort.spend(self._starts.work)
            self._walk(on)
        self._effort.submit(self._switches.points([self._lowest]), last=True)

    def _walk(self, on: np.ndarray) -> None:
        lowest_db, idle = math.inf, 0
        while idle < T["pat"] * len(on) and not self._effort.is_spent:
            groups, table = self._table()
            if lowest_db == math.inf or len(groups) < len(on):
                walk = self._begun(on, groups, table)
            work = table.rows[0].size * (len(groups) + T["short"] ** 2 + 40) * 0.15 + 5e3
            moves = max(20, min(int(_SLICE_WORK / work), 10 * len(on)))
            chance = self._run.rng.random((moves, 2))
            visited, costs_db = advance(walk, table, self._watched, chance, self._tuning)
            states = np.tile(on, (moves, 1))
            states[:, groups] = visited
            self._offer(states, costs_db)
            self._effort.spend(moves * work)
            idle += moves
            if costs_db.min() < lowest_db - 1e-3:
                lowest_db, idle, on = costs_db.min(), 0, states[costs_db.argmin()]

    def _offer(self, states: np.ndarray, costs_db: np.ndarray) -> None:
        order = np.argsort(costs_db, kind="stable")[:_SUBMITTED]
        if costs_db[order[0]] < self._lowest_db:
            self._lowest, self._lowest_db = states[order[0]], costs_db[order[0]]
        keep = costs_db[order] < self._best_cost
        keep[0] = True
        scores = self._effort.submit(self._switches.points(states[order[keep]]))
        if scores is not None:
            self._best_cost = min(self._best_cost, scores.cost.min())

    def _table(self) -> tuple[np.ndarray, Table]:
        switches, count = self._switches, len(self._switches.block)
        if self._tabled is None or len(self._tabled[0]) < count:
            most = max(32, int(_LARGEST_TABLE / len(self._watched.u)))
            groups = np.sort(self._run.rng.permutation(count)[:most])
            rows = np.array([switches.field(switches.group == g, self._watched) for g in groups])
            parts = [rows.real] if abs(rows.imag).max() < 1e-6 else [rows.real, rows.imag]
            rows32 = np.ascontiguousarray(np.stack(parts, axis=1)[..., :-1], np.float32)
            free = switches.block.active is None
            self._tabled = (
                groups,
                Table(rows32, rows[:, -1].real.copy(), switches.sizes[groups], free),
            )
            self._effort.spend(rows.size * 20)
        return self._tabled

    def _begun(self, on: np.ndarray, groups: np.ndarray, table: Table) -> Walk:
        field = self._switches.field(np.r_[on, True][self._switches.group], self._watched)
        parts = np.array([field.real[:-1], field.imag[:-1]], np.float32)[: table.rows.shape[1]]
        figures = np.array([field[-1].real, 1e9, 1.0, 1.0])
        return Walk(on[groups], parts, np.zeros(len(groups), np.int64), figures)
