"""Differential evolution, from SciPy."""

import sys
from importlib import import_module
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from workbench import Optimizer, Problem, Run, hookimpl
from workbench_optimizers._shared.box import populations

_Weight = Annotated[float, Field(gt=0, lt=2)]
_CONVERGED = 1e-8  # the spread of a population's costs, relative to their mean


class DifferentialEvolution(Optimizer):
    """Differential evolution with SciPy's defaults, started afresh whenever it has converged."""

    name = "de"
    citation = "SciPy, scipy.optimize.differential_evolution, after Storn and Price, 1997"
    libraries = ("scipy",)
    population: int = Field(50, ge=6, le=100_000, description="Individuals in a generation.")
    strategy: Literal[
        "best1bin", "best1exp", "best2bin", "best2exp", "rand1bin", "rand1exp", "rand2bin",
        "rand2exp", "randtobest1bin", "randtobest1exp", "currenttobest1bin", "currenttobest1exp",
    ] = Field("best1bin", description="How a trial vector is made.")  # fmt: skip
    mutation: _Weight | tuple[_Weight, _Weight] = Field(
        (0.5, 1.0), description="The weight F of a difference, or [low, high] to draw it from."
    )
    recombination: float = Field(0.7, ge=0, le=1, description="The crossover probability CR.")

    def prepare(self, problem: Problem) -> None:
        import_module("scipy.optimize")

    def search(self, run: Run) -> None:
        from scipy.optimize import differential_evolution

        space = run.space
        for start in populations(run, self.population):
            differential_evolution(
                lambda columns: run.evaluate(space.clip(columns.T)).cost,
                bounds=np.column_stack([space.lower, space.upper]),
                integrality=space.integer,
                init=start,
                strategy=self.strategy,
                mutation=self.mutation,
                recombination=self.recombination,
                maxiter=sys.maxsize,
                tol=_CONVERGED,
                vectorized=True,
                updating="deferred",
                polish=False,
                rng=run.rng,
            )


@hookimpl
def workbench_optimizers() -> list[type[Optimizer]]:
    return [DifferentialEvolution]
