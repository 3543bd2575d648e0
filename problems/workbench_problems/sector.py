"""The keys that name a set of directions, shared by nulls and sidelobe ceilings."""

import math
from functools import cached_property, reduce
from typing import Annotated, Self

import numpy as np
from pydantic import BaseModel, Field, field_validator, model_validator

from workbench import Annulus, Beam, Box, Cut, Floats, InputError, Problem, Readings, Region

_Cosine = Annotated[float, Field(ge=-1, le=1)]
_Angle = Annotated[float, Field(ge=-90, le=90)]
_UNIFORM_HALF_POWER = 0.443  # half the beam of a uniform aperture, in u times its length


class Sector(BaseModel):
    """A sector or one direction, by `u` or `deg`; planar: on the cuts `phi_deg`, or with `v`."""

    u: _Cosine | tuple[_Cosine, _Cosine] | None = None
    deg: _Angle | tuple[_Angle, _Angle] | None = None
    v: _Cosine | tuple[_Cosine, _Cosine] | None = None
    phi_deg: float | Annotated[tuple[float, ...], Field(min_length=1)] | None = None
    both_sides: bool = False
    all_phi: bool = False

    @field_validator("u", "deg", "v", mode="before")
    @classmethod
    def _one_sector(cls, given: object) -> object:
        if isinstance(given, list | tuple) and len(given) != 2:
            raise ValueError(
                "give one number, or [from, to]. For several directions, repeat the table."
            )
        return given

    @model_validator(mode="after")
    def _one_description(self) -> Self:
        if self.u is not None and self.deg is not None:
            raise ValueError("give u or deg, not both.")
        if self.v is not None and (self.u is None or self.phi_deg is not None):
            raise ValueError("a box takes u and v, and neither deg nor phi_deg.")
        if not self.is_given and (self.phi_deg is not None or self.both_sides or self.all_phi):
            raise ValueError("phi_deg, all_phi and both_sides need a sector: add u or deg.")
        if self.all_phi and (self.v is not None or self.phi_deg is not None):
            raise ValueError("all_phi covers every φ. Remove it, or remove v and phi_deg.")
        if self.all_phi and min(_ends(self.u if self.deg is None else self.deg)) < 0:
            raise ValueError(
                "with all_phi the sector is an angle from broadside: make it positive."
            )
        return self

    @property
    def is_given(self) -> bool:
        """Whether any directions are named."""
        return self.u is not None or self.deg is not None

    @property
    def where(self) -> str:
        """The directions in a few words."""
        words = f"u {_text(self.u)}" if self.deg is None else f"{_text(self.deg)}°"
        if self.v is not None:
            words += f", v {_text(self.v)}"
        if self.phi_deg is not None:
            words += f", φ {'/'.join(f'{phi:g}' for phi in np.atleast_1d(self.phi_deg))}°"
        return words + (", all φ" if self.all_phi else ", both sides" if self.both_sides else "")

    @cached_property
    def regions(self) -> tuple[Region, ...]:
        """The named directions; none if there is no sector."""
        if not self.is_given:
            return ()
        low, high = _ends(self.u)
        if self.deg is not None:
            low, high = (math.sin(math.radians(end)) for end in _ends(self.deg))
        if self.all_phi:
            return (Annulus(low, high),)
        signs = (1, -1) if self.both_sides else (1,)
        if self.v is not None:
            v_ends = _ends(self.v)
            return tuple(Box(*_signed((low, high), s), *_signed(v_ends, s)) for s in signs)
        planes = np.atleast_1d(0.0 if self.phi_deg is None else self.phi_deg).tolist()
        return tuple(Cut(*_signed((low, high), sign), phi) for phi in planes for sign in signs)

    def check_sector(self, problem: Problem) -> None:
        """Refuse directions that the array or the beam rules out."""
        if not self.is_given:
            return
        if problem.beam.scan_deg:
            raise InputError(
                "a fixed angle cannot be combined with scan_deg, as the pattern moves with the "
                "beam. Steer to one direction with steer_deg, or remove this sector."
            )
        planar_keys = self.v is not None or self.phi_deg is not None or self.all_phi
        if problem.layout.is_line and planar_keys:
            raise InputError("v, phi_deg and all_phi are for planar arrays. Remove them.")
        if not problem.layout.is_line and not planar_keys:
            raise InputError(
                "on a planar array, say where: phi_deg = [0, 90] for cuts, v for a u-v box, "
                "or all_phi = true."
            )
        for region in self.regions:
            if isinstance(region, Box) and np.hypot(*_nearest(region, Beam())) > 1:
                raise InputError(f"{self.where} is outside the visible disc. Move it inside.")
            if _in_main_beam(problem, *_nearest(region, problem.beam)):
                raise InputError(
                    f"{self.where} reaches inside the main beam. {self._way_out(problem)}"
                )

    def _way_out(self, problem: Problem) -> str:
        narrow = "" if problem.beam.half_width is None else ", or narrow the half-width"
        remedy = f"Move it beyond the beam's half-width{narrow}."
        if isinstance(self.u if self.deg is None else self.deg, tuple):
            remedy += " Two numbers are a sector's ends: for two directions, repeat the table."
        return remedy


def highest_db(readings: Readings, regions: tuple[Region, ...]) -> Floats:
    """(n,) the highest level in any of the regions."""
    return reduce(np.maximum, map(readings.highest_db, regions))


def _ends(given: float | tuple[float, float] | None) -> tuple[float, float]:
    return (min(given), max(given)) if isinstance(given, tuple) else (given or 0.0,) * 2


def _signed(ends: tuple[float, float], sign: int) -> tuple[float, float]:
    return ends if sign > 0 else (-ends[1], -ends[0])


def _text(given: float | tuple[float, float] | None) -> str:
    low, high = _ends(given)
    return f"{low:g}" if low == high else f"{low:g} to {high:g}"


def _nearest(region: Region, beam: Beam) -> tuple[Floats, Floats]:
    """Points of the region, among them the nearest to the beam."""
    if isinstance(region, Box):
        u = np.clip([beam.u], region.u_low, region.u_high)
        return u, np.clip([beam.v], region.v_low, region.v_high)
    if isinstance(region, Annulus):
        region = Cut(region.low, region.high, math.degrees(math.atan2(beam.v, beam.u)))
    phi = math.radians(region.phi_deg)
    foot = np.clip(beam.u * math.cos(phi) + beam.v * math.sin(phi), region.low, region.high)
    return region.at(np.r_[foot, np.linspace(region.low, region.high, 1001)])


def _in_main_beam(problem: Problem, u: Floats, v: Floats) -> bool:
    beam = problem.beam
    if beam.half_width is not None:
        return not beam.beyond_window(u, v).all()
    offsets = np.hypot((u - beam.u) * problem.extent[0], (v - beam.v) * problem.extent[1])
    return bool((offsets < _UNIFORM_HALF_POWER).any())
