"""The quality of a front: hypervolume and IGD+, on one scale for all of a problem's runs."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from workbench.model.result import Result
from workbench.radiation.types import Floats

_MARGIN = 0.1  # of each objective's range, so that a front's end points add volume too
_MOST_REFERENCE_POINTS = 500


@dataclass(frozen=True, eq=False)
class FrontScale:
    """What a problem's fronts are measured against. Every objective is minimised."""

    ideal: Floats
    nadir: Floats
    reference_front: Floats
    """(n, m) the best of all that is known or was found."""

    @property
    def reference_point(self) -> Floats:
        """The corner that bounds the hypervolume, in the objectives' own units."""
        return self.nadir + _MARGIN * (self.nadir - self.ideal)

    def hypervolume(self, front: Floats) -> float:
        """The dominated volume, as a share of the box from the ideal to the reference point."""
        import moocore

        corner = np.full(len(self.ideal), 1 + _MARGIN)
        return float(moocore.hypervolume(self._unit(front), ref=corner) / corner.prod())

    def igd_plus(self, front: Floats) -> float:
        """The mean distance by which the front falls short of the reference front's points."""
        import moocore

        return float(moocore.igd_plus(self._unit(front), ref=self._unit(self.reference_front)))

    def _unit(self, front: Floats) -> Floats:
        return (front - self.ideal) / (self.nadir - self.ideal)


def front_of(result: Result) -> Floats:
    """(n, m) the objectives along a feasible result's front, which may be its one design."""
    assert result.best is not None
    return np.array([member.objectives for member in result.front or (result.best,)])


def front_scale(found: Sequence[Floats], known: Floats | None = None) -> FrontScale:
    """The scale of a known front, so that studies compare; without one, that of those found."""
    import moocore

    pooled = np.concatenate([*found, *([] if known is None else [known])])
    spanning = known if known is not None and np.ptp(known, axis=0).all() else pooled
    ideal, nadir = spanning.min(axis=0), spanning.max(axis=0)
    best = np.unique(pooled[moocore.is_nondominated(pooled)], axis=0)
    return FrontScale(ideal, np.where(nadir > ideal, nadir, ideal + 1.0), _thinned(best))


def _thinned(front: Floats) -> Floats:
    rows = np.linspace(0, len(front) - 1, min(len(front), _MOST_REFERENCE_POINTS))
    return np.asarray(front[rows.round().astype(int)])
