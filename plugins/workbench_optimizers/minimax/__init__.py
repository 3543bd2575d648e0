"""Positions, phases and mixed problems, by gradients on a smooth maximum.

1. The peak sidelobe is replaced by the p-norm of the sampled pattern, and the mask and the limits
   of the variables by penalties. BFGS descends on that with analytic gradients, for p = 8, 32 and
   256; only a descent that does well goes on to the next p (`descent`, `stages`).
2. Chains of hops lead from one local minimum to the next: an element is relocated, or the gaps
   are rearranged. A chain that stalls gives way to a fresh start (`hops`, `search`).
3. The leading minimum is polished on the exact lobe peaks, by damped quadratic programs
   (`polish`, `program`). Where amplitudes vary too, `convex` then sets them.

Integer variables and switches stay as they are in the run's best point, or else nominal.
"""

import math

from workbench import Optimizer, Problem, Run, get_optimizer, hookimpl

_MOST_VARIABLES = 1100
_MOST_TERMS = 5e6  # elements × lobes


class Minimax(Optimizer):
    """Hops between the minima of a smooth peak sidelobe, then polishes on the exact lobe peaks."""

    name = "minimax"
    structural = True

    def unsupported(self, problem: Problem) -> str | None:
        from workbench_optimizers._sampling.goals import beyond_levels
        from workbench_optimizers.minimax.chart import held, is_affine

        if held(problem).all():
            return "It follows gradients, and every variable is an integer or a switch."
        if reason := beyond_levels(problem) or _too_large(problem):
            return reason
        if not is_affine(problem):
            return "It needs positions, amplitudes and phases that are linear in the variables."
        return None

    def prepare(self, problem: Problem) -> None:
        from workbench_optimizers.minimax import descent, search  # noqa: F401

        descent.warm_up()
        problem.pattern(problem.design(problem.space.nominal)).sidelobes(0.0)
        if convex := _convex_for(problem):
            convex.prepare(problem)

    def search(self, run: Run) -> None:
        from workbench_optimizers.minimax.chart import held
        from workbench_optimizers.minimax.search import Search

        fixed = held(run.problem)
        if names := [block.name for block in run.space.blocks if fixed[block.columns].any()]:
            run.note(f"minimax does not vary: {', '.join(names)}.")
        Search(run, _convex_for(run.problem)).run()


def _too_large(problem: Problem) -> str | None:
    if (count := problem.space.dimension) > _MOST_VARIABLES:
        return f"It takes up to {_MOST_VARIABLES} variables, and the problem has {count}."
    lobes = math.prod(max(2 * problem.beam.reach * span, 1.0) for span in problem.extent)
    if lobes * len(problem.layout) > _MOST_TERMS:
        return f"It cannot follow about {lobes:.0f} lobes of {len(problem.layout)} elements."
    return None


def _convex_for(problem: Problem) -> Optimizer | None:
    """`convex`, if amplitudes vary beside positions or phases."""
    smooth = [block for block in problem.space.blocks if not block.integer]
    if any(b.linear for b in smooth) and any(b.role in ("position", "phase") for b in smooth):
        return get_optimizer("convex")
    return None


@hookimpl
def workbench_optimizers() -> list[type[Optimizer]]:
    return [Minimax]
