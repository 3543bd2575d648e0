"""The loops of an iteration that NumPy would need many passes for, compiled on import."""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np

from workbench import Floats, Ints

# Sums may be reordered, so that they vectorise; infinite ceilings keep their meaning.
_SETTINGS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"reassoc", "contract"}}


def _compiled(signature: str) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    def compile_(function: Callable[..., Any]) -> Any:
        try:
            return numba.njit(signature, cache=True, **_SETTINGS)(function)
        except RuntimeError:  # there is nowhere to write the cache
            return numba.njit(signature, **_SETTINGS)(function)

    return compile_


@_compiled("void(f8[::1], f8[::1], f8[::1], c16[:, ::1])")
def goertzel(weights: Floats, cosine: Floats, sine: Floats, pattern: np.ndarray) -> None:
    """Fill the (1, k) pattern of a short line's real weights, given each bin's phase step."""
    padded = np.zeros(-(-len(weights) // 4) * 4)
    padded[: len(weights)] = weights
    newer, older = np.zeros(len(cosine)), np.zeros(len(cosine))
    for n in range(len(padded) - 4, -1, -4):  # four terms to a pass over the bins
        first, second, third, fourth = padded[n + 3], padded[n + 2], padded[n + 1], padded[n]
        for k in range(len(cosine)):
            twice = 2 * cosine[k]
            a = first - older[k] + twice * newer[k]
            b = second - newer[k] + twice * a
            c = third - a + twice * b
            older[k], newer[k] = c, fourth - b + twice * c
    for k in range(len(cosine)):
        pattern[0, k] = complex(newer[k] - cosine[k] * older[k], sine[k] * older[k])


@_compiled("f8[::1](c16[:, ::1], f8[:, ::1], f8[:, ::1])")
def sparse_inverse(pattern: np.ndarray, cosines: Floats, sines: Floats) -> Floats:
    """The real weights of a (1, k) pattern that is mostly zeros, given (k, N) phasors."""
    weights = np.zeros(cosines.shape[1])
    for k in range(len(cosines)):
        real, imag = pattern[0, k].real, pattern[0, k].imag
        if real != 0 or imag != 0:
            for n in range(len(weights)):
                weights[n] += real * cosines[k, n] + imag * sines[k, n]
    return weights


@_compiled("b1(c16[:, ::1], f8[:, ::1], b1[:, ::1], b1, f8[:, ::1], i8[::1])")
def keep_excess(
    pattern: np.ndarray,
    ceiling: Floats,
    window: np.ndarray,
    halved: bool,
    power: Floats,
    stack: Ints,
) -> bool:
    """Replace a pattern by what clipping takes off it, and say whether that is anything.

    The main lobe is spared: the bins of the window that are reached from the beam without
    climbing. `power` and `stack` are work space, with an entry for each bin.
    """
    rows, columns = pattern.shape
    for i in range(rows):
        for k in range(columns):
            power[i, k] = pattern[i, k].real ** 2 + pattern[i, k].imag ** 2
    beam = power[0, 0]
    # A bin of the main lobe is marked by a negative power.
    stack[0], top, power[0, 0] = 0, 1, -beam
    while top:
        top -= 1
        i, k = stack[top] >> 32, stack[top] & 0xFFFFFFFF
        for side in range(4 if rows > 1 else 2):
            m, n = (i, k + 2 * side - 1) if side < 2 else (i + 2 * side - 5, k)
            if halved and not 0 <= n < columns:
                continue
            m = m - rows if m == rows else m + rows if m < 0 else m
            n = n - columns if n == columns else n + columns if n < 0 else n
            if window[m, n] and (0 < power[m, n] <= -power[i, k] or power[m, n] >= beam > 0):
                stack[top], power[m, n] = m << 32 | n, -power[m, n]
                top += 1
    exceeded = False
    for i in range(rows):
        line, line_power, line_ceiling = pattern[i], power[i], ceiling[i]
        for k in range(columns):
            allowed = beam * line_ceiling[k] ** 2
            if line_power[k] > allowed:
                share = 1 - np.sqrt(allowed / line_power[k])
                line[k], exceeded = complex(share * line[k].real, share * line[k].imag), True
            else:
                line[k] = 0
    return exceeded


@_compiled("void(f8[::1], f8[::1])")
def normalise(values: Floats, upper: Floats) -> None:
    """Scale all the values so that the largest is at its upper bound."""
    largest = 0.0
    for j in range(len(values)):
        largest = max(largest, values[j] / upper[j])
    for j in range(len(values)):
        values[j] = values[j] / largest if largest > 0 else upper[j]


@_compiled("void(f8[::1], f8[::1], f8[::1])")
def clip(values: Floats, lower: Floats, upper: Floats) -> None:
    for j in range(len(values)):
        values[j] = min(max(values[j], lower[j]), upper[j])


@_compiled(
    "void(f8[::1], f8[::1], f8[::1], f8[:, ::1], f8[::1], f8[:, ::1], f8[::1], f8, f8[:, ::1],"
    " f8[:, ::1], i8)"
)
def project(
    values: Floats,
    lower: Floats,
    upper: Floats,
    rows: Floats,
    offset: Floats,
    basis: Floats,
    damping: Floats,
    radius: float,
    box: Floats,
    field: Floats,
    steps: int,
) -> None:
    """ADMM steps towards the nearest values within bounds and with |rows·values + offset| ≤ radius.

    `rows` and `offset` hold real and imaginary parts in turn. The inverse of 2 + rowsᵀ·rows is
    ½ − basisᵀ·diag(damping)·basis. `box` (2, d) and `field` (2, 2m) hold the split variables and
    their multipliers from call to call.
    """
    pull, free = np.empty(len(values)), np.empty(len(values))
    for _ in range(steps):
        for j in range(len(values)):
            pull[j] = values[j] + box[0, j] - box[1, j]
        for k in range(len(rows)):
            wanted = field[0, k] - field[1, k] - offset[k]
            for j in range(len(values)):
                pull[j] += rows[k, j] * wanted
        for j in range(len(values)):
            free[j] = pull[j] / 2
        for k in range(len(basis)):
            along = 0.0
            for j in range(len(values)):
                along += basis[k, j] * pull[j]
            for j in range(len(values)):
                free[j] -= basis[k, j] * damping[k] * along
        for j in range(len(values)):
            box[0, j] = min(max(free[j] + box[1, j], lower[j]), upper[j])
            box[1, j] += free[j] - box[0, j]
        for k in range(0, len(rows), 2):
            real, imag = offset[k] + field[1, k], offset[k + 1] + field[1, k + 1]
            for j in range(len(values)):
                real += rows[k, j] * free[j]
                imag += rows[k + 1, j] * free[j]
            kept = radius / max(np.sqrt(real**2 + imag**2), radius, 1e-300)
            field[0, k], field[0, k + 1] = real * kept, imag * kept
            field[1, k], field[1, k + 1] = real * (1 - kept), imag * (1 - kept)
    for j in range(len(values)):
        values[j] = box[0, j]
