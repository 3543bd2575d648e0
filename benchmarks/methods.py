"""Whole runs of the papers' methods, exact measurement included, against plain scripts."""

import workbench
from benchmarks import scripts
from benchmarks.harness import Ratio, agree, race


def trapezoid_ga(options):
    """One trial of 1,000 generations. The two draw differently, so they agree only roughly."""
    problem, last = workbench.load_problem("trapezoid-40"), {}
    x, ramp = problem.layout.x, problem.space.nominal

    def ours():
        last["ours"] = workbench.solve(problem, "trapezoid-ga:trials=1", seed=0)

    def script():
        last["script"] = scripts.trapezoid_ga(x, ramp, problem.beam.half_width, 1000, seed=0)

    ours_s, script_s = race(ours, script, rounds=4)
    result, (script_db, evaluations) = last["ours"], last["script"]
    yield Ratio(
        "`trapezoid-ga` on `trapezoid-40`, whole run, per evaluation",
        "a plain PyGAD script with the same settings and a stored matrix",
        ours_s / result.evaluations, script_s / evaluations,
        agree(result.metrics["peak_sidelobe_db"], script_db, 2.0), at_least=4,
    )  # fmt: skip


def iterative_fft(options):
    """Ours stops once it is at rest, so its time is scaled up to all the iterations."""
    problem, last, iterations = workbench.load_problem("scanned-20-nulls"), {}, 3000
    x, beam = problem.layout.x, problem.beam
    nulls = [(piece.region.low, piece.level_db) for piece in problem.mask]
    method = f"iterative-fft:sidelobe_db=-30,iterations={iterations},points=4096,nulls=bins"

    def ours():
        last["ours"] = workbench.solve(problem, method, seed=0)

    def script():
        last["script"] = scripts.iterative_fft(len(x), beam.u, nulls, 4, -30, iterations)

    ours_s, script_s = race(ours, script, rounds=5)
    result = last["ours"]
    theirs = workbench.Design(x, 0.0, last["script"], beam.steering_deg(x, 0 * x))
    levels_db = [problem.pattern(design).peak_sidelobe_db for design in (result.design, theirs)]
    scaled = f", scaled from {result.evaluations:,}" if result.evaluations < iterations else ""
    yield Ratio(
        f"`iterative-fft` on `scanned-20-nulls`, {iterations:,} iterations{scaled}",
        "plain NumPy at 4,096 points",
        ours_s * iterations / result.evaluations, script_s, agree(*levels_db, 0.5), at_least=3,
    )  # fmt: skip
