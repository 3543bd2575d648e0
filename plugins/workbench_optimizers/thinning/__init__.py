"""Thinned arrays, by tabu search from FFT starts."""

from workbench import Optimizer, Problem, Run, hookimpl


class Thinning(Optimizer):
    """Tabu search over swaps of elements, from starts made by FFT thinning."""

    name = "thinning"
    structural = True

    def unsupported(self, problem: Problem) -> str | None:
        from workbench_optimizers._sampling.goals import beyond_levels

        blocks = problem.space.with_role("switch")
        if len(blocks) != 1 or blocks[0].elements is None:
            return "It needs a control that switches elements on and off."
        return beyond_levels(problem)

    def prepare(self, problem: Problem) -> None:
        import workbench_optimizers.thinning.search  # noqa: F401

    def search(self, run: Run) -> None:
        from workbench_optimizers.thinning.search import Search

        Search(run).run()


@hookimpl
def workbench_optimizers() -> list[type[Optimizer]]:
    return [Thinning]
