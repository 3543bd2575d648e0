"""The exact pattern of one design: every reported figure comes from here."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from workbench.errors import InputError
from workbench.radiation.design import Design
from workbench.radiation.directivity import mean_power, sphere_power
from workbench.radiation.elements import ElementPattern, Isotropic, relative_gain
from workbench.radiation.exact.factor import ArrayFactor
from workbench.radiation.exact.line import LineSurface
from workbench.radiation.exact.mask_error import mask_error
from workbench.radiation.exact.plane import PlaneSurface
from workbench.radiation.exact.section import Section, tangents
from workbench.radiation.exact.spacing import aperture, min_gap
from workbench.radiation.exact.sphere import strongest
from workbench.radiation.exact.surface import Surface, Tops
from workbench.radiation.limits import check_size
from workbench.radiation.regions import Beam, Ceiling, Region
from workbench.radiation.scan import require_field
from workbench.radiation.types import FLOOR_DB, WORST_DB, Complexes, Floats, power_db

_FIGURES = (
    "peak_sidelobe_db", "first_sidelobe_db", "hpbw_deg", "fnbw_deg", "hpbw_cross_deg",
    "fnbw_cross_deg", "directivity_dbi", "pointing_error_deg", "peak_u", "peak_v", "drr",
    "taper_efficiency",
)  # fmt: skip


@dataclass(frozen=True)
class Peaks:
    """k directions and their levels, highest first."""

    u: Floats
    v: Floats
    level_db: Floats

    def __len__(self) -> int:
        return len(self.u)


class Pattern:
    """Figures within 0.005 dB and 0.001°, each computed when first asked for.

    Levels are relative to the field in the beam's direction, or to the peak if there is no beam.
    A line is judged in the x–z plane and any other array over the disc; `is_line=False` judges
    a line over the disc too. A figure that the design does not have is None.
    """

    def __init__(
        self,
        design: Design,
        beam: Beam | None = None,
        element: ElementPattern | None = None,
        *,
        is_line: bool | None = None,
    ) -> None:
        self.design, self.beam, self.element = design, beam, element or Isotropic()
        self.is_line = design.is_line if is_line is None else is_line
        if beam and not math.hypot(beam.u, beam.v) <= 1 + 1e-9:
            raise InputError(
                f"The beam's direction (u = {beam.u:g}, v = {beam.v:g}) is not visible: "
                "give direction cosines with u² + v² ≤ 1."
            )
        y = np.zeros(len(design)) if self.is_line else design.y
        height = 0.0 if self.is_line else max(float(np.ptp(y)), 1e-6)  # a disc has its own limits
        check_size(len(design), float(np.ptp(design.x)), height, self._aim.reach)
        self._factor = ArrayFactor(design.x, y, design.weights)
        kind = LineSurface if self.is_line else PlaneSurface
        gain = None if self.element.is_isotropic else self._gain
        self._surface: Surface = kind(self._factor, gain, beam)
        self._highest_db: dict[Region, float | None] = {}

    # Levels

    def level_db(self, u: ArrayLike, v: ArrayLike = 0.0) -> Floats:
        """Levels in any directions, in the shape that u and v broadcast to."""
        directions = np.asarray(np.asarray(u, np.float64) + 1j * np.asarray(v, np.float64))
        return self._db(self._surface.amplitude(_finite(directions)))

    def grid_db(self, u: ArrayLike, v: ArrayLike) -> Floats:
        """The (len(v), len(u)) levels on two axes. Evenly spaced axes are fastest."""
        u, v = (np.ravel(np.asarray(axis, np.float64)) for axis in (u, v))
        directions = _finite(u + 1j * v[:, None])
        if not directions.size:
            return np.empty(directions.shape)
        return self._db(self._surface.shaped(self._factor.grid(u, v), directions))

    def sidelobes(self, within_db: float | None = None) -> Peaks:
        """The maxima and window edges that count towards the peak sidelobe, near the highest."""
        tops = self._surface.sidelobes(_share(within_db))
        audible = tops.amplitude > max(self._reference * _share(FLOOR_DB), self._factor.noise)
        return self._peaks(tops[audible], within_db)

    def peaks(self, region: Region, within_db: float | None = None) -> Peaks:
        """The maxima in a region and on its boundary, within `within_db` of the highest."""
        return self._peaks(self._surface.within(region, _share(within_db)), within_db)

    def highest_db(self, region: Region) -> float | None:
        """The highest level in a region; None if no part of it is visible."""
        if region not in self._highest_db:
            self._highest_db[region] = _first(self.peaks(region, 0.0))
        return self._highest_db[region]

    def mask_error(self, mask: Sequence[Ceiling]) -> float:
        """The mean square of the linear level's excess over the mask."""
        return mask_error(self._surface, self._reference, mask)

    @cached_property
    def peak_sidelobe_db(self) -> float | None:
        """The highest maximum besides the main beam, or the highest level beyond the window."""
        return WORST_DB if self._is_silent else _first(self.sidelobes(0.0))

    @cached_property
    def first_sidelobe_db(self) -> float | None:
        """The higher of the two lobes next to the main beam, in the plane of `hpbw_deg`."""
        if self._unscanned is not self:
            return self._unscanned.first_sidelobe_db
        amplitude = self._along.first_sidelobe
        level_db = float(self._db(np.array(amplitude))) if amplitude else FLOOR_DB
        return level_db if level_db > FLOOR_DB else None

    # The main beam

    @property
    def hpbw_deg(self) -> float | None:
        """Between the half-power points, in the plane of steering: x–z at broadside."""
        return self._unscanned._along.hpbw_deg

    @property
    def fnbw_deg(self) -> float | None:
        """Between the first minima, in the same plane."""
        return self._unscanned._along.fnbw_deg

    @property
    def hpbw_cross_deg(self) -> float | None:
        """A planar array's half-power beamwidth at right angles to `hpbw_deg`."""
        return None if self.is_line else self._unscanned._across.hpbw_deg

    @property
    def fnbw_cross_deg(self) -> float | None:
        """A planar array's width between the first minima, at right angles to `fnbw_deg`."""
        return None if self.is_line else self._unscanned._across.fnbw_deg

    @property
    def peak_u(self) -> float | None:
        """The u of the main beam's top."""
        return None if self._is_silent else self._unscanned._top.real

    @property
    def peak_v(self) -> float | None:
        """The v of the main beam's top."""
        return None if self._is_silent else self._unscanned._top.imag

    @cached_property
    def pointing_error_deg(self) -> float | None:
        """The angle between the main beam's top and the declared direction."""
        if self.beam is None or self._is_silent:
            return None
        aim = complex(self.beam.u, 0.0 if self.is_line else self.beam.v)
        chord = np.linalg.norm(tangents(self._unscanned._top, 0.0)[0] - tangents(aim, 0.0)[0])
        return math.degrees(2 * math.asin(min(float(chord) / 2, 1.0)))

    @cached_property
    def directivity_dbi(self) -> float | None:
        """The highest power on the sphere over the mean."""
        if self._unscanned is not self:
            return self._unscanned.directivity_dbi
        highest = strongest(self._surface, self.element, self._scale)
        if highest <= self._factor.noise:
            return None
        return float(
            power_db((highest * self._scale) ** 2 / mean_power(self._factor, self.element))
        )

    # The weights

    @cached_property
    def drr(self) -> float | None:
        """Largest over smallest amplitude among the active elements."""
        active = self.design.amplitude[self.design.amplitude > 0]
        return min(float(active.max()) / float(active.min()), 1e300) if len(active) else None

    @cached_property
    def taper_efficiency(self) -> float | None:
        """(Σ|w|)² / (N·Σ|w|²), where N counts the switched-off elements too."""
        power = float((np.abs(self._factor.weights) ** 2).sum())
        return None if self._is_silent else 1 / (len(self.design) * power)

    def metrics(self) -> dict[str, float | None]:
        """Every figure, and the count, span and closest spacing of the active elements."""
        active = self.design.amplitude > 0
        x, y = self.design.x[active], self.design.y[active]
        return {
            **{name: getattr(self, name) for name in _FIGURES},
            "active_elements": len(x),
            "aperture": aperture(x, y),
            "min_gap": min_gap(x, y),
        }

    def __repr__(self) -> str:
        return f"<Pattern of {self.design!r}>"

    @property
    def _aim(self) -> Beam:
        return self.beam or Beam()

    @cached_property
    def _is_silent(self) -> bool:
        return not self.design.amplitude.any()

    @cached_property
    def _scale(self) -> float:
        """The element's field where it matters, so that amplitudes are near 1 at the most."""
        if self.beam:
            require_field(self.element.field, np.array([self.beam.u]), np.array([self.beam.v]))
            return float(self.element.field(self.beam.u, self.beam.v))
        axis = np.linspace(-1.0, 1.0, 21)
        return float(self.element.field(axis, axis[:, None]).max()) or 1.0

    def _gain(self, directions: Complexes) -> Floats:
        u, v = directions.real, directions.imag
        if self._aim.scan_deg:
            return relative_gain(self.element, self._aim, u, v, is_line=self.is_line)
        return self.element.field(u, v) / self._scale

    @cached_property
    def _reference(self) -> float:
        surface = self._surface
        return (surface.sample(surface.aim) if self.beam else surface.main).highest

    def _db(self, amplitude: Floats) -> Floats:
        if self._reference <= self._factor.noise:
            return np.full(amplitude.shape, WORST_DB)
        return power_db((amplitude / self._reference) ** 2)

    def _peaks(self, tops: Tops, within_db: float | None) -> Peaks:
        tops = tops[tops.amplitude >= _share(within_db) * tops.highest]
        tops = tops[np.argsort(-tops.amplitude, kind="stable")]
        return Peaks(tops.direction.real, tops.direction.imag, self._db(tops.amplitude))

    @property
    def _unscanned(self) -> "Pattern":
        """Beamwidths and directivity are those of the stored design, whatever its scan range."""
        return self._at_rest if self._aim.scan_deg else self

    @cached_property
    def _at_rest(self) -> "Pattern":
        beam = replace(self._aim, scan_deg=0.0)
        return Pattern(self.design, beam, self.element, is_line=self.is_line)

    @cached_property
    def _top(self) -> complex:
        """The main beam's top. Near the rim an error of 10⁻⁹ in u would be 0.003°."""
        top, aim = self._surface.main, self._surface.aim
        if self.is_line:
            aim = complex(aim.real)
        near = abs(top.direction[0] - aim) < 1e-5 / max(self._factor.diameter, 1.0)
        if near and self._surface.sample(aim).highest >= top.highest * (1 - 1e-14):
            return aim
        return complex(top.direction[0])

    @cached_property
    def _along(self) -> Section:
        return self._section(across=False)

    @cached_property
    def _across(self) -> Section:
        return self._section(across=True)

    def _section(self, across: bool) -> Section:
        surface, element, top = self._surface, self.element, self._top
        heading = 0j if self.is_line else surface.aim if self.beam else top
        point, *ways = tangents(top, cmath.phase(heading) if abs(heading) > 1e-6 else 0.0)
        series = surface.series if isinstance(surface, LineSurface) else None
        factor, scale = self._factor, self._scale

        def sphere(u: Floats, v: Floats, w: Floats) -> Floats:
            amplitude: Floats = np.abs(series(u) if series else factor.at(u + 1j * v))
            if element.is_isotropic:
                return amplitude
            return np.asarray(amplitude * np.sqrt(sphere_power(element, u, v, w)) / scale)

        return Section(sphere, point, ways[across], factor.diameter, factor.noise)


def _share(within_db: float | None) -> float:
    return 0.0 if within_db is None else float(10 ** (-abs(within_db) / 20))


def _first(peaks: Peaks) -> float | None:
    return float(peaks.level_db[0]) if len(peaks) else None


def _finite(directions: Complexes) -> Complexes:
    if not np.isfinite(directions).all():
        raise InputError("A direction is not finite: give u and v as numbers.")
    return directions
