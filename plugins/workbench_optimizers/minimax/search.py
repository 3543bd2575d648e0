"""Starts, hops and polishes."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from workbench import Floats, Run
from workbench_optimizers._sampling.directions import Directions, watched
from workbench_optimizers._sampling.effort import Effort
from workbench_optimizers.minimax.chart import Atlas, Chart, held
from workbench_optimizers.minimax.descent import Smoothing, descend
from workbench_optimizers.minimax.hops import hop, start
from workbench_optimizers.minimax.polish import Polisher

T = dict(
    s0=3,
    s1=5,
    s2=8,
    d0=3.0,
    d1=6.0,
    d2=14.0,
    m0=0.1,
    m1=0.03,
    temp=0.01,
    tol=1e-3,
    lim=1.0,
    ceil=1.0,
    fall=0.15,
    h0=3.0,
    pat=4.0,
    pol=1,
    deep=0.25,
    fp=0.0,
)

_SLICE_WORK = 1e8
_OVERHEAD_WORK = 2e3
_HOP_WORK = 1e5
_BATCH = 32


class Stage(NamedTuple):
    """One of the ever sharper smooth costs that a descent passes through."""

    directions: Directions
    smoothing: Smoothing


@dataclass(frozen=True, eq=False)
class Minimum:
    """A local minimum, with its cost in nepers at each stage that it has passed."""

    chart: Chart
    z: Floats
    costs: tuple[float, ...]
    inverse: Floats


class Search:
    """Chains of hops from one local minimum to the next; the best of each is polished."""

    def __init__(self, run: Run) -> None:
        problem = run.problem
        self._run, self._effort, self._atlas = run, Effort(run), Atlas(problem)
        self._first = problem.space.nominal if run.best is None else run.best
        self._held = held(problem)
        self._probes = problem.decode([self._kept(p) for p in run.space.sample(run.rng, 3)])
        line = problem.layout.is_line
        self._densities = (T["d0"], T["d1"], T["d2"]) if line else (2.5, 4.0, 7.0)
        self._stages = [
            self._stage(int(s), d) for s, d in zip((T["s0"], T["s1"], T["s2"]), self._densities)
        ]
        self._pending: list[Floats] = []
        self._best_point, self._best_db = self._first, (math.inf, math.inf)
        self._record = math.inf
        self._unpolished: Minimum | None = None
        self._next_polish = 0.0
        self.hops = 0

    def run(self) -> None:
        """Search until the effort is spent."""
        self._effort.submit(self._first[None])
        point = start(self._run, self._first)
        while not self._effort.is_spent:
            self._chain(self._kept(point))
            point = start(self._run)
        self._polish()
        self._effort.submit(self._best_point[None], last=True)

    def _chain(self, point: Floats) -> None:
        rng = self._run.rng
        here = self._descended(*self._atlas.locate(point), None)
        lowest, idle = here.costs[1], 0
        self._consider(here)
        while idle < T["pat"] * len(point) and not self._effort.is_spent:
            chart, z = here.chart, hop(rng, here.chart, here.z)
            if not chart.is_whole and rng.random() < 0.1:
                moved = np.where(
                    np.arange(len(z)) == rng.integers(len(z)), start(self._run), chart.point(here.z)
                )
                chart, z = self._atlas.locate(self._kept(moved))
            allowance = T["temp"] * rng.exponential()
            there = self._descended(chart, z, here.costs[0] + allowance + T["m0"])
            idle += 1
            if len(there.costs) > 1 and there.costs[1] < here.costs[1] + allowance:
                if abs(there.costs[1] - here.costs[1]) > 3e-4:
                    self._consider(there)
                here = there
                if here.costs[1] < lowest - 1e-3:
                    lowest, idle = here.costs[1], 0

    def _descended(self, chart: Chart, z: Floats, worth_below: float | None) -> Minimum:
        self.hops += 1
        self._effort.spend(_HOP_WORK)
        found = self._sharpened(Minimum(chart, z, (), T["h0"] * np.eye(len(z))))
        if worth_below is None or found.costs[0] < worth_below:
            found = self._sharpened(found)
        self._pending.append(chart.point(found.z))
        if len(self._pending) >= _BATCH:
            self._flush()
        return found

    def _sharpened(self, found: Minimum) -> Minimum:
        """The descent through the next stage."""
        chart, z, stage = found.chart, found.z, self._stages[len(found.costs)]
        inverse = found.inverse / 3
        work = (
            len(stage.directions.u) * (chart.map.base.shape[1] + 8)
            + 2 * len(z) ** 2
            + _OVERHEAD_WORK
        )
        most, left = max(8, int(_SLICE_WORK / work)), 100 + 10 * len(z)
        while True:
            z, cost, spent = descend(z, inverse, chart.map, *stage, min(most, left))
            self._effort.spend(spent * work)
            if spent < most or (left := left - spent) <= 0:
                return Minimum(chart, z, (*found.costs, cost), inverse)
            self._effort.submit(chart.point(z)[None])

    def _consider(self, found: Minimum) -> None:
        if found.costs[1] < self._record + T["m1"]:
            self._record = min(self._record, found.costs[1])
            sharp = self._sharpened(found)
            self._pending.append(sharp.chart.point(sharp.z))
            if sharp.costs[2] < getattr(self, "_sharpest", math.inf) - 1e-4:
                self._sharpest, self._unpolished = sharp.costs[2], sharp
                self._flush()
        if self._effort.work >= self._next_polish:
            self._polish()

    def _polish(self) -> None:
        found, self._unpolished = self._unpolished, None
        if found is None or not T["pol"]:
            return
        before, chart = self._effort.work, found.chart
        polisher = Polisher(chart, self._stages[2].directions, self._densities[2], self._effort)
        for better in polisher.iterates(found.z):
            if better.rank < self._best_db:
                self._best_point, self._best_db = chart.point(better.z), better.rank
                self._effort.submit(self._best_point[None])
        self._next_polish = self._effort.work + 4 * (self._effort.work - before)

    def _flush(self) -> None:
        self._effort.submit(np.array(self._pending))
        self._pending.clear()

    def _kept(self, point: Floats) -> Floats:
        return np.where(self._held, self._first, point)

    def _stage(self, squarings: int, per_lobe: float) -> Stage:
        problem, power = self._run.problem, 2.0**squarings
        smoothing = Smoothing(
            squarings=squarings,
            least_fall=T["fall"] / per_lobe * (8 / power) ** T["fp"],
            ceiling_stiffness=T["ceil"] * power / per_lobe,
            deepest=T["deep"] / power**0.75,
            limit_stiffness=T["lim"] * power / 8,
            tolerance=T["tol"] / power,
        )
        return Stage(watched(problem, per_lobe, self._probes), smoothing)
