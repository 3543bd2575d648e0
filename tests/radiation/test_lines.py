"""Lines against closed forms, published designs and a plain dense sum."""

import json

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.signal.windows import chebwin

import plain
from workbench import Beam, Ceiling, CosineElement, Cut, Design, DipoleElement, InputError, Pattern

pytestmark = pytest.mark.filterwarnings("ignore:This window is not suitable")

DB, DEG = 0.005, 0.001


def steered(x, amplitude=1.0, u0=0.0):
    return Design(x, 0.0, amplitude, -360 * np.asarray(x) * u0)


def uniform(count, spacing=0.5, u0=0.0):
    return steered(np.arange(count) * spacing, 1.0, u0)


def half_power_offset(count, spacing):
    def excess(u):
        return np.sinc(count * spacing * u) / np.sinc(spacing * u) - np.sqrt(0.5)

    return brentq(excess, 0, 1 / (count * spacing), xtol=1e-15)


def mirrored(half, sign=1):
    return np.concatenate([sign * np.array(half)[::-1], half])


@pytest.mark.parametrize(("count", "u0"), [(4, 0), (10, 0.5), (41, -0.8), (200, 0), (10_000, 0.3)])
def test_a_uniform_line_has_its_closed_forms(count, u0):
    pattern = Pattern(uniform(count, u0=u0), Beam(u0))

    def width_deg(offset):
        return np.degrees(np.arcsin(u0 + offset) - np.arcsin(u0 - offset))

    lobe = np.linspace(2, 4, 20_001) / count
    first_db = 20 * np.log10(abs(np.sinc(count * lobe / 2) / np.sinc(lobe / 2)).max())
    assert pattern.peak_sidelobe_db == pytest.approx(first_db, abs=1e-5)
    assert pattern.first_sidelobe_db == pytest.approx(first_db, abs=1e-5)
    assert pattern.hpbw_deg == pytest.approx(width_deg(half_power_offset(count, 0.5)), abs=1e-6)
    assert pattern.fnbw_deg == pytest.approx(width_deg(2 / count), abs=1e-6)
    assert 10 ** (pattern.directivity_dbi / 10) == pytest.approx(count, rel=1e-9)
    assert pattern.pointing_error_deg == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("count", [3, 4, 9, 20, 101])
@pytest.mark.parametrize("level_db", [15, 30, 60, 120])
def test_dolph_chebyshev_has_its_level_and_widths(count, level_db):
    pattern = Pattern(steered(np.arange(count) / 2, chebwin(count, level_db)))
    assert pattern.sidelobes().level_db == pytest.approx(-level_db, abs=DB)
    assert len(pattern.sidelobes()) == 2 * ((count - 1) // 2)
    widths = plain.dolph_widths_deg(count, level_db)
    assert (pattern.hpbw_deg, pattern.fnbw_deg) == pytest.approx(widths, abs=DEG)


@pytest.mark.parametrize("seed", range(60))
def test_random_lines_agree_with_a_dense_sum(seed):
    rng = np.random.default_rng(seed)
    count, u0 = rng.integers(3, 24), rng.choice([0, rng.uniform(-0.9, 0.9)])
    x = np.cumsum(rng.uniform(0.2, rng.uniform(0.3, 1.4), count))
    errors = rng.choice([0, 0.5]) * rng.standard_normal(count)
    weights = rng.uniform(0.05, 1, count) * np.exp(1j * (errors - 2 * np.pi * x * u0))
    half_width = rng.choice([None, rng.uniform(0.05, 0.5)])
    element = [None, CosineElement(rng.uniform(0.2, 2)), DipoleElement(axis="x")][seed % 3]
    pattern = Pattern(Design.from_weights(x, 0, weights), Beam(u0, 0, half_width), element)

    field = element.field if element else None
    expected = plain.line_peak_sidelobe_db(x, weights, u0=u0, half_width=half_width, element=field)
    assert pattern.peak_sidelobe_db == pytest.approx(expected, abs=DB)
    low, high = np.sort(rng.uniform(-1, 1, 2))
    u = np.linspace(low, high, 5001)
    levels = plain.level_db(x, 0, weights, u, u0=u0)
    levels += 20 * np.log10(field(u) / field(u0)) if field else 0
    assert pattern.highest_db(Cut(low, high)) == pytest.approx(levels.max(), abs=DB)
    assert pattern.level_db(u) == pytest.approx(levels, abs=1e-6)


@pytest.mark.parametrize(
    ("half", "level_db"),
    [
        ("0.25 0.5226 1.0038 1.3486 1.8518 2.3447 2.9948 3.75", -22.677),
        ("0.25 0.495 0.969 1.276 1.7106 2.1075 2.588 3.0307 3.5357 4.2088 4.9494 5.75", -24.023),
    ],
)
def test_published_sparse_lines(half, level_db):
    x = mirrored([float(place) for place in half.split()], sign=-1)
    assert Pattern(Design(x)).peak_sidelobe_db == pytest.approx(level_db, abs=0.001)


def test_a_published_taper():
    half = "1 0.9979 0.9066 0.9165 0.8683 0.7488 0.6761 0.5852 0.5815 0.3026 0.6685 0.3467"
    design = steered(np.arange(24) / 2, mirrored([float(value) for value in half.split()]))
    assert Pattern(design).peak_sidelobe_db == pytest.approx(-24.009, abs=0.001)


def test_haupts_thinned_line():
    half = "1" * 44 + "00111110011111110111110100001010111001001011100010101101"
    metrics = Pattern(steered(np.arange(200) / 2, mirrored([int(on) for on in half]))).metrics()
    assert metrics["peak_sidelobe_db"] == pytest.approx(-22.141, abs=0.001)
    assert metrics["hpbw_deg"] == pytest.approx(0.582, abs=DEG)
    assert (metrics["active_elements"], metrics["drr"]) == (154, 1)
    assert metrics["taper_efficiency"] == pytest.approx(154 / 200)
    assert (metrics["aperture"], metrics["min_gap"]) == (99.5, 0.5)


@pytest.mark.parametrize("u0", [1, -1, 0.99999999, 0.999, 0.95])
@pytest.mark.parametrize("declared", [True, False])
def test_a_beam_that_reaches_the_axis_is_measured_across_it(u0, declared):
    pattern = Pattern(uniform(10, 0.25, u0), Beam(u0) if declared else None)
    hpbw, fnbw = 2 * np.degrees(np.arccos(abs(u0) - np.array([half_power_offset(10, 0.25), 0.4])))
    assert (pattern.hpbw_deg, pattern.fnbw_deg) == pytest.approx((hpbw, fnbw), abs=DEG)
    assert abs(u0) < 1 or hpbw == pytest.approx(69.4, abs=0.05)


def test_the_axis_is_the_first_minimum_of_a_beam_that_has_fallen_by_then():
    pattern = Pattern(uniform(10, 0.25, 0.7))
    assert pattern.fnbw_deg == pytest.approx(90 - np.degrees(np.arcsin(0.3)), abs=DEG)


@pytest.mark.parametrize("q", [0, 0.5, 3])
def test_an_element_without_a_back_lobe_ends_the_beam_at_the_horizon(q):
    pattern = Pattern(Design([0.0]), None, CosineElement(q))
    expected = 2 * np.degrees(np.arccos(0.5 ** (0.5 / q))) if q else 180
    assert (pattern.hpbw_deg, pattern.fnbw_deg) == pytest.approx((expected, 180), abs=DEG)


def test_grating_lobes_on_the_rim_count_and_the_tie_goes_to_broadside():
    pattern = Pattern(Design([0, 1]))
    assert pattern.directivity_dbi == pytest.approx(3.0103, abs=1e-4)
    assert pattern.peak_u == 0
    assert sorted(pattern.sidelobes().u) == [-1, 1]
    assert pattern.peak_sidelobe_db == pytest.approx(0, abs=1e-9)


def test_the_declared_direction_picks_among_grating_lobes():
    design = uniform(8, 1.0, 0.7)
    assert Pattern(design).peak_u == pytest.approx(-0.3)
    assert Pattern(design, Beam(0.7)).peak_u == pytest.approx(0.7)


def test_phase_falling_along_x_steers_towards_positive_angles():
    pattern = Pattern(Design(np.arange(3000) / 2, phase_deg=-90.0 * np.arange(3000)))
    u = np.linspace(-1, 1, 4001)
    assert pattern.peak_u == pytest.approx(0.5)
    assert u[pattern.grid_db(u, [0.0]).argmax()] == u[pattern.level_db(u).argmax()] == 0.5


def test_a_squinting_beam_gains_nothing():
    design = uniform(20, u0=0.03)
    loss_db = 20 * np.log10(np.sinc(0.3) / np.sinc(0.015))
    declared, free = Pattern(design, Beam()), Pattern(design)
    assert declared.peak_sidelobe_db == pytest.approx(free.peak_sidelobe_db - loss_db)
    assert declared.pointing_error_deg == pytest.approx(np.degrees(np.arcsin(0.03)), abs=1e-6)
    assert free.pointing_error_deg is None
    assert Pattern(design, Beam(half_width=0.02)).peak_sidelobe_db == pytest.approx(-loss_db)


def test_neither_a_lobe_inside_the_window_nor_a_beam_beyond_it_escapes():
    design = uniform(22)
    own_db = plain.line_peak_sidelobe_db(design.x, design.weights)
    wide, narrow = (Pattern(design, Beam(half_width=half)) for half in (0.2, 0.04))
    assert wide.peak_sidelobe_db == pytest.approx(own_db, abs=DB)
    assert wide.highest_db(Cut(0.2, 1)) < own_db - 4
    assert narrow.peak_sidelobe_db == pytest.approx(plain.level_db(design.x, 0, 1, 0.04))


@pytest.mark.parametrize("excess", [1e-2, 1e-4, 1e-6])
def test_a_shoulder_counts_however_faint(excess):
    x, weights = plain.shoulder(1 + excess)
    expected = plain.line_peak_sidelobe_db(x, weights, samples=200_001)
    assert expected > -20
    found = Pattern(Design.from_weights(x, 0, weights), Beam()).peak_sidelobe_db
    assert found == pytest.approx(expected, abs=DB)
    x, weights = plain.shoulder(1 - excess)
    assert Pattern(Design.from_weights(x, 0, weights), Beam()).peak_sidelobe_db < -25


def test_a_binomial_taper_has_no_sidelobe():
    amplitude = np.polynomial.polynomial.polypow([1, 1], 15)
    pattern = Pattern(steered(np.arange(16) / 2, amplitude))
    assert (pattern.peak_sidelobe_db, pattern.first_sidelobe_db) == (None, None)
    assert pattern.fnbw_deg == pytest.approx(180, abs=DEG)


@pytest.mark.parametrize("design", [Design([3.0]), Design([0, 1, 2], 0, [0, 2, 0])])
@pytest.mark.parametrize("is_line", [True, False])
def test_one_element_has_no_beam(design, is_line):
    pattern = Pattern(design, is_line=is_line)
    assert (pattern.peak_sidelobe_db, pattern.hpbw_deg, pattern.fnbw_deg) == (None, None, None)
    assert pattern.directivity_dbi == pytest.approx(0, abs=1e-9)
    assert Pattern(design, Beam(half_width=0.1), is_line=is_line).peak_sidelobe_db == 0


@pytest.mark.parametrize("y", [0, [0, 1, 0]])
@pytest.mark.parametrize("amplitude", [0, [1, 0, 1]])
def test_no_field_in_the_beams_direction_ranks_worst(y, amplitude):
    pattern = Pattern(Design([0, 0.5, 1], y, amplitude, [0, 0, 180]), Beam())
    assert pattern.peak_sidelobe_db == pattern.highest_db(Cut(0.2, 0.4)) == 200
    assert json.loads(json.dumps(pattern.metrics(), allow_nan=False)) == pattern.metrics()


@pytest.mark.parametrize("scale", [1e-200, 1e200])
def test_scale_origin_and_order_do_not_matter(scale):
    x, amplitude = np.array([0, 0.4, 1.1, 1.5, 2.2]), np.array([1, 2, 3, 2.5, 1])
    moved = Pattern(Design(x[::-1] + 1e4, 7, amplitude[::-1] * scale, 33))
    assert moved.metrics() == pytest.approx(Pattern(Design(x, 0, amplitude)).metrics(), abs=1e-6)


def test_the_mask_error_is_the_mean_square_excess():
    design, u = uniform(16), np.linspace(-1, 1, 200_001)
    level = 10 ** (plain.level_db(design.x, 0, 1, u) / 20)
    mask = [Ceiling(None, -20), Ceiling(Cut(0.4, 0.6), -40)]
    for half_width, edge in ((0.1, 0.1), (None, 0.125)):
        ceiling = np.where((u > 0.4) & (u < 0.6), 0.01, np.where(abs(u) > edge, 0.1, np.inf))
        error = Pattern(design, Beam(half_width=half_width)).mask_error(mask)
        assert error == pytest.approx(np.mean(np.maximum(level - ceiling, 0) ** 2), rel=2e-3)
    assert Pattern(design).mask_error([Ceiling(None, -13)]) == 0


def test_directions_that_do_not_exist_are_refused():
    with pytest.raises(InputError, match="not visible"):
        Pattern(uniform(4), Beam(0.8, 0.8))
    with pytest.raises(InputError, match="not finite"):
        Pattern(uniform(4)).level_db([0, np.nan])
