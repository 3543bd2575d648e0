"""`workbench papers`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from workbench.cli.options import Jobs, Json, Plugins, console, print_json, working


def papers(
    names: Annotated[
        list[str] | None, typer.Argument(metavar="[NAME...]", help="All papers, if left out.")
    ] = None,
    jobs: Jobs = None,
    plugins: Plugins = None,
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="The folder for the page and the cross table.")
    ] = Path("papers"),
    as_json: Json = False,
) -> None:
    """Reproduce the papers, and judge each of their numeric claims."""
    from workbench.api import papers as api

    with working(plugins):
        done = api.papers(names or (), jobs=jobs, out=out, progress=True)
    if as_json:
        print_json(done.to_dict())
    else:
        from workbench.report.papers import print_papers

        print_papers(done, console())
    print(f"Report: {out / 'report.html'}", file=sys.stderr if as_json else sys.stdout)
    failures = [f"The paper {name} did not finish: {why}" for name, why in done.failures.items()]
    failures += [
        f"{run.optimizer} on {run.problem}, seed {run.seed}: {run.message}"
        for run in done.cross or ()
        if run.status in ("failed", "timeout")
    ]
    if failures:
        print("\n".join(failures), file=sys.stderr)
        raise typer.Exit(1)
