"""Where walks begin: roundings of the continuous optimum, and shaken copies of the best state.

The dials are rounded one at a time, coarsest first, and those still free make up for each error
(Babai's nearest plane). Errors are weighed against the limits, so they move out of the nulls.
"""

import numpy as np

from workbench import Design, Floats, Ints
from workbench_optimizers._sampling.directions import Directions
from workbench_optimizers._sampling.field import OPEN
from workbench_optimizers.quantised.dials import Dials
from workbench_optimizers.quantised.tabu import Table

_EMPHASES = (1.0, 0.8, 0.6, 0.9)  # powers of the limits' ratios by which the errors are weighed
_DAMPING = 1e-9
_MOST_SHAPED = 1500  # dials


class Starts:
    """Draws states. Without a table, each dial is rounded on its own."""

    def __init__(
        self,
        dials: Dials,
        design: Design,
        rng: np.random.Generator,
        sampled: tuple[Table, Directions] | None,
    ) -> None:
        self._dials, self._design, self._rng = dials, design, rng
        self._sampled = sampled if dials.size <= _MOST_SHAPED else None
        self._feedbacks: dict[float, tuple[Ints, Floats]] = {}
        self.nearest = dials.state(dials.problem.encode(design))
        """The plain rounding."""

    def draw(self, best: Ints) -> Ints:
        """The start of the next walk."""
        dials, rng = self._dials, self._rng
        if rng.random() < 0.7:
            return self.rounded()
        reach = 1 + dials.counts // int(rng.choice([4, 16, 64]))
        shaken = rng.random(dials.size) < rng.choice([0.05, 0.2, 0.5])
        return dials.moved(best, shaken * rng.integers(-reach, reach + 1))

    def rounded(self) -> Ints:
        """The design on the steps, at a random scale and common phase."""
        dials, wanted = self._dials, self._wanted()
        order, feedback = self._feedback(float(self._rng.choice(_EMPHASES)), wanted)
        wanted, state = wanted[order], np.empty(dials.size, dtype=np.int64)
        for place, variable in enumerate(order):
            state[variable], error = dials.dial_of(variable).rounded(wanted[place])
            if len(feedback):
                wanted[place:] -= error * feedback[place, place:]
        return state

    def _wanted(self) -> Floats:
        """(d,) each dial's amplitude or radians if it had no steps."""
        dials, design, parts = self._dials, self._design, []
        for dial in dials.dials:
            levels = dial.levels[self.nearest[dial.variables]]
            if (elements := dial.block.elements) is None or elements.min() < 0:
                parts.append(levels)
            elif dial.block.role == "phase":
                driven = dials.problem.design(dials.points(self.nearest[None])[0])
                turns = design.weights * np.exp(-1j * np.radians(driven.phase_deg))
                sums = np.bincount(elements, turns.real) + 1j * np.bincount(elements, turns.imag)
                parts.append(levels + np.angle(sums) + self._rng.uniform(0, 2 * np.pi))
            else:
                means = np.bincount(elements, design.amplitude) / np.bincount(elements)
                scale = self._rng.uniform(max(0.9 * dial.levels[-2], 0.6), 1.0)
                parts.append(means * scale / means.max())
        return np.concatenate(parts)

    def _feedback(self, emphasis: float, wanted: Floats) -> tuple[Ints, Floats]:
        """The order of rounding, and how much of each error each later dial takes up."""
        if self._sampled is None:
            return np.arange(len(wanted)), np.empty((0, 0))
        if not self._dials.problem.mask:
            emphasis = 1.0  # every direction has the same limit
        if emphasis not in self._feedbacks:
            slopes = self._weighted_slopes(*self._sampled, wanted, emphasis).view(np.float64)
            metric = slopes @ slopes.T
            steps = np.concatenate(
                [dial.steps(wanted[dial.variables]) for dial in self._dials.dials]
            )
            coarseness = metric.diagonal() * steps**2 * self._rng.uniform(0.5, 1, len(steps))
            order = np.argsort(-coarseness, kind="stable")
            metric = metric[np.ix_(order, order)]
            metric += np.eye(len(order)) * (_DAMPING * metric.trace() + 1e-300)
            upper = np.linalg.inv(np.linalg.cholesky(metric[::-1, ::-1])[::-1, ::-1])
            self._feedbacks[emphasis] = order, upper / upper.diagonal()[:, None]
        return self._feedbacks[emphasis]

    def _weighted_slopes(
        self, table: Table, watched: Directions, wanted: Floats, emphasis: float
    ) -> np.ndarray:
        """(d, k) how the field changes with each dial, over the level allowed there."""
        wraps = self._dials.wraps
        values = np.append(np.where(wraps, np.exp(1j * wanted), np.maximum(wanted, 1e-6)), 1.0)
        products = values[table.drivers].prod(axis=1)
        field, counts = products @ table.rows, np.flatnonzero(watched.parent == OPEN)
        aimed = watched.aimed[counts] > 0
        level = max(abs(field[counts[aimed]]).max(initial=0.0) / abs(field[-1]), 1e-4)
        weighting = np.minimum(watched.ceiling[counts], np.where(aimed, level, 1.0)) ** -emphasis
        by_dial = np.append(np.where(wraps, 1j, 1 / values[:-1]), 0.0)
        slopes = np.zeros((len(values), len(counts)), dtype=np.complex128)
        for drivers, row, product in zip(table.drivers, table.rows, products, strict=True):
            slopes[drivers] += np.outer(by_dial[drivers] * product, row[counts] * weighting)
        return slopes[:-1]
