"""The amplitude and phase variables as dials: each setting multiplies some elements' weights."""

from typing import NamedTuple

import numpy as np

from workbench import Block, Floats, Ints, Problem

_FINE = 64  # settings given to a continuous variable beside the stepped ones


class Dial(NamedTuple):
    """The variables of one block."""

    block: Block
    values: Floats
    """(s,) the variable's value at each setting."""
    levels: Floats
    """(s,) the amplitude or the radians at each setting, ascending."""
    variables: slice
    """Its place among all the dials' variables."""

    @property
    def factors(self) -> np.ndarray:
        """(s,) what each setting multiplies a weight by."""
        return np.exp(1j * self.levels) if self.block.role == "phase" else self.levels + 0j

    def rounded(self, level: float) -> tuple[int, float]:
        """The nearest setting, and how far the level lies above it."""
        misses = level - self.levels
        if self.block.role == "phase":
            misses = (misses + np.pi) % (2 * np.pi) - np.pi
        setting = int(abs(misses).argmin())
        return setting, float(misses[setting])

    def steps(self, levels: Floats) -> Floats:
        """The size of a step near each level."""
        return np.interp(levels, self.levels[1:], np.diff(self.levels))


class Dials:
    """A state is (d,) settings, counted from 0; the other variables stay as in `held`."""

    def __init__(self, problem: Problem, held: Floats) -> None:
        self.problem, self.held = problem, held
        self.dials: list[Dial] = []
        self.size = 0
        for block in problem.space.with_role("amplitude", "phase"):
            self.dials.append(_dial(problem, block, self.size))
            self.size += len(block)
        lengths = [len(dial.block) for dial in self.dials]
        self.counts: Ints = np.repeat([len(dial.values) for dial in self.dials], lengths)
        self.wraps = np.repeat([dial.block.role == "phase" for dial in self.dials], lengths)

    def points(self, states: Ints) -> Floats:
        """(n, dimension) points for (n, d) states."""
        points = np.tile(self.held, (len(states), 1))
        for dial in self.dials:
            points[:, dial.block.columns] = dial.values[states[:, dial.variables]]
        return points

    def state(self, point: Floats) -> Ints:
        """The state nearest to a point."""
        parts = [_nearest(dial.values, point[dial.block.columns]) for dial in self.dials]
        return np.concatenate(parts)

    def moved(self, states: Ints, steps: Ints) -> Ints:
        """States some steps away: a phase wraps round, and an amplitude stops at its ends."""
        ahead = states + steps
        return np.where(self.wraps, ahead % self.counts, np.clip(ahead, 0, self.counts - 1))

    def drivers(self) -> Ints | None:
        """(N, dials) the variable of each dial that drives each element, or −1; None if unknown."""
        columns = []
        for dial in self.dials:
            if (elements := dial.block.elements) is None:
                return None
            columns.append(np.where(elements < 0, -1, elements + dial.variables.start))
        return np.column_stack(columns)

    def products(self, state: Ints, drivers: Ints) -> np.ndarray:
        """What the dials together multiply each row of `drivers` by."""
        factors = [dial.factors[state[dial.variables]] for dial in self.dials]
        return np.asarray(np.concatenate([*factors, [1.0]])[drivers].prod(axis=1))

    def dial_of(self, variable: int) -> Dial:
        """The dial that a variable belongs to."""
        return next(dial for dial in self.dials if variable < dial.variables.stop)


def _dial(problem: Problem, block: Block, start: int) -> Dial:
    lower, upper = (
        float(ends[block.columns][0]) for ends in (problem.space.lower, problem.space.upper)
    )
    is_phase = block.role == "phase"
    if block.integer:
        values = np.arange(lower, upper + 1)
    else:
        values = np.linspace(lower, upper, _FINE, endpoint=not is_phase)
    levels = values if block.levels is None else block.levels
    levels = np.radians(levels) if is_phase else levels
    return Dial(block, values, levels, slice(start, start + len(block)))


def _nearest(ascending: Floats, wanted: Floats) -> Ints:
    return np.searchsorted((ascending[1:] + ascending[:-1]) / 2, wanted)
