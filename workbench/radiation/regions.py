"""Directions, in direction cosines: where the beam is, and where levels are limited."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from workbench.radiation.types import Bools, Floats

_EDGE = 1e-12  # a direction on a boundary belongs to the region despite rounding


@dataclass(frozen=True)
class Beam:
    """The declared direction, the window around it, and the scan range."""

    u: float = 0.0
    v: float = 0.0
    half_width: float | tuple[float, float] | None = None
    """In direction cosines, from the beam's direction: a radius, or (u, v) for a box."""
    scan_deg: float = 0.0

    @property
    def reach(self) -> float:
        """The radius of the judged region: the visible one, widened by the scan range."""
        return 1.0 + math.sin(math.radians(self.scan_deg))

    @property
    def half_width_u(self) -> float | None:
        """The window's half-width along u."""
        return self.half_width[0] if isinstance(self.half_width, tuple) else self.half_width

    def beyond_window(self, u: ArrayLike, v: ArrayLike = 0.0) -> Bools:
        """Which directions lie on or beyond the half-width; none do if there is no window."""
        du, dv = np.broadcast_arrays(np.subtract(u, self.u), np.subtract(v, self.v))
        if self.half_width is None:
            return np.zeros(du.shape, dtype=np.bool_)
        if isinstance(self.half_width, tuple):
            half_u, half_v = self.half_width
            return np.asarray((abs(du) >= half_u - _EDGE) | (abs(dv) >= half_v - _EDGE))
        return np.asarray(np.hypot(du, dv) >= self.half_width - _EDGE)

    def steering_deg(self, x: Floats, y: Floats) -> Floats:
        """The phases that point elements at (x, y) in the declared direction."""
        return -360.0 * (x * self.u + y * self.v)


@dataclass(frozen=True)
class Cut:
    """sin θ from `low` to `high`, either sign, in the plane at `phi_deg`. A line's sector."""

    low: float
    high: float
    phi_deg: float = 0.0

    def at(self, sin_theta: Floats) -> tuple[Floats, Floats]:
        """The (u, v) of points in the cut's plane."""
        phi = math.radians(self.phi_deg)
        return sin_theta * math.cos(phi), sin_theta * math.sin(phi)

    def contains(self, u: ArrayLike, v: ArrayLike = 0.0) -> Bools:
        """Which directions lie on the cut."""
        turned = (np.asarray(u) + 1j * np.asarray(v)) * np.exp(-1j * math.radians(self.phi_deg))
        return _within(turned.real, self.low, self.high) & _within(turned.imag, 0.0, 0.0)

    def sample(self, step: float) -> tuple[Floats, Floats]:
        """The (u, v) of points at most `step` apart, both ends included."""
        return self.at(_span(self.low, self.high, step))


@dataclass(frozen=True)
class Box:
    """A rectangle in (u, v). Only its visible part counts."""

    u_low: float
    u_high: float
    v_low: float
    v_high: float

    def contains(self, u: ArrayLike, v: ArrayLike = 0.0) -> Bools:
        """Which directions lie in the box's visible part."""
        inside = _within(u, self.u_low, self.u_high) & _within(v, self.v_low, self.v_high)
        return inside & _within(np.hypot(u, v), 0.0, 1.0)

    def sample(self, step: float) -> tuple[Floats, Floats]:
        """The (u, v) of points at most `step` apart, edges and the rim included."""
        grid = np.meshgrid(
            _span(self.u_low, self.u_high, step), _span(self.v_low, self.v_high, step)
        )
        u, v = (np.concatenate([g.ravel(), r]) for g, r in zip(grid, _ring(1.0, step), strict=True))
        inside = self.contains(u, v)
        return u[inside], v[inside]


@dataclass(frozen=True)
class Annulus:
    """sin θ from `low` to `high`, at every φ."""

    low: float
    high: float

    def contains(self, u: ArrayLike, v: ArrayLike = 0.0) -> Bools:
        """Which directions lie in the annulus."""
        return _within(np.hypot(u, v), self.low, self.high)

    def sample(self, step: float) -> tuple[Floats, Floats]:
        """The (u, v) of points at most `step` apart, both edges included."""
        rings = [_ring(radius, step) for radius in _span(self.low, self.high, step)]
        return np.concatenate([u for u, _ in rings]), np.concatenate([v for _, v in rings])


Region = Cut | Box | Annulus


@dataclass(frozen=True)
class Ceiling:
    """One piece of a mask: the highest level allowed in a region, or on all the sidelobes."""

    region: Region | None
    """None stands for whatever counts towards the peak sidelobe."""
    level_db: float


def _within(values: ArrayLike, low: float, high: float) -> Bools:
    return np.asarray(np.greater_equal(values, low - _EDGE) & np.less_equal(values, high + _EDGE))


def _span(low: float, high: float, step: float) -> Floats:
    return np.linspace(low, high, math.ceil((high - low) / step) + 1)


def _ring(radius: float, step: float) -> tuple[Floats, Floats]:
    count = 4 * max(1, math.ceil(math.pi * radius / (2 * step)))  # both axes are hit
    phi = np.arange(count) * (2 * math.pi / count)
    return radius * np.cos(phi), radius * np.sin(phi)
