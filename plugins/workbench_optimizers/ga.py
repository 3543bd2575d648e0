"""PyGAD as it comes: the baseline for the papers' genetic algorithms."""

import sys
from importlib import import_module
from typing import Any, Literal

from pydantic import Field

from workbench import Floats, Optimizer, Problem, Run, Space, hookimpl
from workbench_optimizers._shared.box import populations
from workbench_optimizers._shared.genetic import Genetic


class StockGA(Genetic):
    """A genetic algorithm with PyGAD's own operators and defaults.

    Mutation redraws a gene anywhere in its range. A population that breeds nothing but copies is
    replaced by a new one.
    """

    name = "ga"
    citation = "A. F. Gad, PyGAD: An Intuitive Genetic Algorithm Python Library"
    selection: Literal["sss", "tournament", "rank", "random"] = Field(
        "sss", description="How parents are chosen; sss, steady state, takes the fittest."
    )
    tournament: int = Field(3, ge=1, description="Entrants in a tournament.")
    crossover: Literal["single_point", "two_points", "uniform", "scattered"] = Field(
        "single_point", description="How two parents are mixed."
    )
    mutation: float | None = Field(
        None, gt=0, le=1, description="The chance that a gene mutates; a tenth do if not given."
    )

    def prepare(self, problem: Problem) -> None:
        import_module("pygad")

    def search(self, run: Run) -> None:
        for start in populations(run, self.population):
            self._trial(run, start)

    def _trial(self, run: Run, start: Floats) -> None:
        import pygad

        spent = run.evaluations

        def fitness(ga: Any, genes: Floats, rows: Any) -> Floats:
            return -run.evaluate(genes).cost

        def stop_if_idle(ga: Any) -> str | None:
            nonlocal spent
            before, spent = spent, run.evaluations
            return "stop" if spent == before else None

        pygad.GA(
            initial_population=start,
            gene_space=_gene_space(run.space),
            fitness_func=fitness,
            num_generations=sys.maxsize,
            on_generation=stop_if_idle,
            parent_selection_type=self.selection,
            K_tournament=min(self.tournament, self.population),
            crossover_type=self.crossover,
            mutation_probability=self.mutation,
            **self.pygad_settings(run.rng),
        ).run()


def _gene_space(space: Space) -> list[range | dict[str, float]]:
    return [
        range(int(low), int(high) + 1) if integer else {"low": low, "high": high}
        for low, high, integer in zip(
            space.lower.tolist(), space.upper.tolist(), space.integer, strict=True
        )
    ]


@hookimpl
def workbench_optimizers() -> list[type[Optimizer]]:
    return [StockGA]
