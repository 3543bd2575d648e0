"""The part of a problem that the specialised methods take, to give general ones a good start."""

from dataclasses import replace

from workbench import Floats, Objective, Problem, Readings

_SERVED = ("peak-sidelobe", "null-depth")


class _Sidelobe(Objective):
    kind = "peak-sidelobe"
    label = "peak sidelobe"
    unit = "dB"

    def value(self, readings: Readings, problem: Problem) -> Floats:
        return readings.peak_sidelobe_db()


def levels_only(problem: Problem) -> Problem | None:
    """The problem with one objective on levels and only its mask; None if it has no such goal.

    The host still scores every candidate by the whole problem.
    """
    objective = next((each for each in problem.objectives if each.kind in _SERVED), None)
    if objective is None and any(ceiling.region is None for ceiling in problem.target_mask):
        objective = _Sidelobe()  # the lowest sidelobe meets a ceiling if anything does
    if objective is None:
        return None
    kept = [
        each
        for each in problem.constraints
        if each.ceilings() or getattr(each, "between", "") == "half-power"
    ]
    return replace(problem, objectives=(objective,), constraints=tuple(kept))
