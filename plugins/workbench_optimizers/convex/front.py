"""A trade-off by the ε-constraint method: one objective is lowered under caps on the others."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from workbench import Floats, Problem
from workbench_optimizers.convex.limits import goals_of, limit_of, linear, width_of
from workbench_optimizers.convex.scope import CAPPED_KINDS
from workbench_optimizers.convex.synthesis import Aim, Found

_DEEPEST_DB = -120.0
_WIDEST_DRR = 100.0


def trace_front(
    problem: Problem, first: Found | None, solve: Callable[[Aim], Found | None], points: int
) -> None:
    """Solve for each objective alone, then for caps spread ever finer between those extremes.

    `first` is the best design by the first objective.
    """
    kinds = [objective.kind for objective in problem.objectives]
    order = sorted(
        (index for index, kind in enumerate(kinds) if kind in CAPPED_KINDS),
        key=lambda index: CAPPED_KINDS.index(kinds[index]),
    )
    if len(order) < 2:
        return
    ends = [first if index == 0 else solve(_capped(problem, index, {})) for index in order]
    table = np.array([end.objectives for end in ends if end is not None and not end.rank[0]])
    if len(table) < 2:
        return
    lowered, *capped = order
    for shares in _spread(points, len(capped)):
        caps = {
            index: _between(kinds[index], table[:, index], share)
            for index, share in zip(capped, shares, strict=True)
        }
        solve(_capped(problem, lowered, caps))


def _capped(problem: Problem, index: int, caps: dict[int, float]) -> Aim:
    goals, max_drr = goals_of(problem, problem.objectives[index]), None
    for other, cap in caps.items():
        objective = problem.objectives[other]
        if (width := width_of(objective)) is not None:
            goals = replace(goals, widths=(*goals.widths, replace(width, max_deg=cap)))
        elif (limit := limit_of(problem, objective)) is not None:
            held = replace(limit, level=linear(cap), tolerance_db=0.01)
            goals = replace(goals, constraints=(*goals.constraints, held))
        else:
            max_drr = cap
    return Aim(index, goals, caps, max_drr)


def _between(kind: str, values: Floats, share: float) -> float:
    low, high = float(values.min()), float(values.max())
    if kind == "drr":
        return float(max(low * (min(high, _WIDEST_DRR) / low) ** share, 1.0001))
    low = max(low, min(_DEEPEST_DB, high))
    return low + share * (high - low)


def _spread(count: int, dimensions: int) -> Iterator[list[float]]:
    """Halton's points, so that a run cut short has still covered the whole range."""
    primes = (2, 3, 5, 7, 11, 13, 17, 19)
    for number in range(1, count + 1):
        yield [_radical_inverse(number, primes[each % len(primes)]) for each in range(dimensions)]


def _radical_inverse(number: int, base: int) -> float:
    return (number % base + _radical_inverse(number // base, base)) / base if number else 0.0
