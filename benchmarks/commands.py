"""Whole commands, by the wall clock."""

import json
import os
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

from benchmarks.harness import Disagreement, Ratio, agree, execute, race, workbench_command

_STUDY = "aperiodic-16 shootout-24 -o cma-es -o de --seeds 10"


def startup(options):
    """The commands that must answer at once."""
    peer = [str(Path(sys.executable).with_name("benchopt")), "--help"]
    commands = [workbench_command("--help"), workbench_command("list"), peer]
    with tempfile.TemporaryDirectory() as folder:
        # Each side gets its bytecode cached, as after an ordinary install.
        environment = {**os.environ, "PYTHONPYCACHEPREFIX": folder, "PYTHONDONTWRITEBYTECODE": ""}
        calls = [partial(execute, command, folder, environment) for command in commands]
        for call, word in zip(calls, ("compare", "trapezoid-40", "Usage"), strict=True):
            if word not in call():
                raise Disagreement(f"`{' '.join(call.args[0])}` did not print '{word}'")
        help_s, list_s, peer_s = race(*calls, clock=time.perf_counter)
    yield Ratio(
        "`workbench --help`", "`benchopt --help`", help_s, peer_s, "both answer", at_most=0.2
    )
    yield Ratio("`workbench list`", "`benchopt --help`", list_s, peer_s, "both answer", at_most=0.4)


def jobs(options):
    """A study on two workers against the same on one, at the default budget."""
    levels = {}

    def study(workers):
        with tempfile.TemporaryDirectory() as folder:
            arguments = [*_STUDY.split(), "--jobs", str(workers), "--json"]
            runs = json.loads(execute(workbench_command("compare", *arguments), folder))["runs"]
        runs.sort(key=lambda run: (run["problem"], run["optimizer"], run["seed"]))
        levels[workers] = [run["metrics"]["peak_sidelobe_db"] for run in runs]

    two_s, one_s = race(lambda: study(2), lambda: study(1), rounds=1, clock=time.perf_counter)
    work = f"a study of {len(levels[2])} runs with its report, `--jobs 2`"
    yield Ratio(work, "`--jobs 1`", two_s, one_s, agree(levels[2], levels[1], 0.0), at_least=1.7)
