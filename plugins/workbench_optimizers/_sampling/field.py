"""Compiled sums of an array's field in any directions, and their derivatives.

`elements` is (4, N): x, y, amplitude, and phase in turns. If `mirrored`, each stands for itself
and its image through the origin, so that the field is real.
"""

import math
from collections.abc import Callable
from typing import TypeVar, cast

import numba
import numpy as np

from workbench import Floats, Ints

OPEN, TOP = -1, -2
NO_CEILING = 1e9

_SINE = tuple((-1) ** k / math.factorial(2 * k + 1) for k in range(7))
_COSINE = tuple((-1) ** k / math.factorial(2 * k) for k in range(8))

F = TypeVar("F", bound=Callable[..., object])


def compiled(function: F) -> F:
    """The function in machine code, kept on disk wherever there is a place to write."""
    options = {"fastmath": True, "error_model": "numpy"}
    try:
        return cast(F, numba.njit(cache=True, **options)(function))
    except RuntimeError:
        return cast(F, numba.njit(**options)(function))


@compiled
def _phasor(turns: float) -> tuple[float, float]:
    """Cosine and sine to 1e-9, by series in the half angle: unlike libm's, these vectorise."""
    half = math.pi * (turns - np.rint(turns))
    q, s, c = half * half, _SINE, _COSINE
    sine = half * (s[0] + q * (s[1] + q * (s[2] + q * (s[3] + q * (s[4] + q * (s[5] + q * s[6]))))))
    tail = c[4] + q * (c[5] + q * (c[6] + q * c[7]))
    cosine = c[0] + q * (c[1] + q * (c[2] + q * (c[3] + q * tail)))
    return 2 * cosine * cosine - 1, 2 * sine * cosine


@compiled
def field(elements: Floats, mirrored: bool, u: Floats, v: Floats) -> tuple[Floats, Floats]:
    """The real and imaginary parts of the array factor in k directions."""
    real, imag = np.zeros(len(u)), np.zeros(len(u))
    for n in range(elements.shape[1]):
        x, y, amplitude, phase = elements[0, n], elements[1, n], elements[2, n], elements[3, n]
        if mirrored:
            for k in range(len(u)):
                real[k] += amplitude * _phasor(x * u[k] + y * v[k] + phase)[0]
        else:
            for k in range(len(u)):
                cosine, sine = _phasor(x * u[k] + y * v[k] + phase)
                real[k] += amplitude * cosine
                imag[k] += amplitude * sine
    return real, imag


def field_of(elements: Floats, u: Floats, v: Floats) -> np.ndarray:
    """The complex array factor of elements that are all listed."""
    real, imag = field(np.ascontiguousarray(elements), False, u, v)
    return real + 1j * imag


@compiled
def pull_back(elements: Floats, u: Floats, v: Floats, by_real: Floats, by_imag: Floats) -> Floats:
    """(4, N) a figure's derivatives by the elements, from those by the field in k directions."""
    slopes = np.empty_like(elements)
    for n in range(elements.shape[1]):
        x, y, amplitude, phase = elements[0, n], elements[1, n], elements[2, n], elements[3, n]
        by_x = by_y = by_amplitude = by_phase = 0.0
        for k in range(len(u)):
            cosine, sine = _phasor(x * u[k] + y * v[k] + phase)
            turning = by_imag[k] * cosine - by_real[k] * sine
            by_x += turning * u[k]
            by_y += turning * v[k]
            by_amplitude += by_real[k] * cosine + by_imag[k] * sine
            by_phase += turning
        rate = 2 * math.pi * amplitude
        slopes[0, n], slopes[1, n] = rate * by_x, rate * by_y
        slopes[2, n], slopes[3, n] = by_amplitude, rate * by_phase
    return slopes


@compiled
def gates(level: Floats, parent: Ints, least_fall: float) -> tuple[Floats, Ints]:
    """How far each level counts, from 0 to 1, and the direction whose slope decided that.

    A level on the skirt counts in full once the pattern has stopped falling on the way to it, and
    not at all while every step falls by `least_fall` × level × (1 − level). The ramp between the
    two lets a search feel a sidelobe on the skirt before it forms.
    """
    gate, source = np.ones(len(level)), np.full(len(level), -1)
    for k in range(len(level)):
        inner = parent[k]
        if inner == OPEN:
            break
        if inner == TOP:
            gate[k] = 0.0
        elif gate[inner] < 1:
            needed = least_fall * max(level[k] * (1 - level[k]), 1e-9)
            own = 1 + (level[k] - level[inner]) / needed
            if own <= gate[inner]:
                gate[k], source[k] = gate[inner], source[inner]
            elif own < 1:
                gate[k], source[k] = own, k
    return gate, source
