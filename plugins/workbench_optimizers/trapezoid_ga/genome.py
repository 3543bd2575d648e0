"""What the trapezoid GA's genes are on a problem, and the plain trapezoids that it starts from."""

from abc import ABC, abstractmethod
from functools import partial

import numpy as np

from workbench import Block, Floats, InputError, Ints, Problem, Space
from workbench_optimizers._shared import tapers

_MOST_SIZES = 64  # of an imposed flat; a long line tries them in strides


class Genome(ABC):
    """g genes: the amplitudes on the ramps, and the sizes of the sections."""

    lower: Floats
    upper: Floats
    integer: np.ndarray
    on_ramp: np.ndarray
    size: int | None
    """The gene that sizes the first section that varies."""

    @abstractmethod
    def points(self, genes: Floats) -> Floats:
        """The (n, d) points that (n, g) genes stand for."""

    @abstractmethod
    def _with_ramps(self, genes: Floats) -> Floats:
        """The same sizes, with straight ramps."""

    def trapezoids(
        self, rng: np.random.Generator, count: int, lower: Floats, upper: Floats
    ) -> Floats:
        """(count, g) plain trapezoids with random sizes within the bounds."""
        drawn = rng.uniform(lower, upper + self.integer, (count, len(lower)))
        return self._with_ramps(np.minimum(np.where(self.integer, np.floor(drawn), drawn), upper))


def genome_for(problem: Problem, flat: int | None, shelf: int) -> Genome:
    """The problem's own trapezoid, or an imposed one if its plain design is not tapered."""
    blocks = problem.space.with_role("amplitude")
    if all(np.all(block.nominal == block.upper) for block in blocks):
        return Imposed(problem, flat, shelf)
    return Given(problem)


class Given(Genome):
    """The problem fixes the sections, or has variables for their sizes."""

    def __init__(self, problem: Problem) -> None:
        self._problem, space = problem, problem.space
        self._columns = columns = _columns(space, *space.with_role("amplitude", "structure"))
        self.lower, self.upper = space.lower[columns], space.upper[columns]
        self.integer = space.integer[columns]
        self.on_ramp = np.isin(columns, _columns(space, *space.with_role("amplitude")))
        sizes = np.flatnonzero(self.integer & ~self.on_ramp)
        self.size = int(sizes[0]) if len(sizes) else None

    def points(self, genes: Floats) -> Floats:
        space = self._problem.space
        if len(self._columns) == space.dimension:
            return genes
        points = np.tile(space.nominal, (len(genes), 1))
        points[:, self._columns] = genes
        return points

    def _with_ramps(self, genes: Floats) -> Floats:
        space = self._problem.space
        points = self.points(np.where(self.on_ramp, space.nominal[self._columns], genes))
        if self.size is not None:
            full = self.points(np.where(self.on_ramp, self.upper, genes))
            for block in space.with_role("amplitude"):
                if block.elements is not None and block.levels is None:
                    points[:, block.columns] = self._ramps(block, block.elements, full)
        return np.asarray(np.clip(points[:, self._columns], self.lower, self.upper))

    def _ramps(self, block: Block, elements: Ints, full: Floats) -> Floats:
        """A block's ramps under each point's sizes. A fixed element is one that ignores it."""
        lowered = full.copy()
        lowered[:, block.columns] = block.lower
        high, low = (
            _per_variable(np.maximum, self._problem.decode(points).amplitude, elements)
            for points in (full, lowered)
        )
        radius = tapers.Aperture(self._problem).radius
        outward = np.argsort(_per_variable(np.minimum, radius[None], elements)[0])
        sides = np.where(high == low, high, np.nan)[:, outward]
        return np.array([tapers.ramped(side) for side in sides])[:, np.argsort(outward)]


class Imposed(Genome):
    """A symmetric trapezoid laid over free amplitudes. The first gene picks the flat's size."""

    def __init__(self, problem: Problem, flat: int | None, shelf: int) -> None:
        space, aperture = problem.space, tapers.Aperture(problem)
        blocks = space.with_role("amplitude")
        self._columns = _columns(space, *blocks)
        stride = 2 * (1 + aperture.across // (2 * _MOST_SIZES))
        every = range(aperture.across % 2, max(aperture.across - shelf, 2), stride)
        plain, fixed = [], []
        for size in every if flat is None else [flat]:
            ramps = partial(tapers.trapezoid, flat=size, shelf=shelf)
            levels = aperture.spread(partial(tapers.sections, flat=size, shelf=shelf))
            plain.append(aperture.point(aperture.spread(ramps)))
            fixed.append(np.concatenate([_is_fixed(block, levels) for block in blocks]))
        self._plain, self._fixed = np.array(plain), np.array(fixed)

        mirror = _mirror_groups(problem)
        labels = [_labels(block, mirror) + len(mirror) * n for n, block in enumerate(blocks)]
        _, first, gene = np.unique(np.concatenate(labels), return_index=True, return_inverse=True)
        self._leaders, self._gene = self._columns[first], gene + 1
        self.lower = np.r_[0.0, space.lower[self._leaders]]
        self.upper = np.r_[len(plain) - 1.0, space.upper[self._leaders]]
        self.integer = np.r_[True, space.integer[self._leaders]]
        self.on_ramp = np.arange(len(self.lower)) > 0
        self.size = 0 if len(plain) > 1 else None

    def points(self, genes: Floats) -> Floats:
        size = genes[:, 0].astype(np.intp)
        points = self._plain[size]
        points[:, self._columns] = np.where(
            self._fixed[size], points[:, self._columns], genes[:, self._gene]
        )
        return np.asarray(points)

    def _with_ramps(self, genes: Floats) -> Floats:
        ramps = self._plain[genes[:, 0].astype(np.intp)][:, self._leaders]
        return np.column_stack([genes[:, 0], ramps])


def _columns(space: Space, *blocks: Block) -> Ints:
    return np.concatenate([np.arange(space.dimension)[block.columns] for block in blocks])


def _per_variable(pick: np.ufunc, values: np.ndarray, elements: Ints) -> np.ndarray:
    """(n, d) the least or the greatest of (n, N) values among each variable's elements."""
    order = np.argsort(elements, kind="stable")
    starts = np.searchsorted(elements[order], np.arange(elements.max() + 1))
    return np.asarray(pick.reduceat(values[:, order], starts, axis=1))


def _is_fixed(block: Block, levels: Floats) -> np.ndarray:
    if block.elements is None:
        return np.zeros(len(block), dtype=np.bool_)
    return np.asarray(_per_variable(np.maximum, ~np.isnan(levels)[None], block.elements)[0])


def _labels(block: Block, mirror: Ints) -> Ints:
    """(d,) labels that variables share with their mirror images."""
    if block.elements is None:
        return np.arange(len(block))
    return np.asarray(_per_variable(np.minimum, mirror[None], block.elements)[0])


def _mirror_groups(problem: Problem) -> Ints:
    try:
        return problem.layout.mirror_groups()
    except InputError:  # the layout has no symmetry
        return np.arange(len(problem.layout))
