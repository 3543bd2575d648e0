"""The largest arrays that are measured. Beyond them the work is refused before it starts."""

from workbench.errors import InputError

MAX_ELEMENTS = 1_000_000
MAX_LINE_WAVELENGTHS = 500_000.0
MAX_PLANAR_SIDE_WAVELENGTHS = 20_000.0
MAX_PLANAR_SQUARE_WAVELENGTHS = 2_000_000.0


def check_size(
    elements: int, extent_x: float = 0.0, extent_y: float = 0.0, reach: float = 1.0
) -> None:
    """Refuse an array that is too large. Extents are in wavelengths; a line has no `extent_y`.

    `reach` is the radius of the judged region, which multiplies the number of lobes as the
    extents do.
    """
    if elements > MAX_ELEMENTS:
        raise InputError(
            f"The array has {elements:,} elements and the limit is {MAX_ELEMENTS:,}: use fewer."
        )
    width, height = float(extent_x) * reach, float(extent_y) * reach
    if extent_y <= 1e-9:
        fits, limit = width <= MAX_LINE_WAVELENGTHS, f"{MAX_LINE_WAVELENGTHS:,.0f} for a line"
    else:
        fits = (
            max(width, height) <= MAX_PLANAR_SIDE_WAVELENGTHS
            and width * height <= MAX_PLANAR_SQUARE_WAVELENGTHS
        )
        limit = (
            f"{MAX_PLANAR_SIDE_WAVELENGTHS:,.0f} a side and "
            f"{MAX_PLANAR_SQUARE_WAVELENGTHS:,.0f} square wavelengths for a planar array"
        )
    if not fits:
        scan = f", which its scan range multiplies by {reach:.3g}" if reach > 1 else ""
        raise InputError(
            f"The array spans {extent_x:,.6g} by {extent_y:,.6g} wavelengths{scan}, and the limit "
            f"is {limit}: check the unit of length and the frequency, or take a part of the array."
        )
