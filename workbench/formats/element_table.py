"""Element patterns from a field solver's table. The reader loads when it is first used."""

import os

from workbench.radiation.elements import TableElement
from workbench.radiation.units import frequency_hz


def read_element(
    path: str | os.PathLike[str], *, frequency: str | float | None = None
) -> TableElement:
    """The pattern in a table of θ, φ and gain, as HFSS and CST export it.

    The gain is linear power or in dB, and θ may run from −180° to 180°. `frequency` chooses
    among several, and must be one that the table holds.
    """
    from workbench.formats.element_files.samples import read_samples
    from workbench.formats.element_files.sphere import on_sphere

    return on_sphere(read_samples(path, None if frequency is None else frequency_hz(frequency)))
