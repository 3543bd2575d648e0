"""The paper's seven steps, on the variables of one amplitude block at a time."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import cycle

import numpy as np

from workbench import Block, Floats, Run
from workbench_optimizers.iterative_fft import kernels
from workbench_optimizers.iterative_fft.mask import BinMask, mask_pieces, null_directions
from workbench_optimizers.iterative_fft.transforms import transform_for
from workbench_optimizers.iterative_fft.variables import Variables

_ROUND = 128  # iterates between looks at convergence, and on one factor of a separable taper
_BINS_IN_A_BATCH = 2**20  # a large transform hands its iterates over sooner, to keep a time limit


@dataclass(frozen=True)
class Iterate:
    point: Floats
    cost: float


class Synthesis:
    """The transform and the mask of one run."""

    def __init__(self, run: Run, points: int | None, exact_nulls: bool, null_db: float) -> None:
        self._run, problem = run, run.problem
        self._blocks = [block for block in run.space.with_role("amplitude") if block.linear]
        real = not problem.decode(run.space.nominal[None]).phase_deg.any()
        self._transform = transform_for(problem, points, real)
        pieces = mask_pieces(problem, null_db)
        self._mask = BinMask(problem, self._transform, pieces)
        self._nulls = null_directions(problem, pieces if exact_nulls else [])
        shape = self._transform.shape
        self._work = np.empty(shape), np.empty(math.prod(shape), dtype=np.int64)
        self._batch = max(_BINS_IN_A_BATCH // math.prod(shape), 1)
        self._current: tuple[Block, Variables] | None = None

    def random_start(self) -> Floats:
        """Step 1: uniform random amplitudes."""
        space = self._run.space
        point, drawn = np.array(space.nominal), space.sample(self._run.rng, 1)[0]
        for block in self._blocks:
            point[block.columns] = drawn[block.columns]
        return point

    def iterate(
        self, point: Floats, sidelobe_db: float, iterations: int, share: float, at_rest: float
    ) -> Iterate:
        """Step 7: the best iterate at one clip level.

        It ends with the iterations, with its share of the run, or once a round on each block
        has moved no weight by more than `at_rest`.
        """
        run, ceiling = self._run, self._mask.ceiling(sidelobe_db)
        until, resting, best = run.progress + share, 0, Iterate(point, math.inf)
        if run.budget is not None:
            iterations = min(iterations, math.ceil(run.budget * share))
        size = min(_ROUND, math.ceil(iterations / (2 * len(self._blocks))))
        blocks, values = cycle(self._blocks), None
        while True:
            variables = self._variables(next(blocks), point)
            if values is None or len(self._blocks) > 1:  # rounding to bits must not feed back
                values = variables.at(point)
            before = values.copy()
            for batch in self._batches(variables, values, ceiling, min(size, iterations)):
                points = variables.points(batch)
                cost = run.evaluate(points).cost
                if cost.min() < best.cost:
                    best = Iterate(points[cost.argmin()], float(cost.min()))
                point, iterations = points[-1], iterations - len(points)
                if not iterations or run.progress >= until:
                    return best
            resting = resting + 1 if abs(values - before).max() <= at_rest else 0
            if resting == len(self._blocks):
                return best

    def _batches(
        self, variables: Variables, values: Floats, ceiling: Floats, count: int
    ) -> Iterator[Floats]:
        """The next `count` iterates; `values` is always the latest."""
        transform, window = self._transform, self._mask.window
        for done in range(0, count, self._batch):
            iterates = np.empty((min(self._batch, count - done), len(values)))
            for row in range(len(iterates)):
                # Step 2: the array factor.
                pattern = transform.forward(variables.weights(values))
                beam = abs(pattern.item(0))
                # Steps 3 to 5. By linearity, only what clipping removes is transformed back.
                if kernels.keep_excess(pattern, ceiling, window, transform.real, *self._work):
                    values -= variables.nearest(transform.backward(pattern))
                # Steps 5 and 6: normalise, and keep the dynamic range.
                variables.limit(values, beam)
                iterates[row] = values
            yield iterates

    def _variables(self, block: Block, held: Floats) -> Variables:
        if self._current is None or self._current[0] is not block:
            linear = self._run.problem.linear_weights(block, held)
            self._current = block, Variables(linear, self._nulls)
        return self._current[1]
