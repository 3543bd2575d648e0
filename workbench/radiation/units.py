"""Frequencies and physical lengths, as people write them."""

import math
import re

from workbench.errors import InputError

SPEED_OF_LIGHT_M_S = 299_792_458.0
HERTZ = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9, "thz": 1e12}
METRES = {
    "km": 1e3, "m": 1.0, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "µm": 1e-6, "μm": 1e-6,
    "in": 0.0254, "mil": 2.54e-5,
}  # fmt: skip
WAVELENGTH_NAMES = ("λ", "lambda", "wl", "wavelength", "wavelengths")

_QUANTITY = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(\S*)\s*")


def frequency_hz(given: str | float) -> float:
    """`28GHz`, `2.4 ghz` or a number of hertz, in hertz."""
    number, unit = _split(str(given))
    if (unit or "hz") not in HERTZ or not 0 < number < math.inf:
        raise InputError(
            f"'{given}' is not a frequency: write a positive number with a decimal point and "
            "one of Hz, kHz, MHz, GHz or THz, as in 28GHz."
        )
    return number * HERTZ[unit or "hz"]


def wavelength_m(frequency: str | float, wave_speed_m_s: float | None = None) -> float:
    """The wavelength at a frequency; the wave is light unless a speed is given."""
    speed = SPEED_OF_LIGHT_M_S if wave_speed_m_s is None else wave_speed_m_s
    if not 0 < speed < math.inf:
        raise InputError(f"The wave speed is {speed}: give it in m/s, as in 343 for sound in air.")
    return speed / frequency_hz(frequency)


def in_wavelengths(given: str | float, wavelength: float | None) -> float:
    """A length such as `5.35 mm`, or a bare number of wavelengths. `wavelength` is in metres."""
    number, unit = _split(str(given))
    if not math.isfinite(number) or (unit and unit not in (*METRES, *WAVELENGTH_NAMES)):
        raise InputError(
            f"'{given}' is not a length: write a number of wavelengths, or a number with a "
            "decimal point and one of m, cm, mm, um, in or mil."
        )
    if unit not in METRES:
        return number
    if wavelength is None:
        raise InputError(f"'{given}' is a physical length: give the frequency too, as in 28GHz.")
    return number * METRES[unit] / wavelength


def _split(text: str) -> tuple[float, str]:
    match = _QUANTITY.fullmatch(text.replace("−", "-"))
    return (float(match[1]), match[2].lower()) if match else (math.nan, "")
