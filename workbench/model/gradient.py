"""The gradient of the cost, for any problem and any optimizer."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from workbench.errors import InputError
from workbench.model.evaluation import PENALTY, SILENT, Evaluation
from workbench.model.problem import Problem
from workbench.radiation.pattern import Peaks
from workbench.radiation.readings import Readings
from workbench.radiation.regions import Ceiling, Region
from workbench.radiation.types import FLOOR_DB, WORST_DB, Floats

_DB_PER_NEPER = 20 / math.log(10)
_STEP = 1e-6  # of a variable's range
_FAINTEST = 25.0  # a peak whose share of a smooth maximum is below exp(−25) is left out


@dataclass(frozen=True, eq=False, slots=True)
class Gradient:
    """The cost of n candidates and its slopes by their d variables."""

    cost: Floats
    """(n,) the cost that was differentiated: from exact levels, and smooth if that was asked."""
    slopes: Floats
    """(n, d) its derivatives; zero for integers and switches."""
    scores: Evaluation
    """What `Run.evaluate` gives for the candidates."""


def differentiate(
    problem: Problem, batch: Floats, scores: Evaluation, sharpness: float | None
) -> Gradient:
    """The gradients at (n, d) checked points whose scores are known."""
    if sharpness is not None and not 0 < sharpness < math.inf:
        raise InputError(
            f"The sharpness is {sharpness}: give a positive number per dB, such as 2, or None."
        )
    cost, slopes = np.full(len(batch), SILENT * (1 + PENALTY)), np.zeros(batch.shape)
    for row, point in enumerate(batch):
        if (near := _Neighbours(problem, point, sharpness)).design.amplitude.any():
            cost[row], slopes[row, near.varied] = _cost(problem, near, sharpness)
    return Gradient(cost, slopes, scores)


def _cost(problem: Problem, near: "_Neighbours", sharpness: float | None) -> tuple[float, Floats]:
    """The first objective plus the penalty, whose corner is rounded if the maxima are."""
    objectives, excess = problem._judge.figures(near)
    excess = excess * problem._judge.scales
    if sharpness is None:
        violation, share = np.maximum(excess[0], 0.0), 1.0 * (excess[0] > 0)
    else:
        violation = np.logaddexp(0.0, sharpness * excess[0]) / sharpness
        share = np.exp(sharpness * (excess[0] - violation))
    cost = objectives[0, 0] + PENALTY * violation.sum()
    return float(cost), near.slopes_of(objectives[:, 0] + PENALTY * excess @ share)


class _Neighbours(Readings):
    """One array, then its neighbours a small step up and down each variable that has a slope.

    Levels are read off their analytic tangents, so the pattern is measured only once. Any goal
    can be applied to these readings, and its differences then carry out the chain rule.
    Beamwidths, directivity and mask error are measured on the neighbours themselves.
    """

    def __init__(self, problem: Problem, point: Floats, sharpness: float | None) -> None:
        space = problem.space
        self._problem, self._point, self._sharpness = problem, point, sharpness
        smooth = ~space.integer
        for block in space.with_role("switch"):
            smooth[block.columns] = False
        self.varied = np.flatnonzero(smooth)
        steps = np.eye(space.dimension)[self.varied] * _STEP * (space.upper - space.lower)
        points = space.clip(np.vstack([point, point + steps, point - steps]))
        self._offsets = points - point
        self.arrays = problem.decode(points)
        self.design = self.arrays.design(0, problem.beam)
        self._pattern = problem.pattern(self.design)

    def slopes_of(self, figure: Floats) -> Floats:
        """The derivatives of a figure that was read from these arrays."""
        above, below = figure[1:].reshape(2, -1)
        up, down = self._offsets[1:].sum(axis=1).reshape(2, -1)
        return np.asarray((above - below) / (up - down))

    def peak_sidelobe_db(self) -> Floats:
        return self._highest(self._pattern.sidelobes(self._within_db))

    def highest_db(self, region: Region) -> Floats:
        return self._highest(self._pattern.peaks(region, self._within_db))

    def level_db(self, u: Floats, v: Floats) -> Floats:
        u, v = (np.ravel(axis) for axis in np.broadcast_arrays(u, v))
        return self._tangents(u, v, self._pattern.level_db(u, v))

    def hpbw_deg(self) -> Floats:
        return np.concatenate([exact.hpbw_deg() for exact in self._each])

    def fnbw_deg(self) -> Floats:
        return np.concatenate([exact.fnbw_deg() for exact in self._each])

    def directivity_dbi(self) -> Floats:
        return self._sampled.directivity_dbi()

    def mask_error(self, mask: Sequence[Ceiling]) -> Floats:
        return self._sampled.mask_error(mask)

    @cached_property
    def _each(self) -> list[Readings]:
        """Exact readings, for figures whose fast ones are too coarse to difference."""
        problem = self._problem
        designs = (self.arrays.design(row, problem.beam) for row in range(self.arrays.count))
        return [problem._exact(design, problem.pattern(design), None) for design in designs]

    @cached_property
    def _sampled(self) -> Readings:
        return self._problem._meter.read(self.arrays)

    @property
    def _within_db(self) -> float:
        return 0.0 if self._sharpness is None else _FAINTEST / self._sharpness

    def _highest(self, peaks: Peaks) -> Floats:
        """A peak moves with the variables, but to first order its level does not depend on that."""
        if not len(peaks):
            return np.full(self.arrays.count, FLOOR_DB)
        if self._sharpness is None:
            return self._tangents(peaks.u[:1], peaks.v[:1], peaks.level_db[:1])[:, 0]
        shares = np.exp(self._sharpness * (peaks.level_db - peaks.level_db[0]))
        rises = self._tangents(peaks.u, peaks.v, peaks.level_db) - peaks.level_db
        smooth_db = peaks.level_db[0] + math.log(shares.sum()) / self._sharpness
        return np.asarray(smooth_db + rises @ shares / shares.sum())

    def _tangents(self, u: Floats, v: Floats, level_db: Floats) -> Floats:
        """(n, k) levels in k directions, given those of the first array."""
        arrays, beam = self.arrays, self._problem.beam
        # The beam's own direction leads, as every level is relative to the field there.
        du, dv = np.r_[0.0, u - beam.u][:, None], np.r_[0.0, v - beam.v][:, None]
        turns = du * arrays.x[0] + dv * arrays.y[0] + arrays.phase_deg[0] / 360
        phasors = np.exp(2j * np.pi * turns)
        field = phasors @ arrays.amplitude[0]
        shares = phasors / np.where(field == 0, np.inf, field)[:, None]
        turning = -2 * np.pi * arrays.amplitude[0] * shares.imag
        x, y, amplitude, phase_deg = self._changes
        nepers = shares.real @ amplitude + turning @ phase_deg / 360
        nepers = nepers + du * (turning @ x) + dv * (turning @ y)
        unclipped = (level_db > FLOOR_DB) & (level_db < WORST_DB)
        return np.asarray(level_db + _DB_PER_NEPER * (nepers[1:] - nepers[0]).T * unclipped)

    @cached_property
    def _changes(self) -> tuple[Floats, ...]:
        """(N, n) how x, y, amplitude and phase differ from the first array's.

        Positions follow their slopes, since elements at their least gap trade places in a step.
        """
        slopes, weights = self._problem.slopes(self._point), self.arrays
        moves = (slopes.x @ self._offsets.T, slopes.y @ self._offsets.T)
        return *moves, *((rows - rows[0]).T for rows in (weights.amplitude, weights.phase_deg))
