"""Mahato, Mahanti and Panda's two examples of the iterative Fourier technique."""

import workbench
from workbench import Chart, Claim, DesignChart, Findings, Problem, Result
from workbench_problems.papers.experiments import (
    LIMIT_DB,
    ROUNDED_DB,
    SEEDS,
    design_of,
    median,
    ranked,
    sidelobe_db,
    solved,
    sure,
)

_ITERATIONS = 3000


def reproduce() -> Findings:
    """Figures 2 to 9."""
    first = _example(1, "scanned-20-nulls", -30, 21.09, "figures 2 to 5")
    second = _example(2, "scanned-22-wide-null", -28, 22.89, "figures 6 to 9")
    return Findings([*first.claims, *second.claims], [*first.charts, *second.charts])


def _example(number: int, name: str, level_db: float, seconds: float, figures: str) -> Findings:
    problem, where = workbench.load_problem(name), f"section 4, {figures}"
    printed = median(ranked(problem, f"iterative-fft:sidelobe_db={level_db},nulls=bins"))
    runs = ranked(problem, "iterative-fft")
    ours = median(runs)
    claims = [
        Claim(
            claim=f"Example {number}: sidelobe, with the nulls held",
            where=where,
            claimed=level_db,
            measured=sidelobe_db(ours) if ours.feasible else None,
            tolerance=ROUNDED_DB,
            sense="at most",
            optimum=ours.bound_db,
            explanation=f"The median of {SEEDS} seeds, with the nulls held in their exact "
            "directions and the clip level searched. On the bins alone and clipped at "
            f"{level_db:g} dB, as printed, it gives {sidelobe_db(printed):.2f} dB.",
        ),
        *_null_claims(number, where, problem, ours, printed),
        Claim(
            claim=f"Example {number}: dynamic range ratio",
            where=where,
            claimed=4,
            measured=ours.metrics["drr"],
            tolerance=0.01,
            unit="",
            sense="at most",
            explanation="The method raises small amplitudes to the floor in every iteration.",
        ),
        Claim(
            claim=f"Example {number}: time for 3,000 iterations",
            where="section 4",
            claimed=seconds,
            measured=printed.seconds * _ITERATIONS / printed.evaluations,
            tolerance=0.01,
            unit="s",
            sense="at most",
            explanation="The paper's is from MATLAB on a 2 GHz Core 2 Duo; ours is from this run.",
        ),
    ]
    results = {"as printed": printed, "exact nulls": ours, "optimum": solved(problem, "convex")}
    charts: list[Chart | DesignChart] = [
        DesignChart(
            title=f"Example {number} ({figures})",
            designs={label: design_of(result) for label, result in results.items()},
            problem=problem,
        ),
        Chart(
            title=f"Example {number}: phases",
            x_label="x (wavelengths)",
            y_label="Phase (°)",
            curves={"as driven": (design_of(ours).x, design_of(ours).phase_deg)},
            caption="They only steer the beam: the method sets amplitudes alone.",
        ),
        Chart(
            title=f"Example {number}: convergence",
            x_label="Iterations",
            y_label="Peak sidelobe of the best so far (dB)",
            curves={
                label: (results[label].trace.evaluations, results[label].trace.objective)
                for label in ("as printed", "exact nulls")
            },
            caption="Until the nulls are met, the best iterate is the one nearest to meeting them.",
            log_x=True,
        ),
    ]
    return Findings(claims, charts)


def _null_claims(
    number: int, where: str, problem: Problem, ours: Result, printed: Result
) -> list[Claim]:
    exact, on_bins = (problem.pattern(design_of(result)) for result in (ours, printed))
    return [
        Claim(
            claim=f"Example {number}: depth of the {constraint.name}",
            where=where,
            claimed=ceiling.level_db,
            measured=exact.highest_db(ceiling.region),
            tolerance=LIMIT_DB,
            sense="at most",
            explanation="Held in its exact directions. Held on the transform's bins alone, it is "
            f"{sure(on_bins.highest_db(ceiling.region)):.1f} dB between them.",
        )
        for constraint, ceiling in zip(problem.constraints, problem.mask, strict=True)
        if ceiling.region is not None
    ]
