"""Exact measurement of large arrays, at the usual size and at ten times as many elements."""

import math
import time

import numpy as np

import workbench
from benchmarks.harness import Cost, agree, alone

_SECONDS, _MEGABYTES = 10.0, 1000.0
_STATION_ELEMENTS = 2587
_STATION_PITCH_M = 1.5
_STATION_WAVELENGTH_M = 3.0


def scale(options):
    """Every metric of a design, from nothing. A larger one may cost in proportion."""
    sizes = {
        "line": (10_000, 100_000),
        "lattice": (128**2, 405**2),
        "station": (_STATION_ELEMENTS, 10 * _STATION_ELEMENTS),
    }
    for kind, (usual, larger) in sizes.items():
        first = alone(measure, kind, usual, None)
        yield _row(first, _SECONDS, _MEGABYTES)
        second = alone(measure, kind, larger, None)
        # An FFT's work grows as n log n.
        growth = second["elements"] / first["elements"]
        logarithms = math.log(second["elements"]) / math.log(first["elements"])
        yield _row(second, first["seconds"] * growth * logarithms, first["megabytes"] * growth)
    if options.station:
        yield _row(alone(measure, "station", None, options.station), _SECONDS, _MEGABYTES)


def measure(kind, elements, path):
    """The child's job: the time of one measurement, and a check of its sidelobe."""
    build = {"line": _line, "lattice": _lattice, "station": _station}[kind]
    workbench.Pattern(build(400, None)[1]).metrics()  # imports and compilation are not the job
    name, design, expected_db = build(elements, path)
    times = []
    while len(times) < 3 and sum(times) < 5:
        started = time.process_time()
        pattern = workbench.Pattern(design)
        level_db = pattern.metrics()["peak_sidelobe_db"]
        times.append(time.process_time() - started)
    source = "closed form"
    if expected_db is None:
        top = pattern.sidelobes(0.01)
        turns = np.outer(top.u, design.x) + np.outer(top.v, design.y)
        field = abs(np.exp(2j * np.pi * turns) @ design.weights).max()
        source, expected_db = "plain sum at the peak", 20 * np.log10(field / design.amplitude.sum())
    check = f"{source}: {agree(level_db, expected_db, 0.005)}"
    return {"name": name, "elements": len(design), "seconds": min(times), "check": check}


def _row(answer, seconds, megabytes):
    name, check = answer["name"], answer["check"]
    return Cost(name, answer["seconds"], answer["megabytes"], check, seconds, megabytes)


def _line(elements, path):
    design = workbench.Design(np.arange(elements) / 2)
    return f"exact metrics, a line of {elements:,}", design, _uniform_sidelobe_db(elements)


def _lattice(elements, path):
    side = math.isqrt(elements)
    x, y = np.indices((side, side)).reshape(2, -1) / 2
    name = f"exact metrics, a {side}×{side} lattice"
    return name, workbench.Design(x, y), _uniform_sidelobe_db(side)


def _station(elements, path):
    """A round station at 100 MHz: from a file of east and north in metres, or a jittered grid."""
    if path:
        metres = np.loadtxt(path, delimiter=",", usecols=(0, 1))
    else:
        side = math.isqrt(2 * elements)
        grid = np.indices((side, side)).reshape(2, -1).T - side / 2
        grid = grid + np.random.default_rng(0).uniform(-0.25, 0.25, grid.shape)
        metres = grid[np.argsort(np.hypot(*grid.T))[:elements]] * _STATION_PITCH_M
    name = f"exact metrics, a {'' if path else 'synthetic '}station of {len(metres):,}"
    return name, workbench.Design(*(metres.T / _STATION_WAVELENGTH_M)), None


def _uniform_sidelobe_db(elements):
    phase = np.linspace(np.pi, 2 * np.pi, 100_001)
    return 20 * np.log10(abs(np.sin(phase) / (elements * np.sin(phase / elements))).max())
