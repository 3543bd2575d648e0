"""Reads from a problem's blocks which convex programs stand for it."""

import hashlib
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product

import numpy as np

from workbench import Block, Floats, Ints, LinearWeights, Problem, Space
from workbench_optimizers.convex.limits import Goals, Limit
from workbench_optimizers.convex.scope import linear_blocks
from workbench_optimizers.convex.separable import columns_by_axis, on_cut
from workbench_optimizers.convex.weights import Amplitudes, Phasors, Weights, indicator

_SHARES = 9  # values tried for a continuous variable of structure
_MOST_SETTINGS = 10_000


@dataclass(eq=False)
class Factor:
    """A linear block under each setting of the structure that shapes it.

    With an `axis` it is one factor of a product of two tapers. On the cut through the beam along
    that axis the other factor cancels, so there the program is convex in this one alone.
    """

    problem: Problem
    block: Block
    held: Floats
    columns: Ints
    """The variables of structure."""
    axis: int | None = None
    _built: dict[tuple[float, ...], Weights] = field(default_factory=dict)

    @cached_property
    def settings(self) -> Floats:
        """(k, columns) the settings of the structure that differ in effect."""
        settings = settings_of(self.problem.space, self.columns)
        points = np.tile(self.problem.space.sample(np.random.default_rng(0), 1), (len(settings), 1))
        points[:, self.columns] = settings
        marks = [
            hashlib.sha1(amplitude.tobytes()).hexdigest()
            for some in np.array_split(points, 1 + len(points) // 64)
            for amplitude in self.problem.decode(some).amplitude
        ]
        return np.asarray(settings[np.sort(np.unique(marks, return_index=True)[1])])

    def weights(self, setting: Floats) -> Weights:
        """The weights under one setting."""
        if (key := tuple(setting)) not in self._built:
            held = self.held.copy()
            held[self.columns] = setting
            self._built[key] = self._build(held)
        return self._built[key]

    def goals(self, goals: Goals) -> Goals:
        """The part of the goals that this factor answers for."""
        if self.axis is None:
            return goals
        objective = goals.objective and self._on_cut(goals.objective)
        limits = tuple(filter(None, map(self._on_cut, goals.constraints)))
        return Goals(objective, limits)

    def _build(self, held: Floats) -> Weights:
        return Amplitudes(self.problem, self.problem.linear_weights(self.block, held))

    def _on_cut(self, limit: Limit) -> Limit | None:
        beam, axis = self.problem.beam, self.axis or 0
        regions = tuple(part for region in limit.regions for part in on_cut(region, beam, axis))
        return replace(limit, regions=regions) if regions else None


class FreeFactor(Factor):
    """Amplitudes and phases together, as free complex weights."""

    def _build(self, held: Floats) -> Weights:
        arrays = self.problem.decode(held[None])
        return Phasors(self.problem, arrays.x[0], arrays.y[0], _ties(self.problem))


class InPhaseFactor(Factor):
    """Amplitudes with exact steering, whatever phases are held or can be set."""

    def _build(self, held: Floats) -> Weights:
        linear = self.problem.linear_weights(self.block, held)
        in_phase = replace(linear, matrix=abs(linear.matrix), offset=abs(linear.offset))
        return Amplitudes(self.problem, in_phase)


class SwitchedFactor(Factor):
    """Switches, and any amplitudes behind them, as amplitudes anywhere from 0 to 1."""

    def _build(self, held: Floats) -> Weights:
        layout, members = self.problem.layout, indicator(_ties(self.problem))
        lower, upper = np.zeros(members.shape[1]), np.ones(members.shape[1])
        offset = np.zeros(len(layout))
        linear = LinearWeights(self.block, layout.x, layout.y, offset, members, lower, upper, held)
        is_alone = len(self.problem.space.blocks) == 1
        return Amplitudes(self.problem, linear, (self.block.active or 0) if is_alone else 0)


def structure_columns(space: Space) -> Ints:
    """The variables that shape how the others act."""
    shaping = [np.arange(space.dimension)[block.columns] for block in space.with_role("structure")]
    return np.concatenate([np.empty(0, dtype=np.int64), *shaping])


def settings_of(space: Space, columns: Ints) -> Floats:
    """(k, columns) every setting of some variables, or an even grid if they are too many."""
    counts = np.where(space.integer, space.upper - space.lower + 1, _SHARES)[columns]
    while counts.prod() > _MOST_SETTINGS:
        counts[counts.argmax()] //= 1.5
    values = map(np.linspace, space.lower[columns], space.upper[columns], counts.astype(int))
    grid = np.array(list(product(*values)), dtype=np.float64)
    return np.where(space.integer[columns], np.rint(grid), grid)


def design_factors(problem: Problem, held: Floats, *, phases: bool = True) -> list[Factor]:
    """What to solve for designs: the weights, with positions and switches as in `held`."""
    blocks, columns = linear_blocks(problem), structure_columns(problem.space)
    if phases and has_free_phasors(problem):
        return [FreeFactor(problem, blocks[0], held, columns[:0])]
    if len(blocks) == 2 and (owned := columns_by_axis(problem, blocks, columns)):
        return [Factor(problem, blocks[axis], held, owned[axis], axis) for axis in (0, 1)]
    return [Factor(problem, block, held, columns) for block in blocks]


def has_free_phasors(problem: Problem) -> bool:
    """Whether phases vary beside one block of amplitudes."""
    space = problem.space
    has_others = space.with_role("switch", "structure")
    return bool(space.with_role("phase")) and len(linear_blocks(problem)) == 1 and not has_others


def covering_factors(problem: Problem, designs: list[Factor]) -> list[Factor]:
    """Factors each of which, over its settings, covers every design; none if there are none."""
    space, none = problem.space, np.empty(0, dtype=np.int64)
    if space.with_role("position") or not all(b.linear for b in space.with_role("amplitude")):
        return []
    if not space.with_role("amplitude", "switch") and all(c.region for c in problem.mask):
        return []  # of phases alone, only a ceiling on all the sidelobes can be refuted
    if space.with_role("phase"):
        free = FreeFactor(problem, space.blocks[0], space.nominal.copy(), none)
        return designs if has_free_phasors(problem) else [free]
    if switches := space.with_role("switch"):
        return [SwitchedFactor(problem, switches[0], space.nominal.copy(), none)]
    owned = np.concatenate([none, *(factor.columns for factor in designs)])
    is_covered = (
        sum(len(factor.block) for factor in designs) + len(owned) == space.dimension
        and space.integer[owned].all()
        and all(
            (space.upper - space.lower + 1)[f.columns].prod() <= _MOST_SETTINGS for f in designs
        )
    )
    is_product = all(factor.axis is not None for factor in designs)
    return designs if designs and is_covered and (len(designs) == 1 or is_product) else []


def _ties(problem: Problem) -> Ints:
    """(N,) labels that two elements share only if they always have one weight."""
    own, beam = np.arange(len(problem.layout)), problem.beam
    labels = []
    for block in problem.space.blocks:
        # Stepped phases round the steering of each element differently.
        is_rounded = block.role == "phase" and block.integer and bool(beam.u or beam.v)
        if block.role != "position":
            known = block.elements is not None and block.elements.min() >= 0 and not is_rounded
            labels.append(block.elements if known else own)
    return np.asarray(np.unique(np.array(labels).T, axis=0, return_inverse=True)[1].ravel())
