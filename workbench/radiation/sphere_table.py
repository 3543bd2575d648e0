"""A table of power over the sphere: its checks and its smooth interpolation."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from workbench.errors import InputError
from workbench.radiation.types import Floats, frozen

Interpolant = Callable[[Floats, Floats], Floats]
"""Power from θ and φ in degrees."""

_SAME_DEG = 1e-6
_PAD = 12  # a cubic spline forgets its end by a factor of 3.7 per knot


def checked_table(
    theta_deg: ArrayLike, phi_deg: ArrayLike, power: ArrayLike
) -> tuple[Floats, Floats, Floats]:
    """Read-only θ (nθ,), φ (nφ,) and power (nθ, nφ)."""
    theta, phi = _grid("theta_deg", theta_deg), _grid("phi_deg", phi_deg)
    table = _numbers("power", power)
    if table.ndim == 1 and len(phi) == 1:
        table = table[:, None]
    if abs(theta[0]) > _SAME_DEG or not 90 - _SAME_DEG <= theta[-1] <= 180 + _SAME_DEG:
        raise InputError(
            f"An element table's θ runs from {theta[0]:g}° to {theta[-1]:g}°: "
            "give it from 0° to 180°, or to 90° if nothing is radiated backwards."
        )
    if phi[-1] - phi[0] > 360 + _SAME_DEG:
        raise InputError("An element table's φ spans more than 360°: give one turn.")
    if table.shape != (len(theta), len(phi)):
        raise InputError(
            f"An element table's power has the shape {table.shape}: give one row per θ and "
            f"one column per φ, {(len(theta), len(phi))}."
        )
    if table.min() < 0 or table.max() == 0:
        raise InputError(
            "An element table's power is negative somewhere, or zero everywhere: "
            "give linear power, not decibels."
        )
    return frozen(theta), frozen(phi), frozen(table)


def interpolate(theta_deg: Floats, phi_deg: Floats, power: Floats) -> Interpolant:
    """A bicubic spline that is periodic in φ and smooth across the poles."""
    from scipy.interpolate import RectBivariateSpline

    phi, table = _even_turn(phi_deg, power)
    # Past a pole the table goes on at the opposite azimuth. Without this the spline has a cusp
    # at broadside, which would split the main beam in two.
    table[0] = table[0].mean()
    opposite = np.roll(table, len(phi) // 2, axis=1)
    thetas, rows = [-theta_deg[:0:-1], theta_deg], [opposite[:0:-1], table]
    if theta_deg[-1] >= 180 - _SAME_DEG:
        thetas += [360 - theta_deg[-2::-1], 360 + theta_deg[1:]]
        rows += [opposite[-2::-1], table[1:]]
        thetas.insert(0, theta_deg[:-1] - 360)
        rows.insert(0, table[:-1])
    theta = np.concatenate(thetas)
    columns = np.arange(-_PAD, len(phi) + _PAD + 1)
    spline = RectBivariateSpline(
        theta,
        phi[0] + columns * (360 / len(phi)),
        np.concatenate(rows)[:, columns % len(phi)],
        kx=min(3, len(theta) - 1),
    )

    def power_at(theta: Floats, azimuth: Floats) -> Floats:
        theta, azimuth = np.broadcast_arrays(theta, (azimuth - phi[0]) % 360 + phi[0])
        values = np.maximum(spline.ev(theta.ravel(), azimuth.ravel()), 0.0).reshape(theta.shape)
        return np.where(theta <= theta_deg[-1] + _SAME_DEG, values, 0.0)

    return power_at


def _even_turn(phi_deg: Floats, power: Floats) -> tuple[Floats, Floats]:
    """The table on an even number of equal steps in φ, so that each column has an opposite."""
    from scipy.interpolate import CubicSpline

    once = phi_deg < phi_deg[0] + 360 - _SAME_DEG
    closed = np.append(phi_deg[once], phi_deg[0] + 360)
    spline = CubicSpline(
        closed, np.column_stack([power[:, once], power[:, 0]]), axis=1, bc_type="periodic"
    )
    steps = min(round(360 / np.diff(closed).min()), 1440)
    steps *= 1 + steps % 2
    phi = phi_deg[0] + np.arange(steps) * (360 / steps)
    return phi, np.array(spline(phi))


def _grid(name: str, given: ArrayLike) -> Floats:
    grid = np.atleast_1d(_numbers(name, given))
    if grid.ndim != 1 or not grid.size or (np.diff(grid) <= 0).any():
        raise InputError(f"An element table's {name} must be one list of ascending angles.")
    return grid


def _numbers(name: str, given: ArrayLike) -> Floats:
    try:
        values = None if np.iscomplexobj(given) else np.asarray(given, dtype=np.float64)
    except (TypeError, ValueError):
        values = None
    if values is None or not np.isfinite(values).all():
        raise InputError(f"An element table's {name} must hold finite real numbers only.")
    return values
