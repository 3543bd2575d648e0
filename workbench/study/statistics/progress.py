"""What runs reach for what they spend: targets, expected costs and convergence bands.

The expected cost and the share of targets follow Hansen et al., "COCO: A Platform for Comparing
Continuous Optimizers in a Black-Box Setting", Optimization Methods and Software 36, 2021.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from workbench.model.brief import Axis
from workbench.model.result import Result
from workbench.radiation.types import Floats
from workbench.study.statistics.scores import quartiles

Cost = Literal["evaluations", "seconds"]

STEPS_DB = (10.0, 5.0, 2.0, 1.0, 0.5, 0.2, 0.1, 0.05)
SUCCESS_DB = 0.5


@dataclass(frozen=True)
class Targets:
    """Values of a problem's objective, at fixed steps short of the best possible or known."""

    base: float
    proven: bool
    """Whether `base` is the proven bound, and not the best known."""
    axis: Axis

    def at(self, step_db: float) -> float:
        """The target a step short; an objective that is not in dB takes it as a ratio."""
        if self.axis.unit.startswith("dB"):
            return self.base + step_db
        return self.base + abs(self.base) * (10 ** (step_db / 20) - 1)

    @property
    def success(self) -> float:
        """The target that a successful run reaches."""
        return self.at(SUCCESS_DB)

    @property
    def ladder(self) -> Floats:
        """All the targets, easiest first."""
        return np.array([self.at(step_db) for step_db in STEPS_DB])


def cost_to_reach(run: Result, levels: Floats, cost: Cost) -> Floats:
    """What the run had spent when it first held a feasible design at each level; else +inf."""
    spent, objective, violation = _history(run, cost)
    reached = np.where(violation > 0, np.inf, objective)[:, None] <= levels
    return np.asarray(np.where(reached, spent[:, None], np.inf).min(axis=0, initial=np.inf))


def expected_cost(runs: Sequence[Result], level: float, cost: Cost) -> float:
    """The mean cost of reaching a level when each run that misses it is followed by another.

    A failed run is charged as much as the longest, so that crashing early is no advantage.
    """
    hits = np.array([cost_to_reach(run, np.array([level]), cost)[0] for run in runs])
    longest = max(getattr(run, cost) for run in runs)
    whole = [getattr(run, cost) if run.status == "ok" else longest for run in runs]
    successes = int(np.isfinite(hits).sum())
    return (
        float(np.where(np.isfinite(hits), hits, whole).sum() / successes) if successes else math.inf
    )


def share_reached(hits: Floats, spent: Floats) -> Floats:
    """The empirical distribution of `cost_to_reach` values, at each amount spent."""
    return np.searchsorted(np.sort(hits, axis=None), spent, side="right") / hits.size


def convergence(
    runs: Sequence[Result], spent: Floats, cost: Cost, *, violation: bool = False
) -> Floats:
    """(3, len(spent)) quartiles over the runs of the best objective so far, or of its violation.

    A run counts as +inf until it has a feasible design, and a failed run throughout.
    """
    curves = []
    for run in runs:
        when, objective, over = _history(run, cost)
        values = over if violation else np.where(over > 0, np.inf, objective)
        curves.append(np.append(np.inf, values)[np.searchsorted(when, spent, side="right")])
    return quartiles(curves)


def _history(run: Result, cost: Cost) -> tuple[Floats, Floats, Floats]:
    """The cost, objective and violation at each improvement."""
    if run.status != "ok" or run.best is None:
        return np.empty(0), np.empty(0), np.empty(0)
    if len(run.trace.objective):
        return getattr(run.trace, cost), run.trace.objective, run.trace.violation
    end = (getattr(run, cost), run.best.objectives[0], run.best.violation)
    spent, objective, violation = np.array(end, dtype=np.float64)[:, None]
    return spent, objective, violation
