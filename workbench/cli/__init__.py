"""The `workbench` command. Each command imports what it needs when it runs, to start quickly."""

import io
import os
import sys
from importlib import import_module

import typer

from workbench.errors import InputError

# Each command's module here, and the function or Typer group in it.
_COMMANDS = {
    "list": "listing.listing",
    "solve": "solve.solve",
    "compare": "compare.compare",
    "report": "report.report",
    "merge": "merge.merge",
    "papers": "papers.papers",
    "analyze": "analyze.analyze",
    "plugin": "plugin.plugin",
}


def build_app() -> typer.Typer:
    """The command with all its subcommands."""
    app = typer.Typer(
        help="Compare optimizers on antenna-array synthesis.",
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(lambda: None)
    for name, place in _COMMANDS.items():
        module, attribute = place.split(".")
        if not os.path.exists(os.path.join(os.path.dirname(__file__), module + ".py")):
            continue
        command = getattr(import_module(f"workbench.cli.{module}"), attribute)
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name)
        else:
            app.command(name)(command)
    return app


def main(arguments: list[str] | None = None) -> None:
    """Run the command line. Bad input gives one message and exit status 2."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a legacy console has no λ
    try:
        build_app()(args=arguments, prog_name="workbench")
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
