"""One convex program over a continuum of directions, solved round by round.

Each round solves the program on a finite set of directions, which gives a level that no design
beats; it then adds the peaks of that design's exact pattern which exceed their limits.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from workbench import Floats, Pattern
from workbench_optimizers.convex.cones import solve_cones
from workbench_optimizers.convex.limits import Limit, linear
from workbench_optimizers.convex.weights import Weights
from workbench_optimizers.convex.window import Window

# The excess between the directions at which the rounds end. A plane's sidelobes form ridges, along
# which a peak can slide for many rounds, so a large one is allowed more.
_SETTLED, _SETTLED_ON_RIDGES = linear(0.001), linear(0.004)
_LARGE = 30  # unknowns
_MOST_ROUNDS = 60
_SMALLEST_SCALE = 1e-7
_SILENT = 1e-10  # the host's floor of −200 dB


@dataclass
class Meter:
    """Counts the work, in units of about one floating-point operation, so effort needs no clock."""

    pause: Callable[[], None] = lambda: None
    """Called often; it may end the run."""
    on_round: Callable[["Solution"], None] = lambda solution: None
    allowance: float = math.inf
    spent: float = 0.0
    is_cut_short: bool = False

    @contextmanager
    def allowing(self, work: float) -> Iterator[None]:
        """Start no round beyond about this much more work."""
        self.allowance = self.spent + work
        try:
            yield
        finally:
            self.allowance = math.inf


@dataclass(frozen=True, eq=False)
class Evidence:
    """What one limit contributed to a round: its (k, size, n) rows and (k, size) multipliers."""

    limit: Limit
    rows: Floats
    multipliers: Floats
    level: float
    """The level at which the round held those rows."""
    gain: float
    """The element pattern's largest factor in the rows."""


@dataclass(frozen=True, eq=False)
class Solution:
    """One round's design."""

    weights: Weights
    z: Floats
    evidence: tuple[Evidence, ...]
    """The lowered limits first, then the held ones."""
    hides_lobe: bool
    """A sidelobe inside the window is above the level that holds beyond it."""

    @property
    def level(self) -> float:
        """The level of the first limit."""
        return self.evidence[0].level

    def point(self) -> Floats:
        """The nearest point of the problem's space."""
        return self.weights.point(self.z)


@dataclass(eq=False)
class _Cuts:
    """The directions that stand for one limit so far."""

    limit: Limit
    level: float
    rows: Floats
    gain: float = 1.0


class Exchange:
    """Lowers some limits while it holds others.

    With `to_limits` each is lowered no further than its own level, and the sum of the weighted
    excesses in dB is what falls: every round takes the logarithms' tangents afresh.
    """

    def __init__(
        self,
        window: Window,
        lowered: Sequence[Limit],
        held: Sequence[Limit] = (),
        *,
        to_limits: bool = False,
    ) -> None:
        self._window, self._weights = window, window.weights
        self._limits, self._lowered, self._to_limits = (*lowered, *held), len(lowered), to_limits
        self._cuts: list[_Cuts] = []
        self._rounds = 0
        is_quick = window.is_line or window.weights.size <= _LARGE
        self._settled = _SETTLED if is_quick else _SETTLED_ON_RIDGES
        self.solution: Solution | None = None
        """The latest; None before the first round, and if the held limits admit no design."""
        self.is_done = False

    def solve(self, meter: Meter, ceiling: float = math.inf) -> Solution | None:
        """Go on until done, out of allowance, or sure that the level is above `ceiling`."""
        while not self.is_done and (self.solution is None or self.solution.level <= ceiling):
            work = self._work()
            # A large program may overdraw for two rounds: the first alone is up to 3 dB loose.
            if meter.spent + work / 4 > meter.allowance and self._rounds != 1:
                meter.is_cut_short = True
                break
            meter.spent += work
            self._round(meter)
        return self.solution

    def _work(self) -> float:
        weights, problem = self._weights, self._weights.problem
        rows = sum(cuts.rows.size for cuts in self._cuts) / weights.size or 6 * weights.size
        lobes = 2 * problem.beam.reach * weights.extent[0]
        if not problem.layout.is_line and any(limit.on_sidelobes for limit in self._limits):
            lobes *= 8 * problem.beam.reach * weights.extent[1]
            # The worst steering of an element pattern is itself a search, in every direction.
            lobes *= 10 if problem.beam.scan_deg and not problem.element.is_isotropic else 1
        if not self._rounds and any(limit.on_power for limit in self._limits):
            rows += len(weights.x)
        solving = (rows + weights.size) * weights.size * (25 * weights.size + 8000)
        return float(1e8 + solving + 300 * rows * len(weights.x) + 5e5 * lobes)

    def _round(self, meter: Meter) -> None:
        self._cuts = self._cuts or [self._first_cuts(limit) for limit in self._limits]
        self._rounds += 1
        found = self._solve_program(meter)
        if found is None:
            # With nothing held the fault is numerical, and the last round's result stands.
            is_held = len(self._limits) > self._lowered or len(self._window.rows())
            self.solution, self.is_done = None if is_held else self.solution, True
            return
        z, evidence = found
        meter.pause()
        pattern = self._weights.problem.pattern(self._weights.design(z))
        grown = hides_lobe = False
        for index, (cuts, each) in enumerate(zip(self._cuts, evidence, strict=True)):
            level = max(each.level, _SILENT)
            if index < self._lowered:
                rescaled = max(level, _SMALLEST_SCALE)
                # A solver's tolerance is relative to the last level, which must be near this one.
                grown |= abs(math.log(rescaled / cuts.level)) > (0.01 if self._to_limits else 1.0)
                cuts.level = rescaled
            u, v, hidden = self._peaks(pattern, cuts.limit, level * self._settled)
            hides_lobe |= hidden
            grown |= self._add(cuts, u, v, z, level)
        self.solution = Solution(self._weights, z, evidence, hides_lobe)
        self.is_done = not grown or self._rounds == _MOST_ROUNDS
        meter.on_round(self.solution)

    def _first_cuts(self, limit: Limit) -> _Cuts:
        weights = self._weights
        if limit.on_power:
            return _Cuts(limit, limit.level, weights.power[None])
        if limit.rows is not None:
            return _Cuts(limit, limit.level, limit.rows[:, None])
        u, v = np.concatenate([np.empty((2, 0)), *map(self._window.seeds, limit.regions)], axis=1)
        cuts = _Cuts(limit, limit.level, np.empty((0, 1 if weights.is_real else 2, weights.size)))
        rows = self._new_rows(cuts, u, v)
        cuts.rows = np.concatenate([rows, -rows]) if weights.is_real else rows
        return cuts

    def _new_rows(self, cuts: _Cuts, u: Floats, v: Floats) -> Floats:
        """(k, size, n) rows, one for all the directions that symmetry gives the same level."""
        rows = self._weights.rows(u, v)
        cuts.gain = float(self._weights.problem.gain(u, v).max(initial=cuts.gain))
        probes = abs(rows @ np.random.default_rng(0).normal(size=(rows.shape[1], 2)))
        marks = (probes / len(self._weights.x) ** 0.5).round(4) @ [1, 1j]
        first = np.sort(np.unique(marks, return_index=True)[1])
        rows = rows[first]
        return np.stack([rows] if self._weights.is_real else [rows.real, rows.imag], axis=1)

    def _peaks(self, pattern: Pattern, limit: Limit, level: float) -> tuple[Floats, Floats, bool]:
        """The highest peaks that count, if any is above the level; and whether one is hidden."""
        found, hidden = [np.empty((3, 0))], False
        for region in limit.regions:
            peaks = pattern.sidelobes() if region is None else pattern.peaks(region)
            table = np.array([peaks.u, peaks.v, 10 ** (peaks.level_db / 20) / level])
            if region is None:
                counts = self._window.beyond(peaks.u, peaks.v)
                hidden |= bool((table[2, ~counts] > 1).any())
                table = table[:, counts]
            found.append(table)
        u, v, excess = np.concatenate(found, axis=1)
        worst = np.argsort(-excess, kind="stable")[: 8 * self._weights.size + 50]
        # The peaks just below the level are those that the next round would raise above it.
        worst = worst[(excess[worst] > 0.9) & (excess.max(initial=0.0) > 1)]
        return u[worst], v[worst], hidden

    def _add(self, cuts: _Cuts, u: Floats, v: Floats, z: Floats, level: float) -> bool:
        """Add directions to a limit; say whether that cuts off z."""
        rows = self._new_rows(cuts, u, v) if len(u) else cuts.rows[:0]
        if not (np.linalg.norm(rows @ z, axis=1) > level * self._settled**0.5).any():
            return False
        if self._weights.is_real:
            rows *= np.where(rows @ z < 0, -1.0, 1.0)[..., None]
        cuts.rows = np.concatenate([cuts.rows, rows])
        return True

    def _aim(self, limit: Limit) -> float:
        """Aiming a hair low lets a held limit end up met, not merely within its tolerance."""
        return 1 / self._settled if limit.regions else 1.0

    def _solve_program(self, meter: Meter) -> tuple[Floats, tuple[Evidence, ...]] | None:
        """The unknowns are z, then each lowered limit's level over its last one."""
        weights, extra = self._weights, self._lowered
        beam_row = np.pad(weights.beam_row, (0, extra))
        ratios = np.eye(extra, len(beam_row), weights.size)
        blocks = []
        for index, cuts in enumerate(self._cuts):
            head = ratios[index] if index < extra else beam_row * self._aim(cuts.limit)
            rows = np.pad(cuts.rows / cuts.level, ((0, 0), (0, 0), (0, extra)))
            heads = np.broadcast_to(head, (len(rows), 1, len(head)))
            is_signed = rows.shape[1] == 1 and not cuts.limit.on_power
            blocks.append(heads - rows if is_signed else np.concatenate([heads, -rows], axis=1))
        floors = [c.limit.level / c.level * self._to_limits for c in self._cuts[:extra]]
        shape = np.pad(
            np.concatenate([weights.hardware(), self._window.rows()]), ((0, 0), (0, extra))
        )
        blocks.append(np.concatenate([shape, ratios - np.outer(floors, beam_row)])[:, None])
        cost = np.array([cuts.limit.weight for cuts in self._cuts[:extra]]) @ ratios
        found = solve_cones(cost / cost.max(), blocks, beam_row, meter.pause)
        if found is None:
            return None
        z, shares = np.split(found[0], [weights.size])
        evidence = (
            Evidence(
                cuts.limit,
                cuts.rows,
                dual[:, -cuts.rows.shape[1] :] / cuts.level,
                cuts.level * (shares[index] if index < extra else self._aim(cuts.limit)),
                cuts.gain,
            )
            for index, (cuts, dual) in enumerate(zip(self._cuts, found[1], strict=False))
        )
        return z, tuple(evidence)
