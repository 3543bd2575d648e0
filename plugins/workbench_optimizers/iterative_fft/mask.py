"""The problem's mask on a transform's bins, and in the nulls' exact directions."""

import math
from collections.abc import Iterator
from itertools import product

import numpy as np

from workbench import Ceiling, Cut, Floats, Problem, Region
from workbench_optimizers.iterative_fft.transforms import Transform

_NULL_SAMPLES_PER_LOBE = 48
_MOST_NULL_SAMPLES = 1024  # in one null; a larger one is sampled more coarsely


class BinMask:
    """Ceilings on the array factor over its value at the beam, each of the transform's shape."""

    def __init__(self, problem: Problem, transform: Transform, pieces: list[Ceiling]) -> None:
        beam, shape = problem.beam, transform.shape
        cell = tuple(p / n for p, n in zip(transform.period, transform.size, strict=True))
        gain, self._sectors = np.zeros(shape), np.full(shape, np.inf)
        for u, v in _aliases(problem, transform):
            # The bin just past the rim counts too, or a lobe that the rim cuts would escape.
            radius = np.hypot(u, v)
            seen = radius < beam.reach + cell[0]
            inward = (beam.reach / np.maximum(radius, beam.reach))[seen]
            u, v = u[seen] * inward, v[seen] * inward
            here = np.maximum(problem.gain(u, v), 1e-30)
            gain[seen] = np.maximum(gain[seen], here)
            for piece in pieces:
                if piece.region is not None:
                    inside = _covers(piece.region, u, v, cell, problem.layout.is_line)
                    level = np.where(inside, 10 ** (piece.level_db / 20) / here, np.inf)
                    self._sectors[seen] = np.minimum(self._sectors[seen], level)
        self._per_level = np.divide(1.0, gain, out=np.full(shape, np.inf), where=gain > 0)
        self._highest_db = min((c.level_db for c in pieces if c.region is None), default=0.0)
        du, dv = transform.offsets()
        # The window's edge runs between bins. Rounding it inward keeps the beam's skirt in check.
        du, dv = abs(du) + cell[0] / 2, abs(dv) + (0.0 if problem.layout.is_line else cell[1] / 2)
        self.window = ~beam.beyond_window(beam.u + du, beam.v + dv)
        """The bins that the main lobe may fill."""

    def ceiling(self, sidelobe_db: float) -> Floats:
        """The ceilings outside the main lobe, with sidelobes clipped at this level."""
        level = 10 ** (min(sidelobe_db, self._highest_db) / 20)
        return np.asarray(np.minimum(self._sectors, level * self._per_level))


def mask_pieces(problem: Problem, null_db: float) -> list[Ceiling]:
    """The problem's mask, with a depth for each null that has none."""
    limited = {piece.region for piece in problem.target_mask}
    unlimited = [Ceiling(region, null_db) for region in problem.nulls if region not in limited]
    return [*problem.target_mask, *unlimited]


def null_directions(problem: Problem, pieces: list[Ceiling]) -> Floats:
    """(3, m): the offsets in u and v from the beam of samples of the nulls, and their ceilings."""
    lobe = 1 / max(*problem.extent, 1.0)
    found = [np.empty((3, 0))]
    for piece in pieces:
        if piece.region is None or piece.region not in problem.nulls:
            continue
        step = lobe / 4
        while step > lobe / _NULL_SAMPLES_PER_LOBE and (
            len(piece.region.sample(step / 2)[0]) <= _MOST_NULL_SAMPLES
        ):
            step /= 2
        u, v = piece.region.sample(step)
        # Ripples in a deep null are a few times narrower than a lobe, and peak between samples.
        margin = 0.999 * math.cos(min(1.5 * math.pi * step / lobe, 1.0))
        level = margin * 10 ** (piece.level_db / 20) / np.maximum(problem.gain(u, v), 1e-30)
        found.append(np.array([u - problem.beam.u, v - problem.beam.v, level]))
    return np.concatenate(found, axis=1)


def _aliases(problem: Problem, transform: Transform) -> Iterator[tuple[Floats, Floats]]:
    """Every set of directions that the bins stand for and that may be in view."""
    beam, (du, dv) = problem.beam, np.broadcast_arrays(*transform.offsets())
    counts = [
        math.floor((beam.reach + abs(centre)) / period + 0.5) if size > 1 else 0
        for centre, period, size in zip(
            (beam.u, beam.v), transform.period, transform.size, strict=True
        )
    ]
    signs = (1, -1) if transform.real else (1,)
    for sign, m, n in product(signs, *(range(-count, count + 1) for count in counts)):
        yield (
            beam.u + sign * du + m * transform.period[0],
            beam.v + sign * dv + n * transform.period[1],
        )


def _covers(
    region: Region, u: Floats, v: Floats, cell: tuple[float, ...], is_line: bool
) -> np.ndarray:
    """Which bins lie in a region. A cut or a point, which may hold none, takes the nearest."""
    if not isinstance(region, Cut):
        return region.contains(u, v)
    turned = (u + 1j * v) * np.exp(-1j * math.radians(region.phi_deg))
    half = (cell[0] if is_line else max(cell)) / 2
    along = (turned.real >= region.low - half) & (turned.real <= region.high + half)
    return np.asarray(along & (abs(turned.imag) <= half))
