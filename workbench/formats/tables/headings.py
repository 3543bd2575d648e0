"""What a column's heading says: the quantity that it holds, and the unit."""

import re
from typing import NamedTuple

from workbench.radiation.units import HERTZ, METRES, WAVELENGTH_NAMES

AXES = ("x", "y", "z")
WAVELENGTHS = "wavelengths"
LENGTHS = (WAVELENGTHS, *METRES)

_PREFIXES = {"": "m", "kilo": "km", "centi": "cm", "milli": "mm", "micro": "um"}
_UNITS = {
    **{unit: unit for unit in (*METRES, *HERTZ)},
    **{f"{p}met{e}": u for p, u in _PREFIXES.items() for e in ("re", "res", "er", "ers")},
    **dict.fromkeys(("µm", "μm", "micron", "microns"), "um"),
    **dict.fromkeys(("inch", "inches"), "in"),
    **dict.fromkeys((*WAVELENGTH_NAMES, "lambdas", "lam", "wvl"), WAVELENGTHS),
    **dict.fromkeys(("deg", "degs", "degree", "degrees", "°", "º"), "deg"),
    **dict.fromkeys(("rad", "rads", "radian", "radians"), "rad"),
    **dict.fromkeys(("db", "dbi", "dbm", "dbw", "dbv", "dbc", "dbfs"), "db"),
    **dict.fromkeys(("lin", "linear", "v", "volt", "volts"), "linear"),
    **dict.fromkeys(("w", "watt", "watts"), "w"),
    **{"mils": "mil", "mw": "mw", "%": "%", "percent": "%"},
}
_ROLES = {
    "x": "x xn xpos posx xcoord east easting",
    "y": "y yn ypos posy ycoord north northing",
    "z": "z zn zpos posz zcoord up height heights altitude elevation",
    "amplitude": "amplitude amplitudes amp amps ampl magnitude magnitudes mag abs a an gain taper "
    "weight weights weighting w wn excitation excitations current currents voltage coefficient "
    "coefficients complex",
    "attenuation": "attenuation attenuator atten att",
    "power": "power",
    "phase": "phase phases ph pha arg",
    "real": "real re",
    "imaginary": "imaginary imag im",
    "active": "active on enabled",
    "skip": "skip n no nr num number index idx id name label element elements elem port channel ch "
    "source antenna ant station mic microphone sensor serial row col column ring tile subarray "
    "note notes comment comments remark remarks unnamed",
}
ROLES = tuple(_ROLES)
_ROLE_OF = {word: role for role, words in _ROLES.items() for word in words.split()}
_PLACES = {"position", "positions", "pos", "coordinate", "coordinates", "coord", "coords"}
_FILLERS = {"of", "the", "normalized", "normalised", "norm", "relative", "rel", "value", "part",
            "shift", "setting", "location", "loc", "offset"}  # fmt: skip
_GENERAL = {"weight", "weights", "w", "excitation", "excitations", "current", "coefficient"}
_SPELLINGS = (
    (r"^([xyz])(mm|cm|wl)$|^(amp|amplitude|mag|phase)(db|deg|rad)$", r"\1\3 \2\4"),
    (r"∠ ?\w*", "phase "),
    (r"^\|?i_n\b|^level(?=\W+db)|^(?=db$)", "amplitude "),
)
_WORD = re.compile(r"[°%ºλ]|[^\W\d_λº]+|\d+")
_BRACKETED = re.compile(r"[(\[{]([^)\]}]*)[)\]}]")
_NO_UNIT = ("", "-", "1", "a.u.", "au", "norm", "normalized", "normalised", "rel", "relative")


class Heading(NamedTuple):
    """A column's meaning. `role` is None if unknown, and `unit` empty if none is stated."""

    role: str | None
    unit: str = ""


def unit_named(word: str) -> str | None:
    """The standard spelling of a unit; None if the word is not one."""
    return _UNITS.get(word.lower())


def is_unit(text: str) -> bool:
    """Whether a cell could belong to a row of units below the header."""
    bare = text.strip("()[] ").lower()
    return bare in _NO_UNIT or bare in _UNITS


def words_of(heading: str) -> list[str]:
    """The words of `PhaseDeg`, `phase_deg` or `Phase [deg]`, in lower case."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z]|[XYZ]\b)|(?<=[a-z])(?=dB)", " ", heading)
    return _WORD.findall(spaced.lower())


def unit_of(heading: str) -> str:
    """The unit that a heading states anywhere after its first word, or as in `dB(Gain)`."""
    words = words_of(heading)
    units = [_UNITS[word] for word in words[1:] if word in _UNITS]
    if len(units) > 1 and "in" in units:  # x in mm
        units.remove("in")
    return "db" if words[:1] == ["db"] else units[-1] if units else ""


def parse_heading(heading: str) -> Heading:
    """The meaning of a heading in a design file."""
    if heading.strip() in ("-", "#", "_"):
        return Heading("skip")
    if heading.strip("# ").lower() == "n/a":
        return Heading(None)
    inside = [text.strip() for text in _BRACKETED.findall(heading)]
    # In Re(w) and abs(w) the w is the weight, not the watt.
    text = re.sub(r"(?i)\b(re|im|real|imag|abs|arg)[ _(]+w\b\)?", r"\1", heading)
    for spelling, plain in _SPELLINGS:
        text = re.sub(spelling, plain, text, flags=re.IGNORECASE)
    unit, words = unit_of(text), words_of(text)
    named = [w for i, w in enumerate(words) if w not in _UNITS or (i == 0 and w == "w")]
    named = [
        w for w in named if w not in _FILLERS and not (w in ("0", "1") and unit + "".join(inside))
    ]
    telling = [w for w in named if _ROLE_OF.get(w) != "skip" and w not in _PLACES]
    if not telling:
        return Heading("x" if _PLACES & set(named) else "skip" if named else None, unit)
    specific = [word for word in telling if word not in _GENERAL] or telling
    roles = {_ROLE_OF.get(word) for word in specific}
    if len(roles) == 1 and None not in roles:
        return Heading(roles.pop(), unit)
    if inside and (outer := parse_heading(_BRACKETED.sub("", heading)).role):
        # An unknown unit must be refused, not taken for none.
        return Heading(outer, "" if is_unit(inside[-1]) and not unit else unit or inside[-1])
    return Heading(None, unit)


def mentions_height(heading: str) -> bool:
    """Whether an unknown heading may stand for z."""
    return any(_ROLE_OF.get(word) == "z" for word in words_of(heading))


def is_known(heading: str) -> bool:
    """Whether a design file's heading is understood."""
    return parse_heading(heading).role is not None
