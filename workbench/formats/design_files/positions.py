"""Where a design file's elements are, in wavelengths."""

import re

import numpy as np

from workbench.errors import InputError
from workbench.formats.design_files.quantities import Quantities
from workbench.formats.design_files.wave import Wave, stated_wave
from workbench.formats.read_options import ReadOptions
from workbench.formats.tables.headings import AXES, LENGTHS, WAVELENGTHS, unit_named, words_of
from workbench.formats.tables.sources import MICROPHONE
from workbench.formats.tables.table import Table
from workbench.radiation import units
from workbench.radiation.types import Floats

SAME_PLACE = 1e-9  # wavelengths
_FLAT = 1e-6  # wavelengths of height: far too little to move any level
_SMALLEST_APERTURE = 0.01  # wavelengths; below it the unit or the wave speed is surely wrong
_USUAL_PITCH = (0.2, 3.0)  # wavelengths between neighbours
_POSSIBLE_PITCH = (0.05, 10.0)
_WIDEST_STATION_PITCH = 300.0  # an interferometer's stations, which OSKAR lists too

_UNIT = re.compile(r"(?:\bunits?\b\W*|\b(?:position|dimension|coordinate|length)s?\W+in )(\w+)")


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
    if common is None and not all(unit for _, unit, _ in read.values()):
        plane = [values for axis, (values, _, _) in read.items() if axis != "z"]
        common = _assumed_unit(source, options, wave, plane)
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
        _check_scale(table, float(np.hypot(np.ptp(x), np.ptp(y))))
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


def _stated_unit(table: Table) -> str | None:
    for line in (line.lower().strip() for line in table.preamble):
        if (found := _UNIT.search(line)) and unit_named(found[1]) in LENGTHS:
            return unit_named(found[1])
        if declared := re.fullmatch(r"units?\s*[:=]\s*(\w+)", line):
            return declared[1] if unit_named(declared[1]) is None else None
    return None


def _pitch(axes: list[Floats]) -> float:
    """The usual distance between neighbours, in the file's own unit; 0 for a single place."""
    from scipy.spatial import KDTree

    places = np.unique(np.column_stack(axes), axis=0) if axes else np.empty((0, 1))
    if len(places) < 2:
        return 0.0
    return float(np.median(KDTree(places).query(places, k=[2])[0]))


def _assumed_unit(source: Quantities, options: ReadOptions, wave: Wave, plane: list[Floats]) -> str:
    """Wavelengths; with a frequency, metres, unless the spacing makes another unit likely."""
    table = source.table
    compass = any({"east", "easting"} & set(words_of(heading)) for heading in table.headings)
    physical = options.frequency is not None or stated_wave(table).frequency_hz is not None
    if compass:
        source.notes.append("East and north are taken as metres (see --unit).")
        return "m"
    if not physical or wave.length_m is None or not (pitch := _pitch(plane)):
        if not source.found.is_own:
            source.notes.append("The positions state no unit: taken as wavelengths (see --unit).")
        return WAVELENGTHS
    pitches = {unit: pitch * _scale(unit, wave, table) for unit in ("m", "mm", WAVELENGTHS)}
    usual = [unit for unit, each in pitches.items() if _USUAL_PITCH[0] <= each <= _USUAL_PITCH[1]]
    rivals = set(usual) - {"m"}
    possible = _POSSIBLE_PITCH[0] <= pitches["m"] <= _POSSIBLE_PITCH[1]
    if source.found.is_own:
        if pitch >= _USUAL_PITCH[0] or not possible:
            source.notes.append(
                "The header x,y,amplitude,phase_deg means wavelengths (see --unit)."
            )
            return WAVELENGTHS
    elif not any(table.headings):  # OSKAR's layout, which is in metres by definition
        if possible or (not rivals and pitches["m"] <= _WIDEST_STATION_PITCH):
            source.notes.append("The positions are taken as metres, as in OSKAR (see --unit).")
            return "m"
    elif possible and not rivals:
        source.notes.append("The positions state no unit: only metres fit (see --unit).")
        return "m"
    readings = ", ".join(f"{each:.3g} with --unit {unit}" for unit, each in pitches.items())
    raise InputError(
        f"{table.name}: the positions state no unit. The spacing in wavelengths would be "
        f"{readings}. Say which, or write the unit in the header, as in 'x [mm]'."
    )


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


def _check_scale(table: Table, aperture: float) -> None:
    if 0 < aperture < _SMALLEST_APERTURE:
        raise InputError(
            f"{table.name}: the whole array is {aperture:.2g} wavelengths across. Check "
            "--frequency (a bare number is in hertz) and --unit, and for sound give "
            "--wave-speed 343."
        )
