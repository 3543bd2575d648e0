"""`workbench list`."""

from enum import StrEnum
from typing import Annotated

import typer

from workbench.cli.options import Json, Plugins, console, print_json, working


class What(StrEnum):
    problems = "problems"
    optimizers = "optimizers"


def listing(
    what: Annotated[What | None, typer.Argument(help="Both, if left out.")] = None,
    plugins: Plugins = None,
    as_json: Json = False,
) -> None:
    """Show the problems, and the optimizers with their options."""
    from workbench.api.catalog import load_catalog, optimizer_entries, problem_entry

    with working(plugins) as registry:
        problems = load_catalog(registry)
        found = {}
        if what is not What.optimizers:
            found["problems"] = [problem_entry(problem) for problem in problems]
        if what is not What.problems:
            found["optimizers"] = optimizer_entries(registry, problems)
    if as_json:
        print_json({**found, "faults": registry.faults})
    else:
        from workbench.report.listing import print_listing

        print_listing(found, [problem.name for problem in problems], console())
