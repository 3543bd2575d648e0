"""NSGA-II, from pymoo."""

from functools import cache
from typing import Any

import numpy as np
from pydantic import Field

from workbench import Floats, Optimizer, Problem, Run, Space, hookimpl
from workbench_optimizers._shared.box import populations, whole_steps, widened


class Nsga2(Optimizer):
    """NSGA-II for one objective or several. Constraints rank first, and are not a penalty."""

    name = "nsga2"
    citation = "J. Blank and K. Deb, pymoo: Multi-Objective Optimization in Python, 2020"
    libraries = ("pymoo",)
    handles_several_objectives = True
    population: int = Field(100, ge=4, le=10_000, description="Individuals in a generation.")
    crossover: float = Field(0.9, ge=0, le=1, description="The chance that two parents are mixed.")
    crossover_eta: float = Field(15, gt=0, description="Higher keeps children nearer the parents.")
    mutation_eta: float = Field(20, gt=0, description="Higher makes mutations smaller.")

    def prepare(self, problem: Problem) -> None:
        self._algorithm(problem.space, np.random.default_rng(0), problem.space.nominal[None])

    def search(self, run: Run) -> None:
        from pymoo.core.problem import Problem as PymooProblem
        from pymoo.core.termination import NoTermination

        space, shape = run.space, run.evaluate(np.empty((0, run.space.dimension)))
        lower, upper = widened(space)
        box = PymooProblem(
            n_var=space.dimension,
            n_obj=shape.objectives.shape[1],
            n_ieq_constr=shape.violations.shape[1],
            xl=lower,
            xu=upper,
        )
        for start in populations(run, self.population):
            algorithm = self._algorithm(space, run.rng, start)
            algorithm.setup(box, seed=int(run.rng.integers(2**32)), termination=NoTermination())
            # It offers nothing once it can breed only duplicates.
            while (children := algorithm.ask()) is not None and len(children):
                scores = run.evaluate(np.array([child.X for child in children]))
                for child, f, g in zip(children, scores.objectives, scores.violations, strict=True):
                    child.F, child.G, child.CV = f, g, g.sum(keepdims=True)
                algorithm.tell(infills=children)

    def _algorithm(self, space: Space, rng: np.random.Generator, start: Floats) -> Any:
        from pymoo.config import Config

        Config.warnings["not_compiled"] = False  # or it prints to stdout
        from pymoo.algorithms.moo.nsga2 import NSGA2
        from pymoo.operators.crossover.sbx import SBX

        return NSGA2(
            pop_size=self.population,
            sampling=start,
            crossover=SBX(prob=self.crossover, eta=self.crossover_eta),
            mutation=_mixed_mutation()(space, rng, eta=self.mutation_eta),
            eliminate_duplicates=_is_large_and_discrete(space),
        )


def _is_large_and_discrete(space: Space) -> bool:
    """Where weeding out duplicates pays: real numbers breed few, and a small space little else."""
    return bool(space.integer.all() and np.log2(space.upper - space.lower + 1).sum() >= 20)


@cache
def _mixed_mutation() -> Any:
    from pymoo.operators.mutation.pm import PM

    class MixedMutation(PM):  # type: ignore[misc]
        """Polynomial mutation, in which an integer that mutates moves by at least one."""

        def __init__(self, space: Space, rng: np.random.Generator, eta: float) -> None:
            # pymoo's own chance would let a child skip the rounding, so it is drawn here.
            super().__init__(prob=1.0, eta=eta)
            self._space, self._rng = space, rng

        def _do(self, problem: Any, crossed: Floats, *args: Any, **keys: Any) -> Floats:
            space = self._space
            before = space.clip(crossed)
            steps = super()._do(problem, before.copy(), *args, **keys) - before
            steps *= self._rng.random((len(steps), 1)) < 0.9
            whole = whole_steps(before, steps, space.lower, space.upper)
            return space.clip(before + np.where(space.integer, whole, steps))

    return MixedMutation


@hookimpl
def workbench_optimizers() -> list[type[Optimizer]]:
    return [Nsga2]
