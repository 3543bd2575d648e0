"""PyGAD with operators that work on a whole generation at once."""

import logging
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any, Self

import numpy as np
from pydantic import Field, model_validator

from workbench import Floats, Ints, Optimizer
from workbench_optimizers._shared.box import whole_steps


class Genetic(Optimizer):
    """The options that every genetic algorithm here has."""

    libraries = ("pygad",)
    population: int = Field(50, ge=2, le=100_000, description="Individuals in a generation.")
    parents: int | None = Field(
        None, ge=1, description="Parents chosen in a generation; half the population if not given."
    )

    @model_validator(mode="after")
    def _enough_to_choose_from(self) -> Self:
        if self.parents and self.parents > self.population:
            raise ValueError("parents cannot exceed population. Lower it, or raise population.")
        return self

    def pygad_settings(self, rng: np.random.Generator) -> dict[str, Any]:
        """The arguments of `pygad.GA` that make it repeatable and silent."""
        silent = logging.Logger("pygad")  # outside the logging tree, which stays as it is
        silent.addHandler(logging.NullHandler())
        return {
            "num_parents_mating": self.parents or self.population // 2,
            "fitness_batch_size": self.population,
            "random_seed": int(rng.integers(2**32)),
            "logger": silent,
            "suppress_warnings": True,
        }


@dataclass(frozen=True)
class Operators:
    """Tournament selection, uniform crossover and stepwise mutation of d bounded genes."""

    rng: np.random.Generator
    lower: Floats
    upper: Floats
    integer: np.ndarray
    tournament: int
    mutation: float
    """The chance that a gene mutates."""
    steps: Callable[[int], Floats]
    """Draws so many steps, as shares of a gene's range."""
    repair: Callable[[Floats], None] | None = None
    """Brings (n, d) children to their canonical form, in place."""

    def select(self, fitness: Floats, count: int, ga: Any) -> tuple[Floats, Ints]:
        entrants = (self.rng.random((count, self.tournament)) * len(fitness)).astype(np.int64)
        winners = entrants[np.arange(count), fitness[entrants].argmax(axis=1)]
        return ga.population[winners], winners

    def cross(self, parents: Floats, shape: tuple[int, int], ga: Any) -> Floats:
        ring = parents.take(np.arange(shape[0] + 1), axis=0, mode="wrap")
        return np.where(self.rng.random(shape) < 0.5, ring[:-1], ring[1:])

    def mutate(self, children: Floats, ga: Any) -> Floats:
        child, gene = np.nonzero(self.rng.random(children.shape) < self.mutation)
        values, lower, upper = children[child, gene], self.lower[gene], self.upper[gene]
        steps = self.steps(len(gene)) * (upper - lower)
        if (integer := self.integer[gene]).any():
            steps = np.where(integer, whole_steps(values, steps, lower, upper), steps)
        children[child, gene] = np.minimum(np.maximum(values + steps, lower), upper)
        if self.repair is not None:
            self.repair(children)
        return children


def evolve(
    method: Genetic,
    operators: Operators,
    start: Floats,
    cost: Callable[[Floats], Floats],
    **ending: Any,
) -> None:
    """One trial from an (n, d) population. `ending` holds PyGAD's arguments on when to stop."""
    batch_ga()(
        initial_population=start,
        fitness_func=lambda ga, genes, rows: -cost(genes),
        parent_selection_type=operators.select,
        crossover_type=operators.cross,
        mutation_type=operators.mutate,
        keep_elitism=1,
        **method.pygad_settings(operators.rng),
        **ending,
    ).run()


@cache
def batch_ga() -> Any:
    """`pygad.GA` without its checks of one individual at a time, which cost more than a pattern."""
    import pygad

    class BatchGA(pygad.GA):  # type: ignore[misc]
        known: dict[bytes, float] | None = None

        def cal_pop_fitness(self) -> Floats:
            """As in PyGAD, a copy of a member of the last generation is not scored again."""
            genes, known = np.ascontiguousarray(self.population), self.known or {}
            keys = genes.view(f"V{genes.strides[0]}").ravel().tolist()
            fitness = np.array([known.get(key, np.nan) for key in keys])
            new = np.flatnonzero(np.isnan(fitness))
            if not len(new):  # a generation must cost something, or no budget would end the run
                new = np.zeros(1, dtype=np.intp)
            fitness[new] = self.fitness_func(self, genes[new], new)
            self.known = dict(zip(keys, fitness.tolist(), strict=True))
            return fitness

        def best_solution(self, pop_fitness: Floats) -> tuple[Floats, float, int]:
            best = int(pop_fitness.argmax())
            return self.population[best], pop_fitness[best], best

        def steady_state_selection(self, fitness: Floats, num_parents: int) -> tuple[Floats, Ints]:
            best = np.argsort(-fitness, kind="stable")[:num_parents]
            return self.population[best], best

    return BatchGA
