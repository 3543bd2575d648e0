"""The worst case of an element pattern over a scan range.

The array factor moves with the beam and the element pattern E does not. So at an offset Ψ from
a beam steered to s, the array factor is multiplied by E(s + Ψ) / E(s).
"""

import math
from collections.abc import Callable

import numpy as np

from workbench.errors import InputError
from workbench.radiation.types import Floats

Field = Callable[[Floats, Floats], Floats]

_NULL = 1e-6  # of the element's strongest field
_CHUNK = 2048
_COMPASS = np.linspace(0.0, 2 * np.pi, 24, endpoint=False)
_SURVEY = np.outer(np.linspace(0.0, 1.0, 5), np.exp(1j * _COMPASS)).ravel()


def require_field(field: Field, u: Floats, v: Floats) -> None:
    """Refuse directions (k,) for the beam in which the element radiates nothing."""
    values = field(np.append(u, _SURVEY.real), np.append(v, _SURVEY.imag))
    weakest = int(np.argmin(values[: len(u)]))
    if not values[weakest] > _NULL * values.max():
        theta_deg = math.degrees(math.asin(min(math.hypot(u[weakest], v[weakest]), 1.0)))
        raise InputError(
            f"The element pattern has a null {theta_deg:.4g}° from broadside, where the beam must "
            "point: steer elsewhere, narrow the scan range or choose another element."
        )


def worst_gain(field: Field, limit: float, u: Floats, v: Floats, is_line: bool) -> Floats:
    """The highest E(s + Ψ) / E(s) at offsets Ψ = (u, v), over |s| ≤ `limit` and |s + Ψ| ≤ 1."""
    steps = np.linspace(-limit, limit, 65)
    cone = steps + 0j if is_line else np.outer(steps, np.exp(1j * _COMPASS[:12])).ravel()
    require_field(field, cone.real.astype(np.float64), cone.imag.astype(np.float64))
    search = _over_interval if is_line else _over_lens
    offsets = (u + 1j * v).ravel()
    gain = np.empty(len(offsets))
    for start in range(0, len(offsets), _CHUNK):
        part = offsets[start : start + _CHUNK, None]
        gain[start : start + _CHUNK] = search(field, limit, part.real, part.imag)
    return gain.reshape(u.shape)


def _over_interval(field: Field, limit: float, u: Floats, v: Floats) -> Floats:
    """Offsets are (k, 1). Beyond the reach the interval shrinks to the last steering angle."""
    rim = np.sqrt(np.maximum(1.0 - v**2, 0.0))
    low, high = np.clip(-rim - u, -limit, limit), np.clip(rim - u, -limit, limit)

    def gain(places: Floats) -> Floats:
        steer = low + (high - low) * np.clip(places[..., 0], 0.0, 1.0)
        return field(steer + u, v) / field(steer, np.zeros(1))

    return _maximise(gain, np.linspace(0.0, 1.0, 49)[:, None], np.array([[-1.0], [1.0]]) / 48)


def _over_lens(field: Field, limit: float, u: Floats, v: Floats) -> Floats:
    """Offsets are (k, 1). The steering directions fill the overlap of two discs."""
    heading = np.exp(1j * np.arctan2(v, u))
    offset = np.minimum(np.hypot(u, v), 1.0 + limit)
    centre = (np.minimum(limit, 1.0 - offset) - limit) / 2

    def gain(places: Floats) -> Floats:
        cosine, sine = np.cos(places[..., 1]), np.sin(places[..., 1])
        edge = np.minimum(_exit(centre, limit, cosine), _exit(centre + offset, 1.0, cosine))
        steer = heading * (centre + np.clip(places[..., 0], 0.0, 1.0) * edge * (cosine + 1j * sine))
        return field(steer.real + u, steer.imag + v) / field(steer.real, steer.imag)

    starts = np.array([(share, angle) for share in (0.25, 0.5, 0.75, 1.0) for angle in _COMPASS])
    moves = np.array([(a, b) for a in (-1, 0, 1) for b in (-1, 0, 1) if a or b])
    return _maximise(gain, starts, moves * (0.25, _COMPASS[1]))


def _exit(start: Floats, radius: float, cosine: Floats) -> Floats:
    """How far a ray from (start, 0) runs inside the disc of this radius about the origin."""
    return np.sqrt(np.maximum(radius**2 - start**2 * (1 - cosine**2), 0.0)) - start * cosine


def _maximise(gain: Callable[[Floats], Floats], starts: Floats, moves: Floats) -> Floats:
    """Compass search from the best of `starts` (m, d), for k functions at once."""
    values = gain(starts[None])
    best, place = values.max(axis=1), starts[values.argmax(axis=1)]
    rows = np.arange(len(best))
    for halvings in range(1, 13):
        trials = place[:, None] + moves / 2**halvings
        trials[..., 0] = np.clip(trials[..., 0], 0.0, 1.0)
        values = gain(trials)
        choice = values.argmax(axis=1)
        place = np.where((values[rows, choice] > best)[:, None], trials[rows, choice], place)
        best = np.maximum(best, values[rows, choice])
    return np.asarray(best)
