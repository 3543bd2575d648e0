"""The groups of elements that switches turn on and off."""

from dataclasses import replace

import numpy as np

from workbench import Arrays, Floats, Problem
from workbench_optimizers._sampling.directions import Directions
from workbench_optimizers._sampling.field import field_of


class Switches:
    """A problem's switch block, with the other blocks as in `held`."""

    def __init__(self, problem: Problem, held: Floats) -> None:
        (self.block,) = problem.space.with_role("switch")
        assert self.block.elements is not None  # `unsupported` has seen to it
        self._problem, self._held, self.group = problem, held, self.block.elements
        self.sizes = np.bincount(self.group[self.group >= 0], minlength=len(self.block))
        self.elements = self._when_on()
        """(4, N) x, y, amplitude when on, and phase in turns."""

    def points(self, values: Floats) -> Floats:
        """The (n, d) points with these (n, groups) values of the switches."""
        points = np.tile(self._held, (len(values), 1))
        points[:, self.block.columns] = values
        return self._problem.space.clip(points)

    def chosen(self, merit: Floats, share: float) -> np.ndarray:
        """The groups of highest merit: the problem's count, or else this share of them."""
        if self.block.active is None:
            return np.asarray(merit >= np.quantile(merit, 1 - share))
        return self.state(self.points((merit[None] - merit.min()) / (np.ptp(merit) or 1.0))[0])

    def state(self, point: Floats) -> np.ndarray:
        """Which groups are on at a point."""
        return np.asarray(self.means(self._problem.decode(point[None]).amplitude[0]) > 0)

    def members(self, on: np.ndarray) -> np.ndarray:
        """Which elements are on, given which groups are; one without a switch always is."""
        return np.asarray(np.r_[on, True][self.group])

    def probes(self, rng: np.random.Generator) -> Arrays:
        """Two arrays with a random weight for each group: they have only the groups' symmetries."""
        weights = rng.random((2, len(self.block) + 1))[:, self.group]
        held = self._problem.decode(self._held[None])
        return replace(held, count=2, amplitude=self.elements[2] * weights)

    def means(self, values: Floats) -> Floats:
        """The mean of (N,) values over each group."""
        totals = np.bincount(self.group + 1, values, len(self.block) + 1)[1:]
        return np.asarray(totals / np.maximum(self.sizes, 1))

    def field(self, members: np.ndarray, watched: Directions) -> np.ndarray:
        """(k + 1,) the field of some elements in the watched directions, and then in the beam's."""
        u, v = np.r_[watched.u, 0.0], np.r_[watched.v, 0.0]
        return np.asarray(field_of(self.elements[:, members], u, v) * np.r_[watched.gain, 1.0])

    def _when_on(self) -> Floats:
        """With a fixed count not all can be on at once, so the groups take turns."""
        amplitude, dark = np.zeros(len(self.group)), np.ones(len(self.block))
        while True:
            arrays = self._problem.decode(self.points(dark[None]))
            amplitude = np.maximum(amplitude, arrays.amplitude[0])
            before, dark = dark, 1.0 * (self.means(amplitude) == 0)
            if not 0 < dark.sum() < before.sum():
                return np.array([arrays.x[0], arrays.y[0], amplitude, arrays.phase_deg[0] / 360])
