"""Barott and Steffes's aperiodic lines of physically large antennas.

The aperture ratio is the minimum gap over the mean gap. The paper's GA ends a dB or more above
what can be reached, which hides the small effects that the paper is about. So what it claims of
the arrays is judged with `minimax`, and what it claims of its GA with its GA.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import product
from typing import Literal

import numpy as np

from workbench import Chart, Claim, DesignChart, Findings, Problem
from workbench_problems.papers.experiments import design_of, plain, sidelobe_db, solved, varied

GA, THOROUGH, RANDOM = "aperiodic-ga", "minimax", "random-search"
COUNTS = (8, 16)
RATIOS = (0.0, 0.2, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95)
MIN_GAPS = (1.75, 2.75, 3.75)
CAPS = (1.5, 2.0, 3.0, 5.0)
"""The largest gap over the smallest. The paper has no cap, and a search needs one."""
_BUDGETS = {GA: 50_000, THOROUGH: 4000, RANDOM: 2000}
_SPACING = 2.0
_LOW, _HIGH = 0.6, 0.75  # the ratios at which the paper's minimum-spacing model settles


def reproduce() -> Findings:
    """Figures 1, and 8 to 10."""
    sweeps = [_against_scan(), _against_ratio(), _against_spacing(), _by_cap()]
    return Findings([*_ratio_claims(), *_free_claims()], [_grating_lobes(), *sweeps])


def _defined(count: int, spacing: float, ratio: float = 0.0, scan_deg: float = 90.0) -> Problem:
    return varied(
        "aperiodic-16",
        geometry={"kind": "linear", "elements": count, "spacing": spacing},
        beam={"scan_deg": scan_deg},
        controls=[{"kind": "position", "min_gap": ratio * spacing}],
    )


@cache
def _placed_db(method: str, count: int, spacing: float, ratio: float = 0.0) -> float:
    return sidelobe_db(solved(_defined(count, spacing, ratio), method, budget=_BUDGETS[method]))


@dataclass(frozen=True)
class Settled:
    """Where a search of the minimum-spacing model ended."""

    count: int
    level_db: float
    spacing: float
    ratio: float


@cache
def _settled(method: str, cap: float) -> list[Settled]:
    found = []
    for count, min_gap in product(COUNTS, MIN_GAPS):
        problem = varied(
            "aperiodic-16-gaps",
            geometry={"kind": "linear", "elements": count, "spacing": min_gap * (1 + cap) / 2},
            controls=[{"kind": "gaps", "min_gap": min_gap, "max_gap": cap * min_gap}],
        )
        run = solved(problem, method, budget=_BUDGETS[method])
        spacing = float(np.ptp(design_of(run).x)) / (count - 1)
        found.append(Settled(count, sidelobe_db(run), spacing, min_gap / spacing))
    return found


def _all_settled() -> list[Settled]:
    return [each for cap in CAPS for each in _settled(GA, cap)]


def _ratio(method: str, cap: float) -> float:
    return float(np.mean([each.ratio for each in _settled(method, cap)]))


def _ratio_claims() -> Iterator[Claim]:
    levels = [[_placed_db(THOROUGH, count, _SPACING, r) for r in RATIOS] for count in COUNTS]
    rise_db = np.maximum.accumulate(np.mean(levels, axis=0))
    readings: tuple[tuple[str, float, float, Literal["at least", "about"]], ...] = (
        ("The antennas' size is negligible up to a ratio of", 0.4, 0.5, "at least"),
        ("The sidelobe rises only slightly up to a ratio of", 0.6, 1.0, "at least"),
        ("The sidelobe rises significantly beyond a ratio of", 0.8, 2.0, "about"),
    )
    for what, claimed, limit_db, sense in readings:
        yield Claim(
            claim=what,
            where="section IV-B, figure 9",
            claimed=claimed,
            measured=float(np.interp(limit_db, rise_db - rise_db[0], RATIOS)),
            tolerance=0.1,
            unit="",
            sense=sense,
            explanation=f"Read as the ratio at which the rise passes {limit_db:g} dB, on average "
            f"over 8 and 16 elements, {_SPACING:g} wavelengths apart.",
        )


def _free_claims() -> Iterator[Claim]:
    for cap, case in ((CAPS[-1], "a nearly free aperture"), (2.0, "a cap of our choosing")):
        ratios = [each.ratio for each in _settled(GA, cap)]
        yield Claim(
            claim=f"The mean ratio at which the GA settles, with {case}",
            where="section IV-B, figure 9",
            claimed=(_LOW + _HIGH) / 2,
            measured=_ratio(GA, cap),
            tolerance=round((_HIGH - _LOW) / 2, 3),
            unit="",
            explanation=f"The paper finds {_LOW} to {_HIGH} with no cap on the gaps. With gaps of "
            f"up to {cap:g} times the minimum, ours span {min(ratios):.2f} to {max(ratios):.2f}. "
            f"Random placement gives {_ratio(RANDOM, cap):.2f} under that cap, and a thorough "
            f"search {_ratio(THOROUGH, cap):.2f}.",
        )
    costs_db = [
        each.level_db - _placed_db(THOROUGH, each.count, each.spacing)
        for each in _settled(THOROUGH, 2.0)
        if _LOW <= each.ratio <= _HIGH
    ]
    yield Claim(
        claim="The cost of the antennas' size at such ratios",
        where="section V, figure 10",
        claimed=2,
        measured=max(costs_db, default=None),
        tolerance=0.1,
        sense="at most",
        explanation="The largest rise over small antennas in the same aperture, among "
        f"{len(costs_db)} arrays with ratios from {_LOW} to {_HIGH}.",
    )


def _grating_lobes() -> DesignChart:
    problem = _defined(8, 0.8)
    designs = {"periodic": plain(problem), "aperiodic": design_of(solved(problem, GA))}
    return DesignChart(title="Grating lobes (figure 1)", designs=designs, problem=problem)


def _against_scan() -> Chart:
    angles_deg = [0, 10, 20, 30, 45, 60, 75, 90]
    return Chart(
        title="Sidelobe against scan angle (figure 8)",
        x_label="Largest scan angle (°)",
        y_label="Peak sidelobe (dB)",
        curves={
            f"N = {count}, GA": (
                angles_deg,
                [sidelobe_db(solved(_defined(count, 1.0, 0.0, deg), GA)) for deg in angles_deg],
            )
            for count in COUNTS
        },
        caption="Small antennas in a defined aperture, one wavelength apart on average.",
    )


def _against_ratio() -> Chart:
    settled = _all_settled()
    return Chart(
        title="Sidelobe against aperture ratio (figure 9)",
        x_label="Aperture ratio",
        y_label="Peak sidelobe (dB)",
        curves={
            f"N = {count}, {name}": (
                RATIOS,
                [_placed_db(method, count, _SPACING, r) for r in RATIOS],
            )
            for count in COUNTS
            for name, method in (("GA", GA), ("minimax", THOROUGH))
        },
        points={"free aperture, GA": ([e.ratio for e in settled], [e.level_db for e in settled])},
        caption=f"Curves: a defined aperture, {_SPACING:g} wavelengths apart on average. Marks: "
        "the minimum-spacing model, under every cap.",
    )


def _against_spacing() -> Chart:
    spacings = [1.0, 2.0, 3.0, 4.0, 6.0, 8.0, 11.0]
    by_count = {n: [each for each in _all_settled() if each.count == n] for n in COUNTS}
    return Chart(
        title="Sidelobe against spacing (figure 10)",
        x_label="Mean spacing (wavelengths)",
        y_label="Peak sidelobe (dB)",
        curves={
            f"N = {count}, small antennas": (spacings, [_placed_db(GA, count, s) for s in spacings])
            for count in COUNTS
        },
        points={
            f"N = {count}, minimum spacing": ([e.spacing for e in own], [e.level_db for e in own])
            for count, own in by_count.items()
        },
        caption="Both models, with the paper's GA.",
    )


def _by_cap() -> Chart:
    methods = {"GA": GA, "minimax": THOROUGH, "best random placement": RANDOM}
    return Chart(
        title="The ratio of the minimum-spacing model against the cap on its gaps",
        x_label="Largest gap allowed, over the minimum",
        y_label="Mean aperture ratio",
        curves={name: (CAPS, [_ratio(m, cap) for cap in CAPS]) for name, m in methods.items()},
        caption=f"The paper finds {_LOW} to {_HIGH} with no cap. Each point is the mean over 8 and "
        "16 elements and three minimum gaps.",
    )
