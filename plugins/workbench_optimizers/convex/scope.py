"""Which problems the method takes. `workbench list` asks, so this imports none of the rest."""

from workbench import Block, Problem

LEVEL_KINDS = ("peak-sidelobe", "null-depth", "directivity")
"""The objectives that are a limit's level in dB, so that a program's optimum is theirs."""

CAPPED_KINDS = (*LEVEL_KINDS, "beamwidth", "drr")
"""The objectives that a program can hold below a cap."""

_MOST_UNKNOWNS = 2500
_MOST_TERMS = 1e8  # unknowns times elements


def out_of_scope(problem: Problem) -> str | None:
    """A sentence on why no program stands for the problem, or None."""
    if not linear_blocks(problem):
        return "It needs amplitudes to vary: the pattern is not linear in anything else."
    for objective in problem.objectives:
        if objective.kind not in (*CAPPED_KINDS, "complexity", "mask-error"):
            return f"It cannot write the objective '{objective.kind}' as a convex program."
    if is_too_large(problem):
        return f"The array is too large: its dense programs take up to {_MOST_UNKNOWNS:,} unknowns."
    return None


def linear_blocks(problem: Problem) -> list[Block]:
    """The blocks in which the weights are linear."""
    return [block for block in problem.space.blocks if block.linear]


def is_too_large(problem: Problem) -> bool:
    """Whether a program's dense matrix might not fit in memory."""
    unknowns = sum(map(len, problem.space.with_role("amplitude", "phase", "switch")))
    return unknowns > _MOST_UNKNOWNS or unknowns * len(problem.layout) > _MOST_TERMS
