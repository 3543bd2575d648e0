"""Points on a line that keep a minimum gap from each other and from fixed anchors."""

import numpy as np

from workbench import Floats, InputError, Ints
from workbench_problems.controls import LENGTH_TOLERANCE

_DEAD_ZONE = 1e-6  # keeps a point at the very end of a segment from falling into the next


class Placement:
    """Maps `count` variables in [0, 1] onto every such placement, and onto nothing else.

    The variables are sorted, and each says how much of the slack lies before its point. So one
    variable moves one point, and uniform variables give uniform placements. With inner anchors,
    [0, 1] is shared out among the segments between them, so points can change segment.
    """

    def __init__(self, anchors: Floats, count: int, gap: float) -> None:
        lengths = np.diff(anchors)
        room = np.minimum(np.floor((lengths + LENGTH_TOLERANCE / 10) / gap) - 1, count)
        if room.min() < 0:
            raise InputError(
                f"two fixed elements are closer than min_gap = {gap:g}. Move one, or lower min_gap."
            )
        if room.sum() < count:
            raise InputError(
                f"gaps of min_gap = {gap:g} do not fit the aperture between the fixed elements. "
                "Lower min_gap, widen the aperture, or use fewer elements."
            )
        self._gap, self._rank = gap, np.arange(count)
        self._starts, self._lengths = anchors[:-1][room > 0], lengths[room > 0]
        self._room = room[room > 0].astype(np.int64)
        self._shares = self._lengths / self._lengths.sum()
        self._edges = np.r_[0.0, np.cumsum(self._shares)[:-1]]
        self._margin = _DEAD_ZONE if len(self._room) > 1 else 0.0

    def positions(self, values: Floats) -> Floats:
        """(n, count) ascending positions."""
        values = np.sort(values, axis=1)
        if len(self._room) == 1:
            slack = max(self._lengths[0] - self._gap * (len(self._rank) + 1), 0.0)
            return np.asarray(values * slack + (self._starts[0] + self._gap * (self._rank + 1)))
        segment, first, slack = self._frames(values, self._edges)
        share = (values - self._edges[segment]) / self._shares[segment]
        return np.asarray(first + slack * np.clip(self._widened(share), 0.0, 1.0))

    def slopes(self, values: Floats) -> tuple[Floats, Floats]:
        """For (count,) values in their own order: each one's position, and its derivative."""
        order = np.argsort(values, kind="stable")
        segment, _, slack = (row[0] for row in self._frames(values[None, order], self._edges))
        share = self._widened((values[order] - self._edges[segment]) / self._shares[segment])
        inside = (share >= -2 * self._margin) & (share <= 1 + 2 * self._margin)
        slope = inside * slack * (1 + 2 * self._margin) / self._shares[segment]
        back = np.argsort(order)
        return self.positions(values[None])[0, back], slope[back]

    def values(self, positions: Floats) -> Floats:
        """The variables whose placement is nearest to (count,) ascending positions."""
        segment, first, slack = (row[0] for row in self._frames(positions[None], self._starts))
        share = (positions - first) / np.maximum(slack, 1e-12)
        for members in (segment == index for index in range(len(self._room))):
            if (np.diff(share[members]) < -1e-9).any():
                from scipy.optimize import isotonic_regression

                share[members] = isotonic_regression(share[members]).x
        share = (np.clip(share, 0.0, 1.0) + self._margin) / (1 + 2 * self._margin)
        return np.asarray(self._edges[segment] + share * self._shares[segment])

    def _widened(self, share: Floats) -> Floats:
        return share * (1 + 2 * self._margin) - self._margin

    def _frames(self, ascending: Floats, edges: Floats) -> tuple[Ints, Floats, Floats]:
        """For each point, all (n, count): its segment, its least position there, and the slack."""
        count = len(self._rank)
        before = np.zeros((len(ascending), len(edges) + 1), dtype=np.int64)
        before[:, -1] = count
        for index in range(1, len(edges)):  # a full segment passes its points on to a neighbour
            least = np.maximum(before[:, index - 1], count - self._room[index:].sum())
            most = before[:, index - 1] + self._room[index - 1]
            before[:, index] = np.clip((ascending < edges[index]).sum(axis=1), least, most)
        segment = (self._rank >= before[:, 1:, None]).sum(axis=1)
        start = np.take_along_axis(before, segment, axis=1)
        held = np.take_along_axis(before, segment + 1, axis=1) - start
        first = self._starts[segment] + self._gap * (self._rank - start + 1)
        return segment, first, np.maximum(self._lengths[segment] - self._gap * (held + 1), 0.0)
