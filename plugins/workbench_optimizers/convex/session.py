"""One run of the method: the proof, the designs, and what is said about them."""

import math
from weakref import WeakKeyDictionary

from workbench import Bound, Floats, Problem, Run
from workbench_optimizers.convex.exchange import Meter, Solution
from workbench_optimizers.convex.front import trace_front
from workbench_optimizers.convex.limits import decibels, goals_of
from workbench_optimizers.convex.programs import Programs
from workbench_optimizers.convex.proof import Proof, prove
from workbench_optimizers.convex.scope import is_too_large
from workbench_optimizers.convex.structure import covering_factors, design_factors
from workbench_optimizers.convex.synthesis import Aim, Found, Synthesis
from workbench_optimizers.convex.verdict import judged

_SPARE = 200  # evaluations that a front keeps for its own members

_proofs: WeakKeyDictionary[Problem, Proof] = WeakKeyDictionary()
"""A run writes here and never reads, so that its seconds are its own."""


def bound_of(problem: Problem) -> Bound | None:
    """What is proven, by the same steps whether a run took them first or not."""
    from threadpoolctl import threadpool_limits

    if problem.objectives[0].kind != "peak-sidelobe" and not problem.constraints:
        return None
    if is_too_large(problem):
        return None
    proof = _proofs.get(problem)
    if proof is None:
        import scipy.linalg  # noqa: F401  (its threads can be limited only once it is loaded)

        with threadpool_limits(limits=1):
            factors = design_factors(problem, problem.space.nominal.copy())
            proof = prove(problem, covering_factors(problem, factors), Programs(Meter()))
    return proof.bound(problem)


class Session:
    """Submits designs as they improve, and keeps the last evaluation for the best."""

    def __init__(self, run: Run) -> None:
        self._run, self._problem = run, run.problem
        self._latest = run.space.nominal
        self._submitted: set[bytes] = set()
        self._programs = Programs(Meter(self._pause, self._on_round))
        self._factors = design_factors(self._problem, run.space.nominal.copy())

    def solve(self, front_points: int, *, with_caveats: bool) -> bool:
        """Do it all; say whether no search could improve on the result."""
        problem = self._problem
        if len(problem.objectives) == 1:  # it could lodge between the members of a front
            self._offer(self._run.space.nominal)
        covering = covering_factors(problem, self._factors)
        proof = self._prove() if covering is self._factors else Proof()
        was_cut_short = self._programs.meter.is_cut_short
        floor_db = decibels(proof.strict_level) if proof.strict_level else -math.inf
        best = self._solve(Aim(0, goals_of(problem, problem.objectives[0]), floor_db=floor_db))
        if was_cut_short:  # the design's own rounds have since taken the programs further
            proof = prove(problem, covering, self._programs, math.inf)
        verdict = judged(problem, best, proof)
        for sentence in (*(verdict.caveats if with_caveats else ()), *verdict.findings):
            self._run.note(sentence)
        if len(problem.objectives) > 1:
            self._programs.meter.on_round = lambda solution: None
            self._offer(best.point if best else self._latest)
            if not proof.refutation:
                trace_front(problem, best, self._member, front_points)
        self._submit(best.point if best else self._latest)
        return verdict.is_final

    def _prove(self) -> Proof:
        proof = prove(self._problem, self._factors, self._programs)
        _proofs[self._problem] = proof
        return proof

    def _solve(self, aim: Aim) -> Found | None:
        return Synthesis(self._problem, aim, self._programs, self._offer).solve(self._factors)

    def _member(self, aim: Aim) -> Found | None:
        """One member of a front; the steps on the way to it are not worth an evaluation each."""
        if any(objective.kind == "complexity" for objective in self._problem.objectives):
            return self._solve(aim)
        found = Synthesis(self._problem, aim, self._programs, lambda _: None).solve(self._factors)
        if found is not None:
            self._offer(found.point)
        return found

    def _on_round(self, solution: Solution) -> None:
        # The search's fast measure may miss a hidden lobe, and then no true best could pass it.
        if not solution.hides_lobe and (
            len(self._problem.objectives) == 1 or self._left() > _SPARE
        ):
            self._offer(solution.point())

    def _offer(self, point: Floats) -> None:
        self._latest = point
        if self._left() > 1:
            self._submit(point)

    def _submit(self, point: Floats) -> None:
        if point.tobytes() not in self._submitted:
            self._submitted.add(point.tobytes())
            self._run.evaluate(point[None])

    def _left(self) -> float:
        return (self._run.budget or math.inf) - self._run.evaluations

    def _pause(self) -> None:
        run = self._run
        if not run.evaluations and run.seconds >= (run.seconds_limit or math.inf):
            self._submit(self._latest)
        run.checkpoint()
