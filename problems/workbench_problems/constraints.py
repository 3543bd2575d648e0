"""Limits on the pattern."""

from typing import Literal

from pydantic import Field

from workbench import Ceiling, Constraint, Floats, InputError, Level, Problem, Readings, Region
from workbench_problems.sector import Sector, highest_db

Between = Literal["half-power", "first-nulls"]


def beamwidth_deg(readings: Readings, between: Between) -> Floats:
    """(n,) the beamwidth by either definition."""
    return readings.hpbw_deg() if between == "half-power" else readings.fnbw_deg()


class Null(Constraint, Sector):
    """No level in the sector is above `depth_db`."""

    kind = "null"
    depth_db: Level = Field(description="the highest level allowed, such as -60")

    @property
    def name(self) -> str:
        return f"null at {self.where}"

    def check(self, problem: Problem) -> None:
        if not self.is_given:
            raise InputError("a null needs a place. Add u or deg: one number, or [from, to].")
        self.check_sector(problem)

    def ceilings(self) -> tuple[Ceiling, ...]:
        return tuple(Ceiling(region, self.depth_db) for region in self.regions)

    def nulls(self) -> tuple[Region, ...]:
        return self.regions

    def excess(self, readings: Readings, problem: Problem) -> Floats:
        return highest_db(readings, self.regions) - self.depth_db


class Sidelobe(Constraint, Sector):
    """A ceiling on the peak sidelobe, or on every level in a sector."""

    kind = "sidelobe"
    level_db: Level = Field(description="the highest level allowed, such as -25")

    @property
    def name(self) -> str:
        return f"sidelobe ceiling at {self.where}" if self.is_given else "sidelobe ceiling"

    def check(self, problem: Problem) -> None:
        self.check_sector(problem)

    def ceilings(self) -> tuple[Ceiling, ...]:
        return tuple(Ceiling(region, self.level_db) for region in self.regions or (None,))

    def excess(self, readings: Readings, problem: Problem) -> Floats:
        if self.regions:
            return highest_db(readings, self.regions) - self.level_db
        return readings.peak_sidelobe_db() - self.level_db


class Beamwidth(Constraint):
    """The beam is at most `max_deg` wide; a planar one in both planes."""

    kind = "beamwidth"
    unit = "°"
    tolerance = 0.001
    narrows_beam = True
    max_deg: float = Field(gt=0, lt=360, description="the widest beam allowed, in degrees")
    between: Between = "half-power"

    @property
    def scale(self) -> float:
        """Per cent of the limit: whatever the aperture, one buys less than a dB of sidelobe."""
        return 100 / self.max_deg

    def excess(self, readings: Readings, problem: Problem) -> Floats:
        return beamwidth_deg(readings, self.between) - self.max_deg


class Directivity(Constraint):
    """The directivity is at least `min_dbi`."""

    kind = "directivity"
    narrows_beam = True
    min_dbi: float = Field(description="the lowest directivity allowed, in dBi")

    @property
    def scale(self) -> float:
        """Twentieths of a dB, since a taper buys about that much sidelobe with one."""
        return 20.0

    def excess(self, readings: Readings, problem: Problem) -> Floats:
        return self.min_dbi - readings.directivity_dbi()
