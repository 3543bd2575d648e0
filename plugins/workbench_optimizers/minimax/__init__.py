"""Positions, phases and mixed problems, by gradients on a smooth maximum."""

from workbench import Optimizer, Problem, Run, hookimpl

_MOST_VARIABLES = 1100


class Minimax(Optimizer):
    """Hops between the minima of a smooth peak sidelobe, then polishes on the exact lobe peaks."""

    name = "minimax"
    structural = True

    def unsupported(self, problem: Problem) -> str | None:
        from workbench_optimizers._sampling.goals import beyond_levels
        from workbench_optimizers.minimax.chart import held, is_affine

        if held(problem).all():
            return "It follows gradients, and every variable is an integer or a switch."
        if reason := beyond_levels(problem):
            return reason
        if (count := problem.space.dimension) > _MOST_VARIABLES:
            return f"It takes up to {_MOST_VARIABLES} variables, and the problem has {count}."
        if not is_affine(problem):
            return "It needs positions, amplitudes and phases that are linear in the variables."
        return None

    def prepare(self, problem: Problem) -> None:
        import workbench_optimizers.minimax.search  # noqa: F401

    def search(self, run: Run) -> None:
        from workbench_optimizers.minimax.search import Search

        Search(run).run()


@hookimpl
def workbench_optimizers() -> list[type[Optimizer]]:
    return [Minimax]
