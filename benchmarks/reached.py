"""How low the default solver gets, beside the published designs and the proven bounds.

    python benchmarks/reached.py [PROBLEM...] [--seeds 5] [--seconds 30] [--jobs 1] [--save DIR]
                                 [--write]

Each run is `workbench solve PROBLEM --seconds S --seed N`. The exit status is 1 if a problem
misses its target for more than one seed in five.
"""

import argparse
import os
import platform
import re
import statistics
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import workbench
from workbench import Problem, Result
from workbench_problems.designs import workbench_designs

MARGIN_DB = 0.05
TARGETS_DB = {
    "aperiodic-8": -7.62,
    "aperiodic-16": -9.09,
    "aperiodic-16@0.8": -9.27,
    "aperiodic-16@1.6": -8.05,
    "aperiodic-16@1.8": -6.28,
    "sparse-17": -19.89,
    "sparse-37": -21.08,
    "sparse-16": -22.96,
    "sparse-24": -24.75,
    "thinned-200": -23.34,
    "shootout-24": -28.54 - MARGIN_DB,  # the optimum of amplitudes alone, which is to be beaten
    "aperiodic-16-gaps": None,
    "phase-null-32": None,
    "thinned-16x16": None,
}
"""What simple searches reached, apart from this project. NAME@GAP sets another minimum gap."""

_PAGE = Path(__file__).parents[1] / "docs" / "search.md"
_FIGURES = re.compile(r"(?<=<!-- figures -->\n).*(?=<!-- end of figures -->)", re.DOTALL)


def problem_named(name: str) -> Problem:
    """A catalog problem or a problem file, with another minimum gap if one follows an @."""
    origin, _, gap = name.partition("@")
    problem = workbench.load_problem(origin)
    if not gap:
        return problem
    controls = [
        control | {"min_gap": float(gap)} if "min_gap" in control else control
        for control in problem.definition["controls"]
    ]
    return workbench.load_problem({**problem.definition, "controls": controls})


def solved(name: str, seconds: float, seed: int) -> Result:
    """One run of the default solver."""
    return workbench.solve(problem_named(name), seconds=seconds, seed=seed)


def level_db(problem: Problem, path: Path) -> float:
    """A design file's objective; infinite if it is not feasible."""
    measured = problem.assess(workbench.read_design(path))
    return measured.objectives[0] if measured.feasible else float("inf")


def objective_db(result: Result) -> float:
    """A run's objective; infinite if it found nothing feasible."""
    return result.best.objectives[0] if result.feasible else float("inf")


def on_target(name: str, results: list[Result]) -> int | None:
    """How many runs came within the margin of the target; None if there is no target."""
    if (target_db := TARGETS_DB.get(name)) is None:
        return None
    return sum(objective_db(result) <= target_db + MARGIN_DB for result in results)


def row(name: str, results: list[Result]) -> str:
    """One line of the table."""
    published = [d for d in workbench_designs() if (d.problem, d.label) == (name, "published")]
    ours, hits = sorted(map(objective_db, results)), on_target(name, results)
    levels = (
        min((level_db(problem_named(name), design.path) for design in published), default=None),
        ours[0],
        statistics.median(ours),
        ours[-1],
        results[0].bound_db,
        TARGETS_DB.get(name),
    )
    cells = ["" if level is None else f"{level:.2f}".replace("-", "−") for level in levels]
    share = "" if hits is None else f"{hits} of {len(results)}"
    return "| " + " | ".join([f"`{name}`", *cells, share]) + " |"


def save_if_better(name: str, results: list[Result], folder: Path) -> None:
    """Write the best design to NAME.csv, unless that file holds one as good."""
    best, path = min(results, key=objective_db), folder / f"{Path(name).stem}.csv"
    stored_db = level_db(problem_named(name), path) if path.exists() else float("inf")
    if objective_db(best) < stored_db - 1e-3:
        folder.mkdir(parents=True, exist_ok=True)
        workbench.write_design(best.design, path)
        print(f"Wrote {path}", file=sys.stderr)


def heading(options: argparse.Namespace) -> str:
    """How the figures were measured, and the table's head."""
    return (
        f"{options.seeds} seeds of {options.seconds:g} s, {options.jobs} at a time, on "
        f"{os.cpu_count()} {platform.machine()} cores with Python {platform.python_version()}.\n\n"
        "| Problem | Published | Best | Median | Worst | Proven bound | Target | On target |\n"
        "|---|" + "--:|" * 7
    )


def parsed_options() -> argparse.Namespace:
    """The command line, checked."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("problems", nargs="*", default=list(TARGETS_DB), metavar="PROBLEM")
    parser.add_argument("--seeds", type=int, default=5, help="runs per problem")
    parser.add_argument("--seconds", type=float, default=30.0, help="per run")
    parser.add_argument("--jobs", type=int, default=1, help="runs at once; at most one per core")
    parser.add_argument("--save", type=Path, metavar="DIR", help="keep the best designs here")
    parser.add_argument("--write", action="store_true", help="put the table in the manual")
    options = parser.parse_args()
    if min(options.seeds, options.seconds, options.jobs) <= 0:
        parser.error("--seeds, --seconds and --jobs must be positive.")
    try:
        for name in options.problems:
            problem_named(name)
    except (workbench.InputError, ValueError) as error:
        parser.error(str(error))
    return options


def main() -> int:
    options = parsed_options()
    lines, missed = [heading(options)], False
    print(lines[0], flush=True)
    with ProcessPoolExecutor(options.jobs) as pool:
        runs = {
            name: pool.map(partial(solved, name, options.seconds), range(options.seeds))
            for name in options.problems
        }
        for name, pending in runs.items():
            results = list(pending)
            lines.append(row(name, results))
            print(lines[-1], flush=True)
            hits = on_target(name, results)
            missed |= hits is not None and 5 * hits < 4 * len(results)
            if options.save and "@" not in name:
                save_if_better(name, results, options.save)
    if options.write:
        table = "\n".join(lines) + "\n"
        _PAGE.write_text(_FIGURES.sub(lambda _: table, _PAGE.read_text("utf-8")), "utf-8")
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
