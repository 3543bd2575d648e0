"""A problem's goals as limits on levels, which is the form that the searches work in."""

import math

import numpy as np

from workbench import Floats, Problem, Region

HALF_POWER = math.sqrt(0.5)


def beyond_levels(problem: Problem) -> str | None:
    """A sentence on the first goal that is no limit on levels; None if all are."""
    kind = problem.objectives[0].kind
    if kind not in ("peak-sidelobe", "null-depth"):
        return f"It lowers the peak sidelobe or deepens nulls, and the objective is '{kind}'."
    for constraint in problem.constraints:
        if not constraint.ceilings() and getattr(constraint, "between", "") != "half-power":
            return (
                "It takes nulls, sidelobe ceilings and a half-power beamwidth, and not this "
                f"'{constraint.kind}' constraint."
            )
    return None


def aimed_regions(problem: Problem) -> tuple[Region | None, ...]:
    """Where the objective is the highest level; None stands for the sidelobes."""
    objective = problem.objectives[0]
    return objective.nulls() or problem.nulls if objective.kind == "null-depth" else (None,)


def half_power_offsets(problem: Problem) -> tuple[Floats, Floats]:
    """Offsets from the beam at which a limit on the beamwidth needs half power or less."""
    limits = [c.model_dump()["max_deg"] for c in problem.constraints if c.kind == "beamwidth"]
    if not limits or min(limits) >= 180:
        return np.empty(0), np.empty(0)
    beam, half = problem.beam, math.radians(min(limits)) / 2
    steer = complex(beam.u, beam.v)
    heading = steer / abs(steer) if steer else 1.0
    # The array factor is even in the offset, so the two edges lie equally far from the beam.
    if abs(steer) < math.cos(half) ** 2:
        along = math.sin(half) * math.sqrt(1 - (abs(steer) / math.cos(half)) ** 2)
        offsets = [along * heading, -along * heading]
    else:  # the beam may reach the axis, and is then measured across it
        offsets = [(math.cos(half) - abs(steer)) * heading]
    if not problem.layout.is_line:
        offsets += [
            steer * (math.cos(half) - 1) + side * heading * math.sin(half) for side in (1j, -1j)
        ]
    return np.real(offsets), np.imag(offsets)
