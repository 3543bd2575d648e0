"""What can be proven about a problem: a floor under its objective, or that nothing is feasible."""

import math
from dataclasses import dataclass

from workbench import Bound, Problem
from workbench_optimizers.convex.certificate import certify
from workbench_optimizers.convex.exchange import Evidence, Solution
from workbench_optimizers.convex.limits import Goals, Limit, decibels, goals_of
from workbench_optimizers.convex.programs import Programs, excesses_db, violation
from workbench_optimizers.convex.scope import LEVEL_KINDS
from workbench_optimizers.convex.structure import Factor
from workbench_optimizers.convex.weights import Weights
from workbench_optimizers.convex.window import Window

_ALLOWANCE = 1.2e11
"""The most work that a proof may take: some seconds. Any round's multipliers give a true bound."""

_MOST_SETTINGS = 400
_MOST_OPTIONS = 8  # limits for which relaxing it alone is tried


@dataclass(frozen=True)
class Proof:
    """Floors under the first objective, linear; 0 where nothing is proven."""

    level: float = 0.0
    """For designs that meet the constraints within their tolerances."""
    strict_level: float = 0.0
    """For designs that meet them exactly."""
    refutation: str = ""
    """If no design is feasible, what to relax."""
    least_violation: float = 0.0
    """The least that the programs found, which is no proof."""

    def is_attained(self, violation: float) -> bool:
        """Whether a design violates the constraints no more than the programs do."""
        return violation <= 1.001 * self.least_violation + 0.02

    def bound(self, problem: Problem) -> Bound | None:
        """What the host is told."""
        if self.refutation:
            return Bound(infeasible=True, message=self.refutation)
        if self.level > 1e-10 and problem.objectives[0].kind == "peak-sidelobe":
            return Bound(level_db=decibels(self.level))
        return None


def prove(
    problem: Problem, factors: list[Factor], programs: Programs, allowance: float = _ALLOWANCE
) -> Proof:
    """The most that any one of the factors proves, within the allowance."""
    goals = goals_of(problem, problem.objectives[0])
    # Relaxed, phases alone become any weights at all, whose optimum says nothing of the problem.
    has_taper = problem.space.with_role("amplitude", "switch")
    if problem.objectives[0].kind not in LEVEL_KINDS or not has_taper:
        goals = Goals(None, goals.constraints)
    with programs.meter.allowing(allowance):
        proofs = [
            _over_settings(factor, factor.goals(goals), programs)
            for factor in factors
            if len(factor.settings) <= _MOST_SETTINGS
        ]
    return max(proofs, key=lambda proof: (bool(proof.refutation), proof.level), default=Proof())


def _over_settings(factor: Factor, goals: Goals, programs: Programs) -> Proof:
    """What holds whichever setting the structure has."""
    level = strict_level = math.inf
    refuted: list[Solution] = []
    for setting in factor.settings:
        window = Window(factor.weights(setting))
        provable = _provable(goals, window.weights)
        if (best := programs.optimum(window, provable, ceiling=1.01 * strict_level)) is not None:
            certificate = certify(best)
            level = min(level, certificate.lowest_level(tolerant=True))
            strict_level = min(strict_level, certificate.lowest_level(tolerant=False))
            continue
        nearest = programs.nearest(window, provable.constraints)
        if nearest is None or not certify(nearest).refutes:
            return Proof()
        refuted.append(nearest)
    if len(refuted) < len(factor.settings):
        return Proof(level, strict_level)
    nearest = min(refuted, key=violation)
    return Proof(refutation=_advice(nearest, programs), least_violation=violation(nearest))


def _provable(goals: Goals, weights: Weights) -> Goals:
    """The goals whose rows every feasible design obeys. Leaving one out only loosens a bound."""
    problem = weights.problem
    # Directivity is taken at the pattern's peak, which otherwise need not be the beam's direction.
    peaks_on_beam = weights.is_positive and problem.element.is_isotropic

    def is_sound(limit: Limit) -> bool:
        if limit.on_power:
            return peaks_on_beam
        has_edge = problem.beam.half_width is not None
        return (has_edge or not limit.on_sidelobes) and math.isfinite(limit.tolerance_db)

    objective = goals.objective if goals.objective and is_sound(goals.objective) else None
    return Goals(objective, tuple(filter(is_sound, goals.constraints)))


def _advice(nearest: Solution, programs: Programs) -> str:
    limits = [each.limit for each in nearest.evidence]
    options = []
    if len(limits) <= _MOST_OPTIONS:
        alone = sorted(programs.each_relaxed(Window(nearest.weights), limits), key=violation)
        options = [_change(solution.evidence[0], excesses_db(solution)[0]) for solution in alone]
    if options:
        return f"Proven infeasible: relax {', or '.join(options)}."
    together = zip(nearest.evidence, excesses_db(nearest), strict=True)
    changes = [_change(each, over_db) for each, over_db in together if over_db > 0.005]
    return f"Proven infeasible: relax {' and '.join(changes)}."


def _change(evidence: Evidence, over_db: float) -> str:
    limit, by_db = evidence.limit, math.ceil(100 * over_db) / 100
    level_db = decibels(limit.level) + by_db
    target = f"{-level_db:.2f} dBi" if limit.on_power else f"{level_db:.2f} dB"
    return f"the {limit.name} by {by_db:.2f} dB or more (to {target})"
