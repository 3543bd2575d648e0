"""The span and the closest spacing of a set of elements, without a table of all pairs."""

import numpy as np

from workbench.radiation.types import Floats

_FEW = 400  # up to here all pairs cost less than importing SciPy


def aperture(x: Floats, y: Floats) -> float | None:
    """The largest distance between two elements."""
    if not len(x):
        return None
    places = x + 1j * y
    if not np.ptp(y):
        return float(np.ptp(x))
    if len(places) > _FEW:
        from scipy.spatial import ConvexHull

        # Joggling lets the hull of elements in a row be found.
        places = places[ConvexHull(np.column_stack([x, y]), qhull_options="QJ").vertices]
    blocks = np.array_split(places, 1 + len(places) ** 2 // 1_000_000)
    return max(float(np.abs(block[:, None] - places).max(initial=0.0)) for block in blocks)


def min_gap(x: Floats, y: Floats) -> float | None:
    """The smallest distance between two elements."""
    if len(x) < 2:
        return None
    if not np.ptp(y):
        return float(np.diff(np.sort(x)).min())
    if len(x) <= _FEW:
        distance = np.hypot(x[:, None] - x, y[:, None] - y)
        np.fill_diagonal(distance, np.inf)
        return float(distance.min())
    from scipy.spatial import KDTree

    places = np.column_stack([x, y])
    return float(KDTree(places).query(places, k=2)[0][:, 1].min())
