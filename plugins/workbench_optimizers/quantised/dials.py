"""The amplitude and phase variables as dials: each setting multiplies some elements' weights."""

from typing import NamedTuple

import numpy as np

from workbench import Block, Design, Floats, Ints, Problem

_FINE = 64  # settings given to a continuous variable beside the stepped ones


class Dial(NamedTuple):
    """The variables of one block."""

    block: Block
    values: Floats
    """(s,) the variable's value at each setting."""
    factors: np.ndarray
    """(s,) what each setting multiplies a weight by."""
    variables: slice
    """Its place among all the dials' variables."""


class Dials:
    """A state is (d,) settings, counted from 0; the other variables stay as in `held`."""

    def __init__(self, problem: Problem, held: Floats) -> None:
        self._problem, self.held = problem, held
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

    def rounded(self, design: Design, rng: np.random.Generator) -> Ints:
        """A design on the steps, at a random scale and common phase, which change nothing else."""
        state = self.state(self._problem.encode(design))
        for dial in self.dials:
            if (elements := dial.block.elements) is None or elements.min() < 0:
                continue
            if dial.block.role == "phase":
                state[dial.variables] = abs(dial.factors - 1).argmin()
                driven_deg = self._problem.design(self.points(state[None])[0]).phase_deg
                turns = design.weights * np.exp(1j * np.radians(360 * rng.random() - driven_deg))
                sums = np.bincount(elements, turns.real) + 1j * np.bincount(elements, turns.imag)
                step = 2 * np.pi / len(dial.values)
                steps = np.rint(np.angle(sums / dial.factors[0]) / step)
                state[dial.variables] = steps.astype(np.int64) % len(dial.values)
            else:
                levels = dial.factors.real
                wanted = np.bincount(elements, design.amplitude) / np.bincount(elements)
                scale = rng.uniform(max(0.9 * levels[-2], 0.6), 1.0)
                state[dial.variables] = _nearest(levels, wanted * scale / wanted.max())
        return state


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
    factors = np.exp(1j * np.radians(levels)) if is_phase else levels + 0j
    return Dial(block, values, factors, slice(start, start + len(block)))


def _nearest(ascending: Floats, wanted: Floats) -> Ints:
    return np.searchsorted((ascending[1:] + ascending[:-1]) / 2, wanted)
