"""Array types, and the scale of levels."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

FLOOR_DB = -200.0
"""No level is lower, and "no sidelobe" ranks here."""

WORST_DB = 200.0
"""No level is higher, and an array with no field in the beam's direction ranks here."""


def power_db(ratio: ArrayLike) -> Floats:
    """A power ratio in decibels, between the floor and the worst level."""
    limited = np.minimum(np.maximum(ratio, 10 ** (FLOOR_DB / 10)), 10 ** (WORST_DB / 10))
    return np.asarray(10 * np.log10(limited), dtype=np.float64)


def frozen(values: ArrayLike, dtype: type = np.float64) -> NDArray:  # type: ignore[type-arg]
    """A copy that nobody can write to: its memory is a `bytes`, so the flag cannot be reset."""
    array: NDArray = np.asarray(values, dtype=dtype)  # type: ignore[type-arg]
    return np.frombuffer(array.tobytes(), dtype=dtype).reshape(array.shape)
