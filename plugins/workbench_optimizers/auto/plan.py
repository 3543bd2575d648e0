"""Which methods a problem's structure calls for, in what order, and why."""

from dataclasses import dataclass, replace

from workbench import InputError, Optimizer, Problem, get_optimizer
from workbench_optimizers.auto.stand_in import levels_only

_SPECIALISTS = {
    "quantised": "the settings come in steps",
    "thinning": "elements are switched on and off",
    "minimax": "the pattern has gradients",
}
_TURNS = 3
_MANY_VARIABLES = 200  # beyond this, a general method does not improve on a specialist's design


@dataclass(frozen=True)
class Stage:
    """One method's turn."""

    method: Optimizer
    problem: Problem
    """What the method is shown."""
    reason: str
    weight: float = 1.0
    """Its part of the limits, against the later stages' weights."""


def exact_stage(problem: Problem) -> Stage | None:
    """The convex method, if it serves. It goes first: it is quick, and may settle the matter."""
    space = problem.space
    if (_is_stepped(problem) or space.with_role("switch")) and len(problem.objectives) == 1:
        return None  # `quantised` solves the same program, and nominal switches are no start
    return _stage(problem, "convex", "the weights are linear in the amplitudes")


def opening_stage(problem: Problem) -> Stage | None:
    """A quick method, for a good design in case the time ends before slow programs do."""
    part = levels_only(problem) if len(problem.objectives) == 1 else None
    if part is None or exact_stage(problem) is None:
        return None
    reason = "the programs are slow, for a first design"
    if problem.beam.half_width is None and not problem.layout.is_line:
        return _stage(problem, "window:taper=chebyshev", reason)  # they must find the beam's edge
    amplitudes = sum(len(block) for block in problem.space.blocks if block.linear)
    return _stage(part, "iterative-fft", reason) if amplitudes > _MANY_VARIABLES else None


def search_stages(problem: Problem) -> list[Stage]:
    """The methods that share what is left. The last is a general one, which serves any problem."""
    if len(problem.objectives) > 1:
        return [*_starters(problem), _general(problem, "nsga2", "there are several objectives")]
    space = problem.space
    is_discrete = all(block.integer or block.role == "switch" for block in space.blocks)
    refiner = _general(problem, "de" if is_discrete else "cma-es", "it refines the best design")
    stages = _specialists(problem)
    if not stages:
        other = "ga" if is_discrete else "de"
        explorer = _general(problem, other, "no specialised method takes these goals")
        return [*_starters(problem), replace(explorer, weight=0.4), refiner]
    if space.with_role("switch") and not _is_stepped(problem):
        # It goes late, since the walks seldom leave such a design; but they may not reach it.
        compact = _stage(problem, "convex", "a taper on the innermost elements may be better")
        stages += [replace(compact, weight=0.2)] if compact else []
    is_refinable = space.dimension <= _MANY_VARIABLES and not is_discrete
    return [*stages, replace(refiner, weight=0.05 if is_refinable else 0.001)]


def _is_stepped(problem: Problem) -> bool:
    return any(block.integer for block in problem.space.with_role("amplitude", "phase"))


def _specialists(problem: Problem, weight: float = 1.0) -> list[Stage]:
    stages = [s for name, why in _SPECIALISTS.items() if (s := _stage(problem, name, why))]
    if problem.space.with_role("position", "switch") and len(stages) > 1:
        stages *= _TURNS  # each holds the others' variables, so they take turns
    elif len(stages) == 2:  # `quantised` moves amplitudes and phases alike, and `minimax` polishes
        return [replace(stages[0], weight=0.8 * weight), replace(stages[1], weight=0.2 * weight)]
    return [replace(stage, weight=weight / len(stages)) for stage in stages]


def _starters(problem: Problem) -> list[Stage]:
    """Specialists on the goals that they take, where convex has not given a start."""
    part = levels_only(problem)
    if part is None or exact_stage(problem) is not None:
        return []
    if stages := _specialists(part, weight=0.4):
        return [replace(s, reason=f"{s.reason}, for a start on some of the goals") for s in stages]
    large = _stage(part, "iterative-fft", "the array is large and lies on a lattice")
    return [replace(large, weight=10.0)] if large and part.space.dimension > _MANY_VARIABLES else []


def _general(problem: Problem, name: str, reason: str) -> Stage:
    stage = _stage(problem, name, reason) or _stage(problem, "random-search", f"{name} is missing")
    if stage is None:
        raise InputError(f"The optimizer {name} is not installed: name another.")
    return stage


def _stage(problem: Problem, name: str, reason: str) -> Stage | None:
    try:
        method = get_optimizer(name)
    except InputError:  # its plugin failed to load, which the command has reported
        return None
    return None if method.refusal(problem) else Stage(method, problem, reason)
