"""Ways to a batch's field on the grid of two axes, and the choice among them."""

import numpy as np

from workbench.radiation.arrays import Arrays
from workbench.radiation.fast.grid import Axis
from workbench.radiation.fast.samplers import BLOCK, NUFFT, MatrixProduct, Sampler
from workbench.radiation.fast.structure import Structure, centred, cosine_and_sine
from workbench.radiation.types import Floats, Ints

_NUFFT_FROM = 2000  # multiplications per sample, beyond which a NUFFT is faster


def over_plane(structure: Structure, along_u: Axis, along_v: Axis) -> Sampler:
    """The cheapest sampler for a planar array. It gives (n, parts, Ku·Kv) or (n, parts, Ku, Kv)."""
    samples = along_u.count * along_v.count
    costs = {"elements": 2.0 * len(structure) * structure.parts, "NUFFT": _NUFFT_FROM}
    if not structure.traits.moving:
        costs["lattice"] = LatticeProduct.cost(structure, along_u)
        if len(structure.leaders) * samples <= BLOCK:
            parts = structure.parts * (1 + structure.traits.phased)
            costs["matrix"] = len(structure.leaders) * parts
    match min(costs, key=costs.__getitem__):
        case "matrix":
            psi_u, psi_v = np.meshgrid(along_u.psi(), along_v.psi(), indexing="ij")
            return MatrixProduct(structure, psi_u.ravel(), psi_v.ravel())
        case "lattice":
            return LatticeProduct(structure, along_u, along_v)
        case "elements":
            return ElementProduct(structure, along_u, along_v)
    return NUFFT(structure, along_u, along_v)


class LatticeProduct(Sampler):
    """Elements in rows and columns: one matrix product along each axis.

    An array that is its own mirror image in both axes needs a quarter of them, and only cosines.
    """

    path = "separable product"

    @staticmethod
    def cost(structure: Structure, along_u: Axis) -> float:
        """Multiplications per sample."""
        elements, folded = _quarter(structure)
        rows, columns = (len(_lines(p[elements])[0]) for p in (structure.x, structure.y))
        return rows * (1 if folded else 2) * (structure.parts + columns / along_u.count)

    def __init__(self, structure: Structure, along_u: Axis, along_v: Axis) -> None:
        self._structure = structure
        self._elements, self._folded = _quarter(structure)
        (x, self._rows), (y, self._columns) = (
            _lines(p[self._elements]) for p in (structure.x, structure.y)
        )
        self._shape = (len(x), len(y))
        down, across = _phasors(x, along_u), _phasors(y, along_v)
        if self._folded:
            self._left = np.ascontiguousarray((down[:, 0] * _images(x)).T)
            self._right = across[:, 0] * _images(y)
        else:
            self._left = _rotation(down[None], structure.parts)[0]
            self._right = np.concatenate([across[:, 0], across[:, 1]], axis=1)
            if structure.traits.phased:
                turned = np.concatenate([-across[:, 1], across[:, 0]], axis=1)
                self._right = np.concatenate([self._right, turned])

    def __call__(self, arrays: Arrays) -> Floats:
        weights = self._structure.weights(arrays, self._elements)
        count, parts, _ = weights.shape
        rows, columns = self._shape
        table = np.zeros((count, rows, parts, columns))
        table[:, self._rows, :, self._columns] = weights.transpose(2, 0, 1)
        summed = table.reshape(count * rows, -1) @ self._right
        field = self._left @ summed.reshape(count, self._left.shape[1], -1)
        return field.reshape(count, self._structure.parts, -1)


class ElementProduct(Sampler):
    """Any positions: each element's phase along u times its phase along v, summed as a product."""

    path = "element product"

    def __init__(self, structure: Structure, along_u: Axis, along_v: Axis) -> None:
        self._structure, self._along_u, self._along_v = structure, along_u, along_v
        self.numbers = 6 * len(structure) * (along_u.count + along_v.count)

    def __call__(self, arrays: Arrays) -> Floats:
        count, elements = arrays.count, len(self._structure)
        x, y = centred(arrays.x)[:, :, None], centred(arrays.y)[:, :, None]
        down = cosine_and_sine(x * self._along_u.psi()).swapaxes(1, 2)
        turns = y * self._along_v.psi() + arrays.phase_deg[:, :, None] / 360.0
        across = np.empty((count, elements, 2, self._along_v.count))
        np.multiply(
            cosine_and_sine(turns).swapaxes(1, 2), arrays.amplitude[..., None, None], across
        )
        field = _rotation(down, self._structure.parts) @ across.reshape(count, 2 * elements, -1)
        return field.reshape(count, self._structure.parts, -1)


def _quarter(structure: Structure) -> tuple[Ints, bool]:
    """The elements to sum, and whether they stand for their images in both axes."""
    folded = structure.parts == 1 and structure.symmetric(1, -1)
    kept = (np.minimum(structure.x, structure.y) > -1e-9) | (not folded)
    return np.flatnonzero(kept), folded


def _lines(positions: Floats) -> tuple[Floats, Ints]:
    """The distinct positions, and each element's among them."""
    _, first, index = np.unique(positions.round(11), return_index=True, return_inverse=True)
    return positions[first], index


def _images(positions: Floats) -> Floats:
    return np.where(positions > 1e-9, 2.0, 1.0)[:, None]


def _phasors(positions: Floats, axis: Axis) -> Floats:
    return cosine_and_sine(np.outer(positions, axis.psi()))


def _rotation(phasors: Floats, parts: int) -> Floats:
    """(n, m, 2, K) phasors as the real (n, parts·K, 2m) matrices that multiply by them."""
    count, terms, _, samples = phasors.shape
    matrix = np.empty((count, terms, 2, parts, samples))
    matrix[:, :, 0] = phasors[:, :, :parts]
    matrix[:, :, 1, 0] = -phasors[:, :, 1]
    matrix[:, :, 1, 1:] = phasors[:, :, : parts - 1]
    return matrix.reshape(count, 2 * terms, -1).swapaxes(1, 2)
