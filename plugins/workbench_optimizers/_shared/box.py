"""The space as general methods see it: random starts, and integers among real numbers."""

from collections.abc import Iterator

import numpy as np

from workbench import Floats, Run, Space


def populations(run: Run, count: int) -> Iterator[Floats]:
    """Endless random (count, d) starts. The first includes an earlier method's best, if any."""
    first = run.space.sample(run.rng, count)
    if (inherited := run.best) is not None:
        first[0] = inherited
    yield first
    while True:
        yield run.space.sample(run.rng, count)


def widened(space: Space) -> tuple[Floats, Floats]:
    """Bounds within which rounding gives each value of an integer an equal share."""
    return space.lower - space.integer / 2, space.upper + space.integer / 2


def is_binary(space: Space) -> bool:
    """Whether every variable has just two values."""
    return bool((space.integer & (space.upper - space.lower == 1)).all())


def whole_steps(values: Floats, steps: Floats, lower: Floats, upper: Floats) -> Floats:
    """Steps for integers: at least one unit, since less would round away, and never outward."""
    size = np.ceil(abs(steps))
    upward = ((steps > 0) & (values < upper)) | (values <= lower)
    return np.where(upward, size, -size)
