"""The classical tapers, as baselines.

The windows are SciPy's. The plain and the multi-level trapezoid are from J. R. Mohammed, "Array
Pattern Synthesis Using a New Adaptive Trapezoid Window Function for Sidelobe Suppression and
Nulls Control", whose equation (2) does not give its own figures: a ramp of r elements is at
(k + ½)/r here, which does.
"""

from collections.abc import Callable, Iterator
from functools import partial
from importlib import import_module
from itertools import product
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from workbench import Floats, Level, Optimizer, Problem, Run, hookimpl
from workbench_optimizers._shared import tapers

TaperName = Literal[
    "chebyshev", "taylor", "kaiser", "trapezoid", "multilevel", "hamming", "hann", "triangular",
    "uniform",
]  # fmt: skip

_TAPERS: dict[str, tuple[Callable[..., Floats], tuple[str, ...]]] = {
    "uniform": (np.ones, ()),
    "triangular": (partial(tapers.classical, "triang"), ()),
    "hamming": (partial(tapers.classical, "hamming"), ()),
    "hann": (partial(tapers.classical, "hann"), ()),
    "chebyshev": (tapers.chebyshev, ("sidelobe_db",)),
    "kaiser": (partial(tapers.classical, "kaiser"), ("beta",)),
    "trapezoid": (tapers.trapezoid, ("flat",)),
    "taylor": (tapers.taylor, ("sidelobe_db", "nbar")),
    "multilevel": (tapers.trapezoid, ("flat", "shelf", "shelf_after")),
}
"""Each taper, and the options that it takes after the element count."""

_PARAMETERS = ("sidelobe_db", "nbar", "beta", "flat", "shelf", "shelf_after")
_GRID = {0: 1, 1: 25, 2: 11, 3: 7}  # values of each parameter, by how many are searched
_FRONT_GRID = 241  # of a single parameter, where the whole trade-off is wanted
_FINEST = 1e-3  # dB, or Kaiser's beta

_Axis = list[int] | list[float]


class Window(Optimizer):
    """A classical taper, or the best of them all. A parameter that is not given is searched."""

    name = "window"
    citation = "SciPy, scipy.signal.windows; the trapezoids after J. R. Mohammed"
    libraries = ("scipy",)
    structural = True
    deterministic = True
    handles_several_objectives = True
    taper: TaperName | None = Field(
        None, description="The taper; if not given, all that take the parameters given."
    )
    sidelobe_db: Level | None = Field(None, description="Chebyshev, Taylor: the design level.")
    nbar: int | None = Field(None, ge=1, le=100, description="Taylor: the near-equal sidelobes.")
    beta: float | None = Field(None, ge=0, le=100, description="Kaiser: the shape.")
    flat: int | None = Field(None, ge=0, description="Trapezoids: the elements at 1.")
    shelf: int | None = Field(None, ge=0, description="Multilevel: the elements at 0.5.")
    shelf_after: int | None = Field(
        None, ge=0, description="Multilevel: the elements between the flat and the shelf."
    )

    @model_validator(mode="after")
    def _some_taper_takes_them(self) -> Self:
        if not self._names():
            given = " and ".join(self._given())
            raise ValueError(
                f"the {self.taper} taper does not take {given}. "
                f"It takes {', '.join(_TAPERS[self.taper][1]) or 'no parameter'}."
                if self.taper
                else f"no taper takes {given} together. Give the parameters of one."
            )
        return self

    def unsupported(self, problem: Problem) -> str | None:
        return tapers.without_amplitudes(problem)

    def prepare(self, problem: Problem) -> None:
        import_module("scipy.signal")

    def search(self, run: Run) -> None:
        aperture = tapers.Aperture(run.problem)
        searches = [self._narrow_down(run, aperture, name) for name in self._names()]
        tried: list[tuple[tuple[float, float], str]] = []
        try:
            while searches:  # in turns, so that a small budget is not all spent on the first
                steps = [(search, next(search, None)) for search in searches]
                searches = [search for search, step in steps if step is not None]
                tried += [step for _, step in steps if step is not None]
        finally:
            if tried and not searches:
                run.note(f"The best taper is {min(tried, key=lambda step: step[0])[1]}.")

    def _given(self) -> list[str]:
        return [key for key in _PARAMETERS if getattr(self, key) is not None]

    def _names(self) -> list[str]:
        names = [self.taper] if self.taper else list(_TAPERS)
        return [name for name in names if set(self._given()) <= set(_TAPERS[name][1])]

    def _narrow_down(
        self, run: Run, aperture: tapers.Aperture, name: str
    ) -> Iterator[tuple[tuple[float, float], str]]:
        """Try ever finer grids around the best parameters, and yield each grid's best."""
        taper, keys = _TAPERS[name]
        size = _GRID[sum(key not in self._given() for key in keys)]
        first = _FRONT_GRID if len(run.problem.objectives) > 1 and size == _GRID[1] else size
        axes = [_thinned(self._values(key, aperture.across), first) for key in keys]
        ranks: dict[tuple[float, ...], tuple[float, float]] = {}
        while grid := [values for values in product(*axes) if values not in ranks]:
            for values in grid:
                amplitude = aperture.spread(lambda count: taper(count, *values))  # noqa: B023
                scores = run.evaluate(aperture.point(amplitude)[None])
                violation = 0.0 if scores.feasible[0] else float(scores.violations.sum()) or np.inf
                ranks[values] = violation, float(scores.objectives[0, 0])
            best = min(product(*axes), key=ranks.__getitem__)
            settings = (f"{key}={value:.5g}" for key, value in zip(keys, best, strict=True))
            yield ranks[best], ", ".join([name, *settings])
            axes = [_around(axis, value, size) for axis, value in zip(axes, best, strict=True)]

    def _values(self, key: str, across: int) -> _Axis:
        if (given := getattr(self, key)) is not None:
            return [given]
        ranges: dict[str, _Axis] = {
            "sidelobe_db": [-125.0, -5.0],
            "beta": [0.0, 18.0],
            "nbar": [2, 12],
            "flat": [0, across],
            "shelf": [2, max(across // 2, 2)],
            "shelf_after": [0, across // 2],
        }
        return ranges[key]


def _thinned(ends: _Axis, size: int) -> _Axis:
    """Up to `size` values from the first to the last, of their type."""
    values = np.linspace(ends[0], ends[-1], size)
    return list(np.unique(np.rint(values).astype(int) if type(ends[0]) is int else values).tolist())


def _around(axis: _Axis, best: float, size: int) -> _Axis:
    """A finer axis between the neighbours of the best value."""
    at = int(np.searchsorted(axis, best))
    ends = axis[max(at - 1, 0) : at + 2]
    if ends[-1] - ends[0] < _FINEST:
        return axis[at : at + 1]
    if type(best) is int and len(axis) <= _GRID[2] and axis[-1] - axis[0] < len(axis):
        return axis  # already complete, and the best may move as the other parameters do
    return _thinned(ends, size)


@hookimpl
def workbench_optimizers() -> list[type[Optimizer]]:
    return [Window]
