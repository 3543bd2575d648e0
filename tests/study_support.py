"""Plugin files, problem files and commands for the tests of studies."""

import os
import subprocess
import sys
import time
from pathlib import Path

import psutil

LINE = """
[geometry]
kind = "linear"
elements = {elements}

[beam]
half_width_u = 0.25

[[controls]]
kind = "amplitude"
symmetric = true
max_drr = 10

[[objectives]]
kind = "peak-sidelobe"
"""

_PLUGIN = """
import ctypes, os, pathlib, subprocess, sys, time
import numpy as np
from workbench import Bound, Optimizer, get_optimizer, hookimpl

{top}

def sample(run):
    while True:
        run.evaluate(run.space.sample(run.rng, 16))

{classes}

@hookimpl
def workbench_optimizers():
    return [{names}]
"""


def problem_file(folder, name="line", elements=10):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / f"{name}.toml").write_text(LINE.format(elements=elements))
    return folder / f"{name}.toml"


def plugin_file(folder, top="", file="methods.py", **bodies):
    """A plugin with one optimizer for each keyword, whose value is the body of `search`."""
    classes = [
        f"class M_{name}(Optimizer):\n    name = {name!r}\n    def search(self, run):\n"
        + "".join(f"        {line}\n" for line in body.splitlines())
        for name, body in bodies.items()
    ]
    names = ", ".join(f"M_{name}" for name in bodies)
    folder.mkdir(parents=True, exist_ok=True)
    (folder / file).write_text(_PLUGIN.format(top=top, classes="\n".join(classes), names=names))
    return folder / file


def logging_to(log):
    """A line for a `search` that adds its process id to a file each time that it runs."""
    return f"with open({str(log)!r}, 'a') as log: print(os.getpid(), file=log)\n"


def logged(log):
    return [int(word) for word in log.read_text().split()] if log.exists() else []


def outcomes(study):
    """All that must be the same wherever and in whatever order the runs were made."""
    return {
        (run.problem, run.optimizer, run.seed): (
            run.status,
            run.evaluations,
            run.design,
            dict(run.metrics),
            run.trace.evaluations.tolist(),
            run.trace.objective.tolist(),
        )
        for run in study
    }


def start(*arguments, cwd, **keys):
    """The command in a process of its own, without the slow drawing of its report."""
    program = (
        "import workbench.api.compare, workbench.cli\n"
        "workbench.api.compare.write_report = lambda study, folder: None\n"
        "workbench.cli.main()"
    )
    command = [sys.executable, "-c", program, *map(str, arguments)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen(command, cwd=cwd, **pipes, **keys)


def until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def snapshot(folder):
    return {name: Path(folder, name).read_bytes() for name in os.listdir(folder)}  # noqa: PTH208
