"""The radiated power as a quadratic form in the unknowns, which makes directivity a cone."""

from typing import TYPE_CHECKING

import numpy as np

from workbench import Floats, Problem

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_SPARE_NODES = 48  # beyond those that the array factor needs: for the element's own shape
_CHUNK = 1 << 20


def power_factor(problem: Problem, x: Floats, y: Floats, matrix: "csr_array") -> Floats:
    """(k, n) rows R such that |R z|² is the mean power over the sphere, over that in the beam."""
    beam = problem.beam
    steered = matrix.multiply(np.exp(1j * np.radians(beam.steering_deg(x, y)))[:, None]).tocsr()
    form = np.zeros((matrix.shape[1],) * 2)
    if problem.element.is_isotropic:
        for some in np.array_split(np.arange(len(x)), 1 + len(x) ** 2 // _CHUNK):
            coupling = np.sinc(2 * np.hypot(x[some, None] - x, y[some, None] - y))
            form += (steered[some].conj().T @ (coupling @ steered)).real
    else:
        u, v, share = _sphere(problem, float(np.ptp(x)), float(np.ptp(y)))
        for some in np.array_split(np.arange(len(u)), 1 + len(u) * len(x) // _CHUNK):
            fields = np.exp(2j * np.pi * (np.outer(u[some], x) + np.outer(v[some], y))) @ steered
            form += ((fields.conj().T * share[some]) @ fields).real
    strengths, modes = np.linalg.eigh(form)
    keep = strengths > 1e-14 * strengths.max()
    return np.asarray((modes[:, keep] * np.sqrt(strengths[keep])).T)


def _sphere(problem: Problem, width: float, height: float) -> tuple[Floats, Floats, Floats]:
    """Gauss nodes (u, v), each with the element's power in front and behind as its weight.

    The angles are from the y-z plane and about the x axis, so a line needs only the first.
    """
    from scipy.special import roots_legendre

    (tilt, tilt_share), (roll, roll_share) = (
        roots_legendre(int(6 * span) + _SPARE_NODES) for span in (np.hypot(width, height), height)
    )
    u, ring = np.sin(np.pi / 2 * tilt)[:, None], np.cos(np.pi / 2 * tilt)[:, None]
    v = ring * np.sin(np.pi / 2 * roll)
    theta, phi = np.arcsin(np.minimum(np.hypot(u, v), 1.0)), np.arctan2(v, u)
    power = problem.element.power(theta, phi) + problem.element.power(np.pi - theta, phi)
    share = power * ring * np.outer(tilt_share, roll_share) * np.pi / 16
    share = share / problem.element.field(problem.beam.u, problem.beam.v) ** 2
    if problem.layout.is_line:
        return u[:, 0], np.zeros(len(u)), share.sum(axis=1)
    return np.broadcast_to(u, v.shape).ravel(), v.ravel(), share.ravel()
