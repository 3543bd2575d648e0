"""Large arrays stay exact in bounded memory, and too large ones are refused at once."""

import tracemalloc

import numpy as np
import pytest

import plain
from workbench import Beam, CosineElement, Design, InputError, Pattern, check_size


def measured(design, element=None):
    """The metrics, and the most megabytes of arrays that were held on the way."""
    tracemalloc.start()
    try:
        return Pattern(design, None, element).metrics(), tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


def square(side):
    return Design(*(index.ravel() / 2 for index in np.indices((side, side))))


def test_a_lattice_of_128_by_128():
    metrics, megabytes = measured(square(128))
    expected = plain.line_peak_sidelobe_db(np.arange(128) / 2, 1, reach=0.1)
    assert metrics["peak_sidelobe_db"] == pytest.approx(expected, abs=0.001)
    assert metrics["fnbw_cross_deg"] == pytest.approx(2 * np.degrees(np.arcsin(1 / 64)), abs=1e-6)
    assert megabytes < 300


def test_a_large_aperture_of_ideal_elements_has_the_directivity_of_its_area():
    metrics, _ = measured(square(100), CosineElement(0.5))
    assert metrics["directivity_dbi"] == pytest.approx(10 * np.log10(4 * np.pi * 50**2), abs=0.005)


def test_a_long_irregular_line():
    x = np.cumsum(np.random.default_rng(0).uniform(0.3, 0.9, 10_000))
    metrics, megabytes = measured(Design(x))
    near_beam = plain.line_peak_sidelobe_db(x, 1, reach=4e-4, samples=801)
    mean = 10_000 + 2 * sum(np.sinc(2 * (x[lag:] - x[:-lag])).sum() for lag in range(1, 10_000))
    assert metrics["peak_sidelobe_db"] == pytest.approx(near_beam, abs=0.005)
    assert metrics["directivity_dbi"] == pytest.approx(10 * np.log10(1e8 / mean), abs=0.001)
    assert megabytes < 300


def test_a_sparse_plane_of_several_tiles_misses_no_lobe():
    x, y = np.random.default_rng(0).uniform(0, [[150], [6]], (2, 16))
    top = Pattern(Design(x, y), Beam()).sidelobes(0)
    assert top.level_db == pytest.approx(plain.level_db(x, y, 1, top.u, top.v))
    u, v = np.linspace(-1, 1, 6001), np.linspace(-1, 1, 301)[:, None]
    level = abs(np.exp(2j * np.pi * v * y) @ np.exp(2j * np.pi * np.outer(x, u))) / 16
    level[(np.hypot(u, v) > 1) | (np.hypot(150 * u, 6 * v) < 1)] = 0
    assert top.level_db[0] >= 20 * np.log10(level.max())


@pytest.mark.parametrize(
    ("design", "beam"),
    [
        (Design([0, 1e12]), None),
        (Design([0, 4e5]), Beam(scan_deg=60)),
        (Design([0, 2000], [0, 2000]), None),
        (Design([0, 30_000], [0, 1]), None),
    ],
)
def test_too_wide_an_array_is_refused_before_any_work(design, beam):
    with pytest.raises(InputError, match="check the unit of length"):
        Pattern(design, beam)


def test_too_many_elements_are_refused():
    with pytest.raises(InputError, match="limit is 1,000,000"):
        check_size(1_000_001)
