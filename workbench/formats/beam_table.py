"""The `[beam]` table of a problem file."""

import math
from typing import Annotated, Self

from pydantic import Field, model_validator

from workbench.errors import InputError
from workbench.model.settings import Settings
from workbench.radiation.regions import Beam

_WidthU = Annotated[float, Field(gt=0, le=2)]
_WidthDeg = Annotated[float, Field(gt=0, le=90)]


class BeamTable(Settings):
    """Where the beam points or scans, and how wide it may be."""

    steer_u: float | None = Field(None, ge=-1, le=1)
    steer_v: float | None = Field(None, ge=-1, le=1)
    steer_deg: float | None = Field(None, ge=-90, le=90)
    steer_phi_deg: float | None = Field(None, ge=-360, le=360)
    scan_deg: float | None = Field(None, ge=0, le=90)
    half_width_u: _WidthU | tuple[_WidthU, _WidthU] | None = None
    half_width_deg: _WidthDeg | tuple[_WidthDeg, _WidthDeg] | None = None

    @model_validator(mode="after")
    def _one_of_each(self) -> Self:
        in_cosines = self.steer_u is not None or self.steer_v is not None
        if in_cosines + (self.steer_deg is not None) + (self.scan_deg is not None) > 1:
            raise ValueError("give only one of steer_u (with steer_v), steer_deg and scan_deg.")
        if self.steer_phi_deg is not None and self.steer_deg is None:
            raise ValueError("steer_phi_deg needs steer_deg, the angle from broadside. Add it.")
        if self.half_width_u is not None and self.half_width_deg is not None:
            raise ValueError("give only one of half_width_u and half_width_deg.")
        if math.hypot(self.steer_u or 0.0, self.steer_v or 0.0) > 1 + 1e-12:
            raise ValueError("steer_u and steer_v point outside the visible disc. Reduce them.")
        return self

    def beam(self, is_line: bool) -> Beam:
        """The table in direction cosines."""
        u, v = self.steer_u or 0.0, self.steer_v or 0.0
        if self.steer_deg is not None:
            sine, phi = _sine(self.steer_deg), math.radians(self.steer_phi_deg or 0.0)
            u, v = sine * math.cos(phi), sine * math.sin(phi)
        half_width = self.half_width_u
        if isinstance(self.half_width_deg, tuple):
            half_width = (_sine(self.half_width_deg[0]), _sine(self.half_width_deg[1]))
        elif self.half_width_deg is not None:
            half_width = _sine(self.half_width_deg)
        if is_line and abs(v) > 1e-12:
            raise InputError("a line steers only in u. Remove steer_v or steer_phi_deg.")
        if is_line and isinstance(half_width, tuple):
            raise InputError("a line's half-width is one number; [u, v] is for planar arrays.")
        return Beam(u, 0.0 if is_line else v, half_width, self.scan_deg or 0.0)


def _sine(angle_deg: float) -> float:
    return math.sin(math.radians(angle_deg))
