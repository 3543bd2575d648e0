"""Which methods a problem's structure calls for, in what order, and why."""

from dataclasses import dataclass

from workbench import InputError, Optimizer, Problem, get_optimizer

_MANY_VARIABLES = 200  # beyond this, a general method cannot improve on a specialist's design


@dataclass(frozen=True)
class Stage:
    """One method's turn."""

    method: Optimizer
    reason: str
    weight: float = 1.0
    """Its part of the limits, against the later stages' weights."""


def exact_stage(problem: Problem) -> Stage | None:
    """The convex method, if it serves. It goes first: it is quick, and may settle the matter."""
    space = problem.space
    is_stepped = any(block.integer for block in space.with_role("amplitude", "phase"))
    if (is_stepped or space.with_role("switch")) and len(problem.objectives) == 1:
        return None  # `quantised` solves the same program, and nominal switches are no start
    return _stage(problem, "convex", "the weights are linear in the amplitudes")


def search_stages(problem: Problem) -> list[Stage]:
    """The methods that share what is left. The last is a general one, which serves any problem."""
    if len(problem.objectives) > 1:
        return [_general(problem, ("nsga2",), "there are several objectives")]
    space = problem.space
    specialists = [
        _stage(problem, "thinning", "elements are switched on and off"),
        _stage(problem, "quantised", "the settings come in steps"),
        _stage(problem, "minimax", "the pattern has gradients"),
    ]
    stages = [stage for stage in specialists if stage is not None]
    if len(stages) > 1:  # each holds the others' variables, so they take turns
        stages = stages * 3
    is_discrete = all(block.integer or block.role == "switch" for block in space.blocks)
    names = ("de", "cma-es") if is_discrete else ("cma-es", "de")
    if not stages:
        return [
            _general(problem, names[::-1], "no specialised method takes these goals", 0.5),
            _general(problem, names, "it refines the best design"),
        ]
    is_small = space.dimension <= _MANY_VARIABLES and not is_discrete
    weight = len(stages) * (0.05 if is_small else 0.001)
    return [*stages, _general(problem, names, "it refines the best design", weight)]


def _general(problem: Problem, names: tuple[str, ...], reason: str, weight: float = 1.0) -> Stage:
    for name in (*names, "random-search"):
        if (stage := _stage(problem, name, reason, weight)) is not None:
            return stage
    raise InputError(f"None of {', '.join(names)} is installed: name an optimizer.")


def _stage(problem: Problem, name: str, reason: str, weight: float = 1.0) -> Stage | None:
    try:
        method = get_optimizer(name)
    except InputError:  # its plugin failed to load, which the command has reported
        return None
    return None if method.refusal(problem) else Stage(method, reason, weight)
