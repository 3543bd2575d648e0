"""One optimizer on one problem."""

from workbench.formats.problem_file import ProblemLike, load_problem
from workbench.model.execution import checked_seed, run_optimizer
from workbench.model.registry import OptimizerLike, PluginFiles, plugins_loaded
from workbench.model.result import Result
from workbench.model.run import Limits


def solve(
    problem: ProblemLike,
    optimizer: OptimizerLike | None = None,
    *,
    budget: int | None = None,
    seconds: float | None = None,
    seed: int = 0,
    plugins: PluginFiles = (),
) -> Result:
    """Run one optimizer, or the default one, in this process, and measure its best design.

    The run ends at the first limit that it meets; with none given, at 50,000 evaluations.
    """
    limits, seed = Limits.checked(budget, seconds), checked_seed(seed)
    with plugins_loaded(plugins) as registry:
        loaded, method = load_problem(problem), registry.optimizer(optimizer)
        return run_optimizer(loaded, method, seed, limits).with_bound(registry.bound(loaded))
