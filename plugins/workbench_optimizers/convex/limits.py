"""A problem's goals as limits on norms of linear functions, and the goals that are not such."""

import math
from dataclasses import dataclass, field, replace

from workbench import Constraint, Floats, Objective, Problem, Region


@dataclass(frozen=True)
class Limit:
    """A ceiling on the level in some regions, on the radiated power, or on given rows."""

    name: str
    level: float
    """Linear. For an objective it is only a first guess at the optimum's size."""
    regions: tuple[Region | None, ...] = ()
    """None stands for the sidelobes."""
    on_power: bool = False
    rows: Floats | None = field(default=None, compare=False)
    """(k, n) rows that are limited from above only."""
    tolerance_db: float = 0.0
    weight: float = 1.0
    """The violation that a dB of excess counts for."""

    @property
    def on_sidelobes(self) -> bool:
        """Whether it needs to know where the main beam ends."""
        return None in self.regions

    def loosened(self) -> "Limit":
        """The same limit, with most of its tolerance spent."""
        spent_db = min(0.7 * self.tolerance_db, 0.01)
        level, left_db = self.level * linear(spent_db), self.tolerance_db - spent_db
        return replace(self, level=level, tolerance_db=left_db)


@dataclass(frozen=True)
class Width:
    """A limit on the beamwidth, or with no `max_deg` the aim of narrowing it."""

    half_power: bool
    max_deg: float | None = None


@dataclass(frozen=True)
class Goals:
    """One objective and the constraints, as the programs take them."""

    objective: Limit | None
    constraints: tuple[Limit, ...]
    widths: tuple[Width, ...] = ()

    @property
    def on_sidelobes(self) -> bool:
        """Whether any goal needs to know where the main beam ends."""
        return any(limit and limit.on_sidelobes for limit in (self.objective, *self.constraints))


SIDELOBES = Limit("peak sidelobe", 0.03, (None,))


def goals_of(problem: Problem, objective: Objective) -> Goals:
    """The problem's constraints, with one of its objectives."""
    limits = tuple(limit for each in problem.constraints for limit in _limits(each))
    widths = (*map(width_of, problem.constraints), width_of(objective))
    return Goals(limit_of(problem, objective), limits, tuple(filter(None, widths)))


def limit_of(problem: Problem, objective: Objective) -> Limit | None:
    """The limit whose level stands for an objective, if there is one."""
    if objective.kind in ("peak-sidelobe", "mask-error", "complexity"):
        return SIDELOBES  # a mask is met if the lowest sidelobe meets it
    if objective.kind == "null-depth":
        return Limit("null depth", 1e-3, objective.nulls() or problem.nulls)
    if objective.kind == "directivity":
        return Limit("directivity", len(problem.layout) ** -0.5, on_power=True)
    return None


def width_of(goal: Constraint | Objective) -> Width | None:
    """A beamwidth goal's keys."""
    if goal.kind != "beamwidth":
        return None
    return Width(getattr(goal, "between", "") == "half-power", getattr(goal, "max_deg", None))


def unexpressed(problem: Problem) -> list[str]:
    """The names of the constraints of which the programs know nothing."""
    return [each.name for each in problem.constraints if not _limits(each) and not width_of(each)]


def linear(level_db: float) -> float:
    """A level as a ratio of fields."""
    return float(10 ** (level_db / 20))


def decibels(level: float) -> float:
    """A ratio of fields in dB, floored as the host's levels are."""
    return 20 * math.log10(max(level, 1e-10))


def _limits(constraint: Constraint) -> list[Limit]:
    # Nothing says how a tolerance in another unit maps onto a level, so that limit is no proof.
    tolerance_db = constraint.tolerance if constraint.unit == "dB" else math.inf
    name, weight = constraint.name, constraint.scale
    least = getattr(constraint, "min_dbi", None)
    if constraint.kind == "directivity" and least is not None:
        return [Limit(name, linear(-least), (), True, None, tolerance_db, weight)]
    regions: dict[float, tuple[Region | None, ...]] = {}
    for ceiling in constraint.ceilings():
        regions[ceiling.level_db] = (*regions.get(ceiling.level_db, ()), ceiling.region)
    return [
        Limit(name, linear(level_db), where, tolerance_db=tolerance_db, weight=weight)
        for level_db, where in regions.items()
    ]
