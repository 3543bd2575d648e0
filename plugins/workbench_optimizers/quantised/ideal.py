"""The design that is rounded: the best one found in time, as if the hardware had no steps."""

import math
from functools import partial
from typing import Any

import numpy as np

from workbench import Design, Floats, Problem, Run
from workbench_optimizers._shared.tapers import Aperture

_CONVEX_SHARE = 0.6  # of the time limit, at most
_COMPLEX_COST = 10  # about how much longer the programs take with the phases free too
_MOST_NOISE = 2.0  # the rounding noise allowed of complex weights, over that of amplitudes alone
_BETAS = (1.5, 2.5, 3.5, 4.5, 6.0)  # Kaiser's, for sidelobes of about −17 to −44 dB


def ideal_design(run: Run, held: Floats, convex: Any) -> Design:
    """The best amplitudes; or the best complex weights, if they are better and bear rounding."""
    problem = run.problem
    if not problem.space.with_role("amplitude"):
        return problem.design(held)
    latest = _CONVEX_SHARE * (run.seconds_limit or math.inf)

    def solved(*, in_phase: bool) -> list[Design]:
        if convex.unsupported(problem):
            return []
        found = convex.continuous_design(
            problem, held, lambda: run.seconds > latest, in_phase=in_phase
        )
        return [] if found is None else [found]

    designs = solved(in_phase=True)
    if not designs or run.seconds > latest:
        # An early round holds the level in a few directions only, and may be far worse between.
        designs += _classical(problem, held)
    elif problem.space.with_role("phase") and _COMPLEX_COST * run.seconds < latest:
        most = _MOST_NOISE * _noise(problem, designs[0])
        designs += [each for each in solved(in_phase=False) if _noise(problem, each) <= most]
    return min(designs, key=partial(_rank, problem))


def _classical(problem: Problem, held: Floats) -> list[Design]:
    """The held design, and tapers on its positions."""
    start, aperture = problem.design(held), Aperture(problem)
    steering_deg = problem.beam.steering_deg(start.x, start.y)
    tapers = (aperture.spread(partial(np.kaiser, beta=beta)) for beta in _BETAS)
    return [start, *(Design(start.x, start.y, taper, steering_deg) for taper in tapers)]


def _noise(problem: Problem, design: Design) -> float:
    """In proportion to the level of rounding errors: superdirective weights magnify them."""
    steering = np.exp(1j * np.radians(problem.beam.steering_deg(design.x, design.y)))
    return float(np.linalg.norm(design.weights) / abs(np.vdot(steering, design.weights)))


def _rank(problem: Problem, design: Design) -> tuple[float, float]:
    measured = problem.assess(design)
    return measured.violation, measured.objectives[0]
