"""How long a search that computes privately goes on, and what it submits."""

import math

import numpy as np

from workbench import Evaluation, Floats, Run

_WORK_PER_EVALUATION = 8e4
_LEAST_WORK = 4e8


class Effort:
    """Private work, counted in terms of a field sum and not timed, so that runs repeat.

    A term takes about a nanosecond. A budget of evaluations buys work in proportion; where only
    seconds limit the run, the work never ends and the host ends the run.
    """

    def __init__(self, run: Run) -> None:
        self._run = run
        self._first = run.evaluations
        self._evaluations = math.inf if run.budget is None else run.budget - run.evaluations
        self._allowed = max(self._evaluations * _WORK_PER_EVALUATION, _LEAST_WORK)
        self.work = 0.0

    def spend(self, work: float) -> None:
        """Count some work, and let the host end the run if its time is up."""
        self.work += work
        self._run.checkpoint()

    def allow_at_least(self, work: float) -> None:
        """Raise the allowance to what a first good design takes on this problem."""
        self._allowed = max(self._allowed, work)

    @property
    def is_spent(self) -> bool:
        """Whether the search should finish."""
        return self.work >= self._allowed

    def submit(self, points: Floats, *, last: bool = False) -> Evaluation | None:
        """Evaluate (n, d) points if the budget can spare them, keeping pace with the work.

        One evaluation is always left for the `last` point, so that even a budget of 1 is well used.
        """
        spared = (self._evaluations - 1) * min(1.0, 0.25 + self.work / self._allowed)
        if last or self._run.evaluations - self._first + len(points) <= spared:
            return self._run.evaluate(np.asarray(points))
        return None
