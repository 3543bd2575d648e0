"""Figures to minimise."""

from workbench import Ceiling, Floats, InputError, Level, Objective, Problem, Readings, Region
from workbench_problems.constraints import Between, beamwidth_deg
from workbench_problems.sector import Sector, highest_db


class PeakSidelobe(Objective):
    """The highest sidelobe, and everything beyond the half-width."""

    kind = "peak-sidelobe"
    label = "peak sidelobe"
    unit = "dB"
    favours_wide_beam = True

    def value(self, readings: Readings, problem: Problem) -> Floats:
        return readings.peak_sidelobe_db()


class MaskError(Objective):
    """The error against the constraints' mask, and against a sidelobe level to aim for."""

    kind = "mask-error"
    label = "mask error"
    level_db: Level | None = None

    def check(self, problem: Problem) -> None:
        if not problem.target_mask:
            raise InputError("there is no mask. Add level_db, or a sidelobe or null constraint.")

    def ceilings(self) -> tuple[Ceiling, ...]:
        return () if self.level_db is None else (Ceiling(None, self.level_db),)

    def value(self, readings: Readings, problem: Problem) -> Floats:
        return readings.mask_error(problem.target_mask)


class NullDepth(Objective, Sector):
    """The highest level in a sector of its own, or else in those of the null constraints."""

    kind = "null-depth"
    label = "null depth"
    unit = "dB"

    def check(self, problem: Problem) -> None:
        if not problem.nulls:
            raise InputError("there is no null to deepen. Add u or deg, or a null constraint.")
        self.check_sector(problem)

    def nulls(self) -> tuple[Region, ...]:
        return self.regions

    def value(self, readings: Readings, problem: Problem) -> Floats:
        return highest_db(readings, self.regions or problem.nulls)


class Beamwidth(Objective):
    """The beamwidth; a planar array's in the wider plane."""

    kind = "beamwidth"
    label = "beamwidth"
    unit = "°"
    narrows_beam = True
    between: Between = "half-power"

    def value(self, readings: Readings, problem: Problem) -> Floats:
        return beamwidth_deg(readings, self.between)


class Directivity(Objective):
    """The directivity, negated."""

    kind = "directivity"
    label = "directivity"
    unit = "dBi"
    sign = -1.0
    narrows_beam = True

    def value(self, readings: Readings, problem: Problem) -> Floats:
        return -readings.directivity_dbi()


class Drr(Objective):
    """The dynamic range ratio."""

    kind = "drr"
    label = "dynamic range ratio"

    def value(self, readings: Readings, problem: Problem) -> Floats:
        return readings.drr()


class Complexity(Objective):
    """The share of the elements that need a variable attenuator."""

    kind = "complexity"
    label = "variable elements"
    unit = "%"

    def value(self, readings: Readings, problem: Problem) -> Floats:
        return 100 * (1 - readings.complexity_reduction())
