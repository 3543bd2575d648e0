"""A part of a run, so that methods which search until they are stopped can take turns."""

import math
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from workbench import Evaluation, Floats, Problem, Run, Space

if TYPE_CHECKING:
    from workbench import Gradient


class ShareSpent(BaseException):
    """Ends one method's turn. Like the host's own signal, it passes `except Exception`."""


class Share(Run):
    """A fraction of the evaluations and seconds that a run has left; the run still counts."""

    def __init__(self, run: Run, fraction: float, problem: Problem, *, quiet: bool) -> None:
        self._whole, self.rng, self._shown = run, run.rng, problem
        self._quiet = quiet
        self._spent_before, self._seconds_before = run.evaluations, run.seconds
        self._own_budget = run.budget and math.ceil(fraction * (run.budget - run.evaluations))
        self._own_seconds = run.seconds_limit and fraction * (run.seconds_limit - run.seconds)

    @property
    def problem(self) -> Problem:
        return self._shown

    @property
    def space(self) -> Space:
        return self._whole.space

    @property
    def budget(self) -> int | None:
        return self._own_budget

    @property
    def seconds_limit(self) -> float | None:
        return None if self._own_seconds is None else max(self._own_seconds, 1e-9)

    @property
    def evaluations(self) -> int:
        return self._whole.evaluations - self._spent_before

    @property
    def seconds(self) -> float:
        return self._whole.seconds - self._seconds_before

    @property
    def best(self) -> Floats | None:
        return self._whole.best

    def evaluate(self, points: ArrayLike) -> Evaluation:
        self.checkpoint()
        return self._whole.evaluate(np.asarray(points))

    def gradient(self, points: ArrayLike, *, sharpness: float | None = None) -> "Gradient":
        self.checkpoint()
        return self._whole.gradient(points, sharpness=sharpness)

    def checkpoint(self) -> None:
        self._whole.checkpoint()
        is_late = self._whole.evaluations and self.seconds >= (self.seconds_limit or math.inf)
        if is_late or self.evaluations >= (self.budget or math.inf):
            raise ShareSpent

    def note(self, sentence: str) -> None:
        if not self._quiet:
            self._whole.note(sentence)
