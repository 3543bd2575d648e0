"""The genetic algorithm for aperiodic placement.

W. C. Barott and P. G. Steffes, "Grating Lobe Reduction in Aperiodic Linear Arrays of Physically
Large Antennas", IEEE Antennas and Wireless Propagation Letters 8, 2009.

The paper gives real-valued genes, crossover, mutation by up to 10 %, an end after 20 generations
without gain, and ten trials. Its two placement models and its pattern space belong to the
problem. Departures:

- It gives no population, selection, crossover or mutation rate. Those here are ours.
- A step is up to 10 % of the gene's range, not of its value, so that a gene at zero can move.
- The minimum spacing holds by construction, where the paper filters.
- Every variable is a gene, so it also runs where amplitudes or phases vary.
"""

import sys
from functools import partial
from itertools import islice

from pydantic import Field

from workbench import Floats, Optimizer, Problem, Run, Space, hookimpl
from workbench_optimizers._shared.box import populations
from workbench_optimizers._shared.genetic import Genetic, Operators, batch_ga, evolve


class AperiodicGA(Genetic):
    """Barott and Steffes's genetic algorithm: small steps, and short trials from random starts."""

    name = "aperiodic-ga"
    citation = (
        "W. C. Barott and P. G. Steffes, Grating Lobe Reduction in Aperiodic Linear Arrays of "
        "Physically Large Antennas, IEEE Antennas and Wireless Propagation Letters 8, 2009"
    )
    step: float = Field(0.1, gt=0, le=1, description="The largest step, as a share of the range.")
    patience: int = Field(20, ge=1, description="Generations without gain that end a trial.")
    trials: int | None = Field(10, ge=1, description="Trials; none means until the budget ends.")
    tournament: int = Field(10, ge=1, le=1000, description="Entrants in a tournament.")
    mutation: float = Field(0.1, gt=0, le=1, description="The chance that a gene mutates.")

    def prepare(self, problem: Problem) -> None:
        batch_ga()

    def search(self, run: Run) -> None:
        space = run.space
        operators = Operators(
            run.rng,
            space.lower,
            space.upper,
            space.integer,
            self.tournament,
            self.mutation,
            steps=lambda count: run.rng.uniform(-self.step, self.step, count),
            repair=partial(_put_in_order, space),
        )
        for start in islice(populations(run, self.population), self.trials):
            _put_in_order(space, start)
            evolve(
                self,
                operators,
                start,
                lambda genes: run.evaluate(genes).cost,
                num_generations=sys.maxsize,
                stop_criteria=f"saturate_{self.patience}",
            )


def _put_in_order(space: Space, genes: Floats) -> None:
    """Make gene n the place of antenna n in every individual, so that crossover mixes like."""
    for block in space.blocks:
        if block.ordered:
            genes[:, block.columns].sort(axis=1)


@hookimpl
def workbench_optimizers() -> list[type[Optimizer]]:
    return [AperiodicGA]
