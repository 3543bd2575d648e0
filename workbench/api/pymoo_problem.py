"""A problem in pymoo's terms. It is a module of its own so that pymoo loads only when used."""

import copy
from collections.abc import Callable
from typing import Any, Self

import numpy as np
from pymoo.config import Config
from pymoo.core.problem import Problem as Base

from workbench.model.evaluation import Evaluation
from workbench.model.problem import Problem
from workbench.radiation.types import Floats

Config.warnings["not_compiled"] = False  # the notice would go to stdout

Evaluate = Callable[[Floats], Evaluation]


class PymooProblem(Base):  # type: ignore[misc]
    """F holds the objectives; G the violations, which are 0 for a feasible array.

    With `penalised`, the violations are added to the objectives instead.
    """

    def __init__(self, problem: Problem, evaluate: Evaluate, *, penalised: bool = False) -> None:
        space = problem.space
        super().__init__(
            n_var=space.dimension,
            n_obj=len(problem.objectives),
            n_ieq_constr=0 if penalised else len(problem.constraints),
            xl=np.array(space.lower),
            xu=np.array(space.upper),
            vtype=int if space.integer.all() else float,
        )
        self._scores, self._penalised = evaluate, penalised

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        return self  # pymoo copies problems freely, and a copied run would not be counted

    def _evaluate(self, x: Floats, out: dict[str, Any], *_: Any, **__: Any) -> None:
        scores = self._scores(x)
        out["F"] = scores.objectives
        if self._penalised:
            out["F"] = scores.objectives + (scores.cost - scores.objectives[:, 0])[:, None]
        elif self.n_ieq_constr:
            out["G"] = np.where(scores.feasible[:, None], 0.0, scores.violations)


def is_multi_objective(algorithm: Any) -> bool:
    """Whether the algorithm is, or derives from, one of pymoo's for several objectives."""
    from pymoo.termination.default import DefaultMultiObjectiveTermination

    return isinstance(algorithm.termination, DefaultMultiObjectiveTermination) or any(
        base.__module__.startswith("pymoo.algorithms.moo.") for base in type(algorithm).__mro__
    )


def optimize(template: Any, problem: Problem, evaluate: Evaluate, seed: int) -> None:
    """Run a copy of the algorithm until its own termination, or until `evaluate` ends it."""

    def set_up(penalised: bool) -> Any:
        posed = PymooProblem(problem, evaluate, penalised=penalised)
        return copy.deepcopy(template).setup(posed, seed=seed, verbose=False)

    try:
        algorithm = set_up(penalised=False)
    except AssertionError:  # how MOEA/D says that it takes no constraints
        algorithm = set_up(penalised=True)
    while algorithm.has_next():
        algorithm.next()
