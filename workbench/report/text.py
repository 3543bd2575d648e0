"""Users' text made safe to show, and numbers as every output prints them."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence

NONE = "–"
LONGEST_MESSAGE = 500
STRUCTURAL = "†"

# Controls (escape sequences among them), direction overrides, and what XML or UTF-8 cannot hold.
_UNPRINTABLE = re.compile(
    r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)
_BLANKS = re.compile(r"[ \t-\r\x85\u2028\u2029]+")
_BREAKS = re.compile(r"(?<=\d) (?=(?:dBi?|s|%)(?!\w))|(?<=\bp) (?=[=≤<])|(?<=\bp [=≤<]) ")
_DECIMALS = {"dB": 2, "dBi": 2, "°": 3, "%": 1}
_DEVICES = re.compile(r"con|prn|aux|nul|com\d|lpt\d")  # names that Windows keeps for itself


def printable(text: object) -> str:
    """The text on one line, with a mark for each character that would act instead of show."""
    return _UNPRINTABLE.sub("\ufffd", _BLANKS.sub(" ", str(text)).strip(" "))


def unbroken(sentence: str) -> str:
    """The sentence, such that no line ends between a figure and its unit."""
    return _BREAKS.sub("\u00a0", sentence)


def marked(label: str, structural: bool) -> str:
    """A method's name, with the mark of a structural one."""
    return label + STRUCTURAL * structural


def shortened(text: str, length: int) -> str:
    """At most `length` characters. The end is kept, since it tells a method's variants apart."""
    if len(text) <= length:
        return text
    head = (length - 1) // 2
    return f"{text[:head]}…{text[head + 1 - length :]}"


def file_stems(names: Iterable[str], taken: Sequence[str] = ()) -> dict[str, str]:
    """For each name, a stem of letters, digits and hyphens that no other name has."""
    stems: dict[str, str] = {}
    for name in names:
        letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
        base = "-".join(re.findall(r"[a-z0-9]+", letters.lower()))[:60] or "problem"
        stem, copy = base, 1
        while stem in (*taken, *stems.values()) or _DEVICES.fullmatch(stem):
            copy += 1
            stem = f"{base}-{copy}"
        stems[name] = stem
    return stems


def number(value: float | None, unit: str = "", decimals: int | None = None) -> str:
    """A figure to the accuracy of the measure in its unit, without the unit."""
    if value is None or not math.isfinite(value):
        return NONE
    decimals = _DECIMALS.get(unit) if decimals is None else decimals
    return (f"{value:z.4g}" if decimals is None else f"{value:z.{decimals}f}").replace("-", "−")


def quantity(value: float | None, unit: str = "", decimals: int | None = None) -> str:
    """A figure with its unit."""
    shown = number(value, unit, decimals)
    return shown if shown == NONE or not unit else f"{shown}{'' if unit == '°' else ' '}{unit}"


def count(value: float | None) -> str:
    """A number of evaluations."""
    return NONE if value is None or not math.isfinite(value) else f"{value:,.0f}"


def duration(seconds: float | None) -> str:
    """Seconds to about three figures, without the unit."""
    if seconds is None or not math.isfinite(seconds):
        return NONE
    decimals = sum(seconds < limit for limit in (0.0995, 9.995, 99.95))  # 0.1, 10, 100 once rounded
    return f"{seconds:,.{decimals}f}"


def probability(p: float) -> str:
    """A p-value, never rounded down. One that is significant at 5 % never reads as 0.050."""
    if p < 0.001:
        return "< 0.001"
    decimals = 2 if p >= 0.1 else 4 if 0.049 < p < 0.05 else 3
    return f"{math.ceil(round(p * 10**decimals, 9)) / 10**decimals:.{decimals}f}"


def counted(amount: int, noun: str) -> str:
    """Such as "1 seed" or "10,000 runs"."""
    return f"{amount:,} {noun}{'' if amount == 1 else 's'}"


def listed(names: Sequence[str], most: int = 5) -> str:
    """Such as "a, b and c"; a long list ends with how many others there are."""
    if len(names) > most:
        names = [*names[: most - 1], f"{len(names) - most + 1} others"]
    return " and ".join([", ".join(names[:-1]), names[-1]] if len(names) > 1 else names)


def heading(label: str, unit: str) -> str:
    """Such as "Peak sidelobe (dB)"."""
    return label[:1].upper() + label[1:] + (f" ({unit})" if unit else "")
