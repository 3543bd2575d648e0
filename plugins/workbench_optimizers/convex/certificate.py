"""Turns a solver's multipliers into a proof, without trusting that they are optimal or exact.

For any multipliers μ, the sum g·z of μ times the rows is at most the sum of |μ| times the rows'
limits. So if g·z is at least some value for all the weights that the hardware allows, the limits
cannot all be low. That least value is computed here, and rounding is charged against it.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from workbench import Floats
from workbench_optimizers.convex.exchange import Evidence, Solution
from workbench_optimizers.convex.limits import Limit, linear
from workbench_optimizers.convex.weights import Amplitudes, Weights

_HEADROOM = 2.0  # the certificate speaks of designs within this factor of the round's levels


@dataclass(frozen=True)
class Certificate:
    """For every design whose levels are below `valid_to`, Σ mass × level ≥ `least`."""

    limits: tuple[Limit, ...]
    masses: Floats
    least: float
    valid_to: Floats

    def lowest_level(self, *, tolerant: bool) -> float:
        """A level below which the first limit cannot go while the others hold; 0 if none."""
        allowed = self._allowed(tolerant)[1:]
        if (allowed > self.valid_to[1:]).any() or not self.masses[0] > 0:
            return 0.0
        level = (self.least - self.masses[1:] @ allowed) / self.masses[0]
        return float(np.clip(level, 0.0, self.valid_to[0]))

    @property
    def refutes(self) -> bool:
        """Whether the limits cannot all hold, even within their tolerances."""
        allowed = self._allowed(tolerant=True)
        return bool((allowed <= self.valid_to).all() and self.masses @ allowed < self.least)

    def _allowed(self, tolerant: bool) -> Floats:
        return np.array([each.level * linear(each.tolerance_db * tolerant) for each in self.limits])


def certify(solution: Solution) -> Certificate:
    """Check a round's multipliers against its rows."""
    weights, evidence = solution.weights, solution.evidence
    if isinstance(weights, Amplitudes):
        valid_to = np.full(len(evidence), np.inf)
        least, weight_sum = _least_on_box(weights, _pull(evidence)), 1.0
    else:
        valid_to = _HEADROOM * np.array([max(each.level, 1e-10) for each in evidence])
        evidence, least, weight_sum = _least_if_free(weights, evidence, valid_to)
    masses = np.array([np.linalg.norm(each.multipliers, axis=1).sum() for each in evidence])
    rounding = weights.row_error * weight_sum * (masses @ [each.gain for each in evidence])
    return Certificate(tuple(each.limit for each in evidence), masses, least - rounding, valid_to)


def _pull(evidence: Sequence[Evidence]) -> Floats:
    """(n,) g."""
    return np.asarray(sum(np.tensordot(each.multipliers, each.rows, 2) for each in evidence))


def _least_on_box(weights: Amplitudes, pull: Floats) -> float:
    """The least of g·w / Σw over a box: raise the values in order of their own ratios.

    The solver's residual needs no allowance, since its multipliers for the box are not used.
    """
    count, field = len(weights.lower), weights.beam_row
    order = np.argsort(pull[:count] / field[:count])
    span = (weights.upper - weights.lower)[order]
    tops, sums = (
        row[:count] @ weights.lower + row[count:].sum() + np.cumsum([0.0, *(row[order] * span)])
        for row in (pull, field)
    )
    if weights.least_sum:
        corners = np.append(sums[sums >= weights.least_sum], weights.least_sum)
        tops, sums = np.interp(corners, sums, tops), corners
    return float((tops[sums > 0] / sums[sums > 0]).min())


def _least_if_free(
    weights: Weights, evidence: Sequence[Evidence], valid_to: Floats
) -> tuple[tuple[Evidence, ...], float, float]:
    """Corrected multipliers, the least of g·z, and the most that Σ|w| can be.

    With free weights g must be a multiple of the beam's row. Least squares makes it so but for a
    residual, whose effect is bounded because the limits bound z, by their least singular value.
    """
    beam_row = weights.beam_row
    scaled = [
        each.rows.reshape(-1, weights.size) / level
        for each, level in zip(evidence, valid_to, strict=True)
    ]
    stack = np.concatenate([*scaled, beam_row[None]])

    def parts(pull: Floats) -> tuple[float, Floats]:
        multiple = float(pull @ beam_row / (beam_row @ beam_row))
        return multiple, pull - multiple * beam_row

    change, _, _, singular = np.linalg.lstsq(stack.T, -parts(_pull(evidence))[1], rcond=None)
    if len(singular) < weights.size or singular[-1] < 1e-13 * singular[0]:
        return tuple(evidence), -np.inf, 0.0
    changes = np.split(change, np.cumsum([len(rows) for rows in scaled]))
    corrected = tuple(
        replace(each, multipliers=each.multipliers + more.reshape(each.multipliers.shape) / level)
        for each, more, level in zip(evidence, changes, valid_to, strict=False)
    )
    multiple, residual = parts(_pull(corrected))
    largest_z = np.sqrt(len(stack)) / singular[-1]
    weight_sum = float(np.linalg.norm(abs(weights.matrix).sum(axis=0)) * largest_z)
    return corrected, multiple - float(np.linalg.norm(residual) * largest_z), weight_sum
