"""The programs of one run, kept so that the design goes on from where the proof stopped."""

import math
from collections.abc import Sequence

from workbench_optimizers.convex.exchange import Exchange, Meter, Solution
from workbench_optimizers.convex.limits import Goals, Limit, decibels
from workbench_optimizers.convex.weights import Weights
from workbench_optimizers.convex.window import Window

_Key = tuple[Weights, tuple[Limit, ...], tuple[Limit, ...], bool]
_KEPT = 1 << 24  # numbers in the rows of the programs that are remembered


class Programs:
    """Solves goals within a window: the optimum, or else the least violation."""

    def __init__(self, meter: Meter) -> None:
        self.meter = meter
        self._kept: dict[_Key, Exchange] = {}
        self._room = _KEPT

    def optimum(self, window: Window, goals: Goals, ceiling: float = math.inf) -> Solution | None:
        """The lowest objective; None if no design meets the constraints or the allowance is spent.

        It gives up once the level is sure to be above `ceiling`.
        """
        if goals.objective is None:
            return None
        exchange = self._exchange(window, [goals.objective], goals.constraints)
        solution = exchange.solve(self.meter, ceiling)
        if solution is not None or not exchange.is_done or not goals.constraints:
            return solution
        nearest = self.nearest(window, goals.constraints)
        if nearest is None or max(excesses_db(nearest)) > 0.01:
            return None
        loosened = [limit.loosened() for limit in goals.constraints]
        return self._exchange(window, [goals.objective], loosened).solve(self.meter, ceiling)

    def nearest(
        self, window: Window, relaxed: Sequence[Limit], held: Sequence[Limit] = ()
    ) -> Solution | None:
        """The least violation of some limits while others hold."""
        return self._exchange(window, relaxed, held, True).solve(self.meter) if relaxed else None

    def each_relaxed(self, window: Window, limits: Sequence[Limit]) -> list[Solution]:
        """The designs that miss only one limit each, where there are such."""
        options = (
            self.nearest(window, [limit], [*limits[:index], *limits[index + 1 :]])
            for index, limit in enumerate(limits)
        )
        return [solution for solution in options if solution is not None]

    def _exchange(
        self,
        window: Window,
        lowered: Sequence[Limit],
        held: Sequence[Limit],
        to_limits: bool = False,
    ) -> Exchange:
        key = (window.weights, tuple(lowered), tuple(held), to_limits)
        is_plain = type(window) is Window
        if is_plain and key in self._kept:
            return self._kept[key]
        exchange = Exchange(window, lowered, held, to_limits=to_limits)
        if is_plain and self._room > 0:
            self._kept[key] = exchange
            self._room -= 20 * window.weights.size**2
        return exchange


def excesses_db(solution: Solution) -> list[float]:
    """How far each limit's level had to be raised."""
    return [max(0.0, decibels(each.level / each.limit.level)) for each in solution.evidence]


def violation(solution: Solution) -> float:
    """The weighted sum of the excesses."""
    weights = [each.limit.weight for each in solution.evidence]
    return sum(weight * over for weight, over in zip(weights, excesses_db(solution), strict=True))
