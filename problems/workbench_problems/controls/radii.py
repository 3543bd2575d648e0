"""Moving concentric rings in and out."""

import numpy as np

from workbench import Actuator, Arrays, Beam, Block, Control, Floats, InputError, Ints, Layout
from workbench_problems.controls import LENGTH_TOLERANCE
from workbench_problems.controls.groups import group_means
from workbench_problems.controls.position import LEAST_GAP, Gap


class Radii(Control):
    """The inner rings move. `min_gap` holds between rings, and between neighbours on a ring."""

    kind = "radii"
    min_gap: Gap = 0.0

    def actuator(self, layout: Layout, beam: Beam) -> Actuator:
        if layout.ring is None:
            raise InputError("this control needs a geometry with rings. For a line, use position.")
        return RingRadii(layout, layout.ring, max(self.min_gap, LEAST_GAP))


class RingRadii(Actuator):
    """Sorted variables share out the radial slack, as they do along a line."""

    def __init__(self, layout: Layout, ring: Ints, gap: float) -> None:
        places = layout.x + 1j * layout.y
        self._ring, self._gap, self._outward = ring, gap, np.exp(1j * np.angle(places))
        self._radii = group_means(abs(places), ring)
        self._moving = np.flatnonzero(self._radii > 0)[:-1]
        counts = np.bincount(ring)
        # The least radius at which neighbours on a ring are a gap apart.
        self._crowded = np.where(counts > 1, gap / (2 * np.sin(np.pi / counts)), 0.0)
        self._steps = gap * np.arange(len(counts))
        least = np.maximum.accumulate(self._crowded - self._steps)
        self._least = np.maximum(least, 0.0)[self._moving]
        self._slack = self._radii[-1] - self._steps[-1]
        if not len(self._moving):
            raise InputError("the outer ring stays, so there is none to move. Add a ring.")
        if self._slack < max(least[-1], 0.0) - LENGTH_TOLERANCE:
            raise InputError(
                f"gaps of min_gap = {gap:g}, between rings and along each, do not fit inside the "
                f"outer radius of {self._radii[-1]:.4g}. Lower min_gap, or enlarge the array."
            )
        self._span = max(self._slack - self._least[0], 1e-12)
        self.extent = (2 * float(self._radii[-1]),) * 2
        self.blocks = (
            Block(
                name="radii",
                role="position",
                nominal=np.clip(self._values(self._radii), 0.0, 1.0),
                lower=0.0,
                upper=1.0,
                ordered=True,
                min_gap=gap,
            ),
        )

    def decode(self, values: Floats, arrays: Arrays) -> None:
        radii = np.tile(self._radii, (len(values), 1))
        lifted = np.maximum(self._least[0] + np.sort(values, axis=1) * self._span, self._least)
        radii[:, self._moving] = lifted + self._steps[self._moving]
        each = radii.take(self._ring, axis=1)
        arrays.x, arrays.y = each * self._outward.real, each * self._outward.imag

    def encode(self, arrays: Arrays) -> Floats:
        return self._values(self._radii_of(arrays))

    def position_slopes(self, values: Floats) -> tuple[Floats, Floats]:
        order = np.argsort(values, kind="stable")
        free = self._least[0] + values[order] * self._span >= self._least
        slopes = np.zeros((len(self._radii), len(values)))
        slopes[self._moving, order] = free * self._span
        each = slopes[self._ring] * self._outward[:, None]
        return each.real, each.imag

    def breaches(self, arrays: Arrays) -> list[str]:
        radii, found = self._radii_of(arrays), []
        if min(np.diff(radii).min() - self._gap, (radii - self._crowded).min()) < -LENGTH_TOLERANCE:
            found.append(f"min_gap: rings, or neighbours on a ring, are closer than {self._gap:g}")
        if abs(radii[-1] - self._radii[-1]) > LENGTH_TOLERANCE:
            found.append(
                f"aperture: the outer radius is {radii[-1]:.10g}, not {self._radii[-1]:.10g}"
            )
        return found

    def _radii_of(self, arrays: Arrays) -> Floats:
        return group_means(np.hypot(arrays.x[0], arrays.y[0]), self._ring)

    def _values(self, radii: Floats) -> Floats:
        return np.asarray(((radii - self._steps)[self._moving] - self._least[0]) / self._span)
