"""Elements that share one variable."""

import numpy as np

from workbench import Floats, Ints, Layout


def groups_of(layout: Layout, symmetric: bool) -> Ints:
    """(N,) each element's variable: its own, or one shared with its mirror images."""
    return layout.mirror_groups() if symmetric else np.arange(len(layout))


def group_means(values: Floats, groups: Ints) -> Floats:
    """The mean of each group's known values; NaN for a group that has none."""
    known = ~np.isnan(values)
    totals = np.bincount(groups, np.where(known, values, 0.0))
    counts = np.bincount(groups, known)
    return np.asarray(totals / np.where(counts > 0, counts, np.nan))


def largest_spread(values: Floats, groups: Ints) -> float:
    """How far any known value lies from its group's mean."""
    return float(np.nan_to_num(abs(values - group_means(values, groups)[groups])).max())
