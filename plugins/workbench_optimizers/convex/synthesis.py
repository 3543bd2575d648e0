"""From a problem to its best weights: which programs to solve, and in what order."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from itertools import product

import numpy as np

from workbench import Design, Floats, Problem
from workbench_optimizers.convex.exchange import Solution
from workbench_optimizers.convex.limits import Goals, linear
from workbench_optimizers.convex.programs import Programs, violation
from workbench_optimizers.convex.scope import LEVEL_KINDS
from workbench_optimizers.convex.skirt import WORST, Rank, SkirtSearch
from workbench_optimizers.convex.structure import (
    Factor,
    FreeFactor,
    design_factors,
    settings_of,
    structure_columns,
)
from workbench_optimizers.convex.weights import Amplitudes, Weights
from workbench_optimizers.convex.window import Window

OPTIMAL_DB = 0.01
"""A design this near a proven floor is called optimal."""

_SKIRT_ALLOWANCE = 4e11
_MOST_SETTINGS = 1000
_MOST_SWEEPS = 6
_WIDEST_DRR = 1e4


@dataclass(frozen=True)
class Aim:
    """One objective to lower, while the others stay below caps."""

    index: int
    goals: Goals
    caps: dict[int, float] = field(default_factory=dict)
    max_drr: float | None = None
    floor_db: float = -math.inf
    """A proven floor under the objective: a design that reaches it ends the search."""


@dataclass(frozen=True)
class Found:
    """A design with its exact standing."""

    rank: Rank
    point: Floats
    objectives: tuple[float, ...]
    design: Design
    """As the program gave it, before any rounding to the hardware's steps."""
    is_relaxed: bool = False
    """The program allowed weights that the hardware cannot set."""


class Synthesis:
    """Finds the best weights for one aim. Each improvement goes to `offer`."""

    def __init__(
        self, problem: Problem, aim: Aim, programs: Programs, offer: Callable[[Floats], None]
    ) -> None:
        self._problem, self._aim, self._programs, self._offer = problem, aim, programs, offer
        self._kind = problem.objectives[aim.index].kind
        # Where complexity is an objective, the best of every structure may be on the front.
        self._wants_every_structure = any(each.kind == "complexity" for each in problem.objectives)
        self._is_alternating = False
        self._enough = (0.0, aim.floor_db + OPTIMAL_DB)
        self.best: Found | None = None

    @property
    def is_optimal(self) -> bool:
        """Whether the best design is feasible and on the proven floor."""
        return self.best is not None and self.best.rank <= self._enough

    def solve(self, factors: list[Factor]) -> Found | None:
        """The best design that the factors give."""
        if factors[0].axis is not None:
            self._product(factors)
        elif isinstance(factors[0], FreeFactor):
            self._phasors(factors[0])
        elif len(factors) == 1:
            self._over_settings(factors[0])
        else:
            self._alternate(factors[0].held, factors)
        return self.best

    def _over_settings(self, factor: Factor) -> None:
        """Visit every setting of the structure, always next the nearest to the best so far."""
        left = factor.settings
        for _ in range(min(len(left), _MOST_SETTINGS)):
            centre = (self.best.point if self.best else factor.held)[factor.columns]
            index = int(abs(left - centre).sum(axis=1).argmin())
            held = factor.held.copy()
            held[factor.columns] = left[index]
            self._on(factor.weights(left[index]), held)
            left = np.delete(left, index, axis=0)
            if self.is_optimal and not self._wants_every_structure:
                return

    def _phasors(self, factor: Factor) -> None:
        """Free complex weights; then, if the hardware cannot set them, the best amplitudes."""
        found = self._on(factor.weights(np.empty(0)), factor.held)
        if found is None or not self._problem.assess(found.design).breaches:
            return
        self.best = None
        self._keep(self._problem.design(found.point), found.point)
        for held in (found.point, factor.held):
            self._on(
                Factor(self._problem, factor.block, held, factor.columns).weights(held[:0]), held
            )
        self.best = self.best and replace(self.best, design=found.design, is_relaxed=True)

    def _product(self, factors: list[Factor]) -> None:
        """Each taper on its own cut; then, unless that is optimal, each in turn on the whole."""
        space = self._problem.space
        owned = np.concatenate([factor.columns for factor in factors])
        shared = np.setdiff1d(structure_columns(space), owned)
        for setting in settings_of(space, shared):
            held = factors[0].held.copy()
            held[shared] = setting
            pair = design_factors(self._problem, held) if len(shared) else factors
            for along_x, along_y in product(*map(self._on_cut, pair)):
                point = along_x.copy()
                for columns in (pair[1].columns, pair[1].block.columns):
                    point[columns] = along_y[columns]
                if self._wants_every_structure:
                    self._offer(point)
                if self.best is None or not self._wants_every_structure:
                    self._keep(self._problem.design(point), point)
        if self.best is not None:
            self._alternate(self.best.point, factors)

    def _on_cut(self, factor: Factor) -> list[Floats]:
        """The best point for one taper, or for each of its structures, best first."""
        goals, ranked = factor.goals(self._aim.goals), []
        for setting in factor.settings[:_MOST_SETTINGS]:
            window = Window(factor.weights(setting))
            if (solution := self._programs.optimum(window, goals)) is not None:
                ranked.append(((0.0, solution.level), solution.point()))
            elif (solution := self._programs.nearest(window, goals.constraints)) is not None:
                ranked.append(((violation(solution), math.inf), solution.point()))
        points = [point for _, point in sorted(ranked, key=lambda pair: pair[0])]
        return points[: 40 if self._wants_every_structure else 1] or [factor.held]

    def _alternate(self, point: Floats, factors: list[Factor]) -> None:
        for sweep in range(_MOST_SWEEPS):
            self._is_alternating = bool(sweep or self._problem.beam.half_width)
            before = self.best.rank if self.best else WORST
            for factor in factors:
                if self.is_optimal:
                    return
                whole = Factor(self._problem, factor.block, point, factor.columns[:0])
                found = self._on(whole.weights(point[:0]), point)
                point = point if found is None else found.point
            if self.best is None or self.best.rank > (before[0], before[1] - OPTIMAL_DB / 2):
                return

    def _on(self, weights: Weights, held: Floats) -> Found | None:
        """The best design of one linear model."""
        if self._aim.max_drr and isinstance(weights, Amplitudes):
            weights = weights.within_drr(self._aim.max_drr) or weights
        if self._kind == "drr" and isinstance(weights, Amplitudes):
            found = self._least_drr(weights, held)
        else:
            found = self._lowest(weights, held)
        if found is not None and self._wants_every_structure:
            self._offer(found.point)
        return found

    def _least_drr(self, weights: Amplitudes, held: Floats) -> Found | None:
        """Bisection: for a given dynamic range, meeting the constraints is a convex question."""
        point = weights.untapered()
        if not (plain := self._keep(self._problem.design(point), point)).rank[0]:
            return plain
        low, high, best = 1.0, _WIDEST_DRR, self._lowest(weights, held)
        while best is not None and not best.rank[0] and min(high, best.rank[1]) > 1.0005 * low:
            middle = math.sqrt(low * min(high, best.rank[1]))
            narrowed = weights.within_drr(middle)
            found = None if narrowed is None else self._lowest(narrowed, held)
            if found is None or found.rank[0]:
                low = middle
            else:
                high, best = middle, found if found.rank < best.rank else best
        return best

    def _lowest(self, weights: Weights, held: Floats) -> Found | None:
        goals, found = self._aim.goals, []

        def judge(solution: Solution) -> Rank:
            found.append(self._keep(weights.design(solution.z), solution.point()))
            return found[-1].rank

        relaxed = self._within_window(weights)
        if relaxed and self._is_beaten(relaxed[0]):
            return None
        if relaxed:
            ranks = [judge(solution) for solution in relaxed]
            nearest, is_feasible = relaxed[ranks.index(min(ranks))], not min(ranks)[0]
            widths_hold = all(width.max_deg and is_feasible for width in goals.widths)
            if widths_hold and (not nearest.hides_lobe or min(ranks) <= self._enough):
                return min(found, key=lambda each: each.rank)
        if goals.widths or goals.on_sidelobes:
            search = SkirtSearch(weights, goals, self._programs, judge, self._enough)
            with self._programs.meter.allowing(_SKIRT_ALLOWANCE):
                if self._is_alternating:
                    search.refine(self._problem.design(held))
                else:
                    search.run(self._plain(held), found[0].design if found else None)
        return min(found, key=lambda each: each.rank, default=None)

    def _within_window(self, weights: Weights) -> list[Solution]:
        """The optimum with the sidelobes taken beyond the window, or the least violations."""
        goals, window, programs = self._aim.goals, Window(weights), self._programs
        if goals.on_sidelobes and self._problem.beam.half_width is None:
            return []
        if (optimum := programs.optimum(window, goals, self._ceiling())) is not None:
            return [optimum]
        nearest = programs.nearest(window, goals.constraints)
        if nearest is None:
            return []
        is_missed = violation(nearest) > OPTIMAL_DB and 1 < len(goals.constraints) <= 8
        return [nearest, *(programs.each_relaxed(window, goals.constraints) if is_missed else ())]

    def _ceiling(self) -> float:
        """The level above which a program cannot improve on the best design."""
        if self._wants_every_structure or self._kind not in LEVEL_KINDS:
            return math.inf
        violation, objective = self.best.rank if self.best else WORST
        return math.inf if violation else linear(objective + OPTIMAL_DB)

    def _is_beaten(self, solution: Solution) -> bool:
        if solution.evidence[0].limit == self._aim.goals.objective:
            return solution.level > self._ceiling()
        return math.isfinite(self._ceiling())  # it is infeasible, and the best design is not

    def _plain(self, held: Floats) -> Design:
        design = self._problem.design(held)
        steering_deg = self._problem.beam.steering_deg(design.x, design.y)
        return Design(design.x, design.y, 1.0, steering_deg)

    def _keep(self, design: Design, point: Floats) -> Found:
        """Measure a design exactly, and offer its point if it is the best so far."""
        self._programs.meter.pause()
        measured = self._problem.assess(design)
        over = [measured.objectives[index] - cap for index, cap in self._aim.caps.items()]
        violation = measured.violation + sum(each for each in over if each > OPTIMAL_DB)
        rank = (violation, measured.objectives[self._aim.index])
        found = Found(rank, point, measured.objectives, design)
        if self.best is None or rank < self.best.rank:
            self.best = found
            self._offer(point)
        return found
