"""From samples in any order and either convention of θ to one grid over the sphere."""

import numpy as np

from workbench.errors import InputError
from workbench.formats.element_files.samples import AGREEMENT, Samples
from workbench.radiation.elements import TableElement
from workbench.radiation.types import Floats, Ints

_SAME_DEG = 2e-3  # radians to five digits are this far from a round angle
_WIDEST_STEP_DEG = 90.0
_LARGEST_GRID = 10**7


def on_sphere(samples: Samples) -> TableElement:
    """The samples on a grid with θ from 0° to 180° and φ from 0° to 360°."""
    name = samples.table.name
    # Past a pole, θ goes on at the opposite azimuth.
    theta = (samples.theta_deg + 180.0) % 360.0 - 180.0
    phi = (samples.phi_deg + 180.0 * (theta < 0) + _SAME_DEG) % 360.0 - _SAME_DEG
    thetas, row = _axis(abs(theta))
    at_pole = np.isin(thetas, (0.0, 180.0))
    if thetas[0] > 0 or thetas[-1] < 90:
        raise InputError(
            f"{name}: θ covers {thetas[0]:g}° to {thetas[-1]:g}° from broadside. Export it from "
            "0° to at least 90°, and head radians as 'Theta [rad]'."
        )
    off_pole = ~at_pole[row]
    phis, column = _axis(np.where(off_pole, phi, phi[np.argmax(off_pole)]))
    _check_turn(name, phis)
    if len(thetas) * len(phis) > _LARGEST_GRID:
        raise InputError(f"{name}: its directions form no grid. Export even steps in θ and φ.")
    power = np.full((len(thetas), len(phis)), np.nan)
    power.flat[_cells(samples, row * len(phis) + column)] = samples.power
    power[at_pole] = np.nanmax(power[at_pole], axis=1, keepdims=True)
    if np.isnan(power).any():
        gap = np.argwhere(np.isnan(power))[0]
        raise InputError(
            f"{name} has no row for θ = {thetas[gap[0]]:g}°, φ = {phis[gap[1]]:g}°: give every θ "
            "at every φ."
        )
    try:
        return TableElement(thetas, phis, power)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _axis(angles_deg: Floats) -> tuple[Floats, Ints]:
    """The distinct angles in ascending order, and each sample's place among them."""
    whole = np.round(angles_deg) + 0.0
    snapped = np.where(abs(angles_deg - whole) < _SAME_DEG, whole, angles_deg)
    distinct, place = np.unique(snapped, return_inverse=True)
    is_new = np.diff(distinct, prepend=-np.inf) > _SAME_DEG
    return distinct[is_new], (np.cumsum(is_new) - 1)[place]


def _check_turn(name: str, phis: Floats) -> None:
    """Cuts must go all the way round: a symmetry that the table does not state is not assumed."""
    steps = np.diff(phis, append=phis[0] + 360.0)
    widest = int(np.argmax(steps))
    if steps[widest] > _WIDEST_STEP_DEG + _SAME_DEG and np.ptp(steps) > _SAME_DEG:
        raise InputError(
            f"{name} has nothing between φ = {phis[widest]:g}° and "
            f"{phis[widest] + steps[widest]:g}°. Export a whole turn of φ, or half a turn with θ "
            "from -180° to 180°; a single φ stands for rotational symmetry."
        )


def _cells(samples: Samples, cells: Ints) -> Ints:
    """Each sample's cell of the grid, once the samples that share one are seen to agree."""
    _, first, shared = np.unique(cells, return_index=True, return_inverse=True)
    differs = abs(samples.power - samples.power[first[shared]]) > AGREEMENT * samples.power.max()
    if differs.any():
        index, table = int(np.argmax(differs)), samples.table
        earlier = table.row_numbers[samples.rows[first[shared[index]]]]
        raise InputError(
            f"{table.where(int(samples.rows[index]))}: θ = {samples.theta_deg[index]:g}°, "
            f"φ = {samples.phi_deg[index]:g}° is the direction of {table.row_word} {earlier}, "
            "with another gain. Export one pattern, with no other variable swept."
        )
    return cells
