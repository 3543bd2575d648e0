"""The mask error, interpolated only where the nearest samples come close to the mask."""

import math

from workbench.radiation.fast.kernels.interpolation import line_power, plane_power
from workbench.radiation.fast.kernels.jit import kernel
from workbench.radiation.types import Floats

_ROOM = 2.0  # the most by which power between samples tops that of the samples around


@kernel
def line_levels(samples: Floats, positions: Floats, scale: Floats, out: Floats) -> None:
    """Fill (n, m) with |field| at (m,) positions, times each row's scale."""
    bare = positions[:0]
    for row in range(len(samples)):
        field = samples[row]
        for k in range(len(positions)):
            out[row, k] = math.sqrt(line_power(field, bare, positions[k])) * scale[row]


@kernel
def plane_levels(
    samples: Floats, positions: Floats, floors: Floats, scale: Floats, out: Floats
) -> None:
    """The same at (m, 2) positions, but zero where it is surely below the (m,) floors."""
    bare = positions[:0]
    for row in range(len(samples)):
        field = samples[row]
        for k in range(len(positions)):
            i, j, near = int(positions[k, 0]), int(positions[k, 1]), 0.0
            for part in range(len(field)):
                above, below = field[part, i], field[part, i + 1]
                near += max(abs(above[j]), abs(above[j + 1]), abs(below[j]), abs(below[j + 1])) ** 2
            out[row, k] = 0.0
            if _ROOM * near * scale[row] ** 2 > floors[k] ** 2:
                power = plane_power(field, bare, positions[k, 0], positions[k, 1])
                out[row, k] = math.sqrt(power) * scale[row]
