"""Where a design file's elements are, in wavelengths."""

import re
from dataclasses import dataclass

import numpy as np

from workbench.errors import InputError
from workbench.formats.design_files.columns import AXES
from workbench.formats.design_files.quantities import Quantities
from workbench.formats.read_options import ReadOptions
from workbench.formats.tables.headings import LENGTHS, WAVELENGTHS, unit_named, words_of
from workbench.formats.tables.sources import MICROPHONE
from workbench.formats.tables.table import Table
from workbench.radiation import units
from workbench.radiation.types import Floats

SOUND_IN_AIR_M_S = 343.0
SAME_PLACE = 1e-9  # wavelengths
_HIGHEST_SOUND_HZ = 1e6
_FLAT = 1e-6  # wavelengths of height: far too little to move any level
_SMALLEST_APERTURE = 0.01  # wavelengths; below it the unit or the wave speed is surely wrong
_WIDEST_LIKELY_PITCH = 100.0  # wavelengths; above it a bare file is hardly in metres

_UNIT = re.compile(r"(?:\bunits?\b\W*|\b(?:position|dimension|coordinate|length)s?\W+in )(\w+)")
_FREQUENCY = re.compile(
    r"(?:design |operating |cent(?:re|er) )?(?:frequency|freq|fc|f0)[\W_]*(?P<before>[kmgt]?hz)?"
    r"[^\w-]*(?P<number>\d+(?:[.,]\d*)?(?:e[-+]?\d+)?)\s*(?P<after>[kmgt]?hz)?\W*"
)
_WAVE_SPEED = re.compile(r"wave[ _]speed\W+(\d+(?:\.\d*)?(?:e[-+]?\d+)?)\s*(m/s)?\W*")


@dataclass(frozen=True)
class Wave:
    """The frequency and the speed that turn metres into wavelengths, as far as they are known."""

    frequency_hz: float | None = None
    speed_m_s: float | None = None

    @property
    def length_m(self) -> float | None:
        """The wavelength."""
        if self.frequency_hz is None:
            return None
        return units.wavelength_m(self.frequency_hz, self.speed_m_s)


def find_wave(table: Table, options: ReadOptions, default: Wave, notes: list[str]) -> Wave:
    """The wave that the options give, or else the problem, or else the file."""
    stated = _stated_wave(table)
    given_hz = None if options.frequency is None else units.frequency_hz(options.frequency)
    frequency_hz = given_hz or default.frequency_hz or stated.frequency_hz
    if frequency_hz and stated.frequency_hz and abs(frequency_hz / stated.frequency_hz - 1) > 1e-9:
        notes.append(
            f"The file states {hertz(stated.frequency_hz)}; it is read at {hertz(frequency_hz)}."
        )
    speed_m_s = options.wave_speed or default.speed_m_s or stated.speed_m_s
    audible = frequency_hz is not None and frequency_hz < _HIGHEST_SOUND_HZ
    if speed_m_s is None and table.row_word == MICROPHONE:
        speed_m_s = SOUND_IN_AIR_M_S if audible else None
        taken = f"sound in air, at {SOUND_IN_AIR_M_S:g} m/s" if audible else "light"
        notes.append(f"The wave is taken as {taken} (see --wave-speed).")
    return Wave(frequency_hz, speed_m_s)


def hertz(frequency_hz: float) -> str:
    """A frequency as people write it."""
    sizes = (("GHz", 1e9), ("MHz", 1e6), ("kHz", 1e3))
    name, size = next((pair for pair in sizes if frequency_hz >= pair[1]), ("Hz", 1.0))
    return f"{frequency_hz / size:.10g} {name}"


def read_positions(source: Quantities, options: ReadOptions, wave: Wave) -> tuple[Floats, Floats]:
    """x and y in wavelengths. Heights that differ are refused."""
    table = source.table
    read = {axis: source.read(axis) for axis in AXES if source.has(axis)}
    stated = {unit for _, unit, _ in read.values() if unit}
    given = None if options.unit is None else _length_unit(options.unit, table, "--unit")
    if given and stated - {given}:
        raise InputError(
            f"{table.name} states its positions in {', '.join(sorted(stated))}, and --unit says "
            f"{given}: leave out --unit, or correct the file."
        )
    common = given or (min(stated) if len(stated) == 1 else _stated_unit(table))
    assumed = common is None and not all(unit for _, unit, _ in read.values())
    if assumed:
        common = _assumed_unit(source, options)
    lengths = {
        axis: values * _scale(_length_unit(unit or str(common), table, axis), wave, table)
        for axis, (values, unit, _) in read.items()
    }
    if "z" in lengths and np.ptp(lengths["z"]) > _FLAT:
        heights, _, column = read["z"]
        index = int(np.argmax(abs(lengths["z"] - lengths["z"][0]) > _FLAT / 2))
        raise InputError(
            f"{table.where(index)}: the height z is {heights[index]:g}, and {heights[0]:g} at the "
            "first element. Only arrays in one x-y plane can be measured: make z constant, or "
            f"project the array onto that plane with {source.found.flag(column, 'skip')}."
        )
    x, y = (lengths.get(axis, np.zeros(len(table.row_numbers))) for axis in "xy")
    if common != WAVELENGTHS and WAVELENGTHS not in stated:
        _check_scale(table, float(np.hypot(np.ptp(x), np.ptp(y))), len(x), assumed)
    return x, y


def check_apart(table: Table, x: Floats, y: Floats) -> None:
    """Refuse two elements in one place, by their rows."""
    seen: dict[complex, int] = {}
    for index, place in enumerate(np.round(x + 1j * y, 9).tolist()):
        if (first := seen.setdefault(place, index)) != index:
            raise InputError(
                f"{table.where(index)}: this element is in the same place as the one at "
                f"{table.row_word} {table.row_numbers[first]}. Move or remove one of them."
            )


def _stated_wave(table: Table) -> Wave:
    frequency_hz = speed_m_s = None
    for line in (line.lower().strip() for line in table.preamble):
        if found := _FREQUENCY.fullmatch(line):
            unit = found["before"] or found["after"]
            number = float(found["number"].replace(",", "."))
            # A bare 28 is hardly in hertz, and a bare 2.8e10 in nothing else.
            if number > 0 and (unit or number >= _HIGHEST_SOUND_HZ):
                frequency_hz = number * units.HERTZ[unit or "hz"]
        elif found := _WAVE_SPEED.fullmatch(line):
            speed_m_s = float(found[1])
    return Wave(frequency_hz, speed_m_s)


def _stated_unit(table: Table) -> str | None:
    for line in (line.lower().strip() for line in table.preamble):
        if (found := _UNIT.search(line)) and unit_named(found[1]) in LENGTHS:
            return unit_named(found[1])
        if declared := re.fullmatch(r"units?\s*[:=]\s*(\w+)", line):
            return declared[1] if unit_named(declared[1]) is None else None
    return None


def _assumed_unit(source: Quantities, options: ReadOptions) -> str:
    table = source.table
    if source.found.is_own:
        if options.frequency is not None:
            source.notes.append(
                "The header x,y,amplitude,phase_deg means wavelengths (see --unit)."
            )
        return WAVELENGTHS
    physical = options.frequency is not None or _stated_wave(table).frequency_hz is not None
    compass = any({"east", "easting"} & set(words_of(heading)) for heading in table.headings)
    if compass or (physical and not any(table.headings)):
        source.notes.append("The positions are taken as metres, as in OSKAR (see --unit).")
        return "m"
    if physical:
        raise InputError(
            f"{table.name}: the positions state no unit, and with a frequency they may be "
            "physical or not. Give --unit m, --unit mm or --unit wavelengths, or write the unit "
            "in the header, as in 'x [mm]'."
        )
    source.notes.append("The positions state no unit and are taken as wavelengths (see --unit).")
    return WAVELENGTHS


def _length_unit(word: str, table: Table, whose: str) -> str:
    unit = unit_named(word.strip())
    if unit not in LENGTHS:
        raise InputError(
            f"{table.name}: '{word}' ({whose}) is not a known unit of length. Use wavelengths, "
            "km, m, cm, mm, um, in or mil, in the header or as in --columns x_mm,y_mm."
        )
    return str(unit)


def _scale(unit: str, wave: Wave, table: Table) -> float:
    if unit == WAVELENGTHS:
        return 1.0
    if wave.length_m is None:
        example = "4kHz" if table.row_word == MICROPHONE else "28GHz"
        raise InputError(
            f"{table.name} has its positions in {unit}: give the frequency, as in "
            f"--frequency {example} (and --wave-speed in m/s, for sound)."
        )
    return units.METRES[unit] / wave.length_m


def _check_scale(table: Table, aperture: float, count: int, assumed: bool) -> None:
    if 0 < aperture < _SMALLEST_APERTURE:
        raise InputError(
            f"{table.name}: the whole array is {aperture:.2g} wavelengths across. Check "
            "--frequency (a bare number is in hertz) and --unit, and for sound give "
            "--wave-speed 343."
        )
    if assumed and aperture > _WIDEST_LIKELY_PITCH * count:
        raise InputError(
            f"{table.name} states no unit, and in metres its {count} elements would span "
            f"{aperture:,.0f} wavelengths. Give --unit mm, --unit wavelengths or --unit m."
        )
