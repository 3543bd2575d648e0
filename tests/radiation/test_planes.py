"""Planar arrays against separable closed forms, the rings paper and a plain dense sum."""

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.signal.windows import chebwin, taylor

import plain
from workbench import Annulus, Beam, Box, Ceiling, CosineElement, Cut, Design, Pattern
from workbench.radiation.mask import mask_grid

pytestmark = pytest.mark.filterwarnings("ignore:This window is not suitable")

DB, DEG = 0.005, 0.001


def lattice(along_x, along_y, spacing=0.5, turn_deg=0.0, aim=0j):
    x, y = np.meshgrid(np.arange(len(along_x)) * spacing, np.arange(len(along_y)) * spacing)
    places = (x + 1j * y).ravel() * np.exp(1j * np.radians(turn_deg))
    steering = np.exp(-2j * np.pi * (places * np.conj(aim)).real)
    weights = np.outer(along_y, along_x).ravel() * steering
    return Design.from_weights(places.real, places.imag, weights)


def rings(first, count, centre):
    sizes = first + 6 * np.arange(count)
    circles = [n / (4 * np.pi) * np.exp(2j * np.pi * np.arange(n) / n) for n in sizes]
    places = np.concatenate([[0j] * centre, *circles])
    return Design(places.real, places.imag)


@pytest.mark.parametrize("seed", range(36))
def test_random_planes_agree_with_a_dense_sum(seed):
    rng = np.random.default_rng(seed)
    count = rng.integers(6, 30)
    x, y = rng.uniform(0, rng.uniform(1.5, 5, (2, 1)), (2, count))
    u0, v0 = rng.uniform(-0.5, 0.5, 2) * (seed % 2)
    errors = rng.choice([0, 0.3]) * rng.standard_normal(count)
    weights = rng.uniform(0.2, 1, count) * np.exp(1j * (errors - 2 * np.pi * (x * u0 + y * v0)))
    half_width = [None, rng.uniform(0.2, 0.6), tuple(rng.uniform(0.2, 0.6, 2))][seed % 3]
    element = CosineElement(rng.uniform(0.2, 2)) if seed % 4 == 3 else None
    pattern = Pattern(Design.from_weights(x, y, weights), Beam(u0, v0, half_width), element)
    expected = plain.planar_peak_sidelobe_db(
        x, y, weights, u0=u0, v0=v0, half_width=half_width, element=element and element.field
    )
    assert pattern.peak_sidelobe_db == pytest.approx(expected, abs=DB)


@pytest.mark.parametrize(
    "region",
    [
        Cut(0.3, 0.8, 40),
        Cut(-0.5, -0.5, 90),
        Box(0.2, 0.6, -0.7, -0.3),
        Box(0.6, 0.9, 0.5, 0.9),
        Box(0.3, 0.3, -0.2, 0.6),
        Annulus(0.5, 0.6),
        Annulus(0.7, 0.7),
        Annulus(0.9, 1.0),
    ],
    ids=str,
)
def test_the_highest_level_in_a_region(region):
    x, y = np.random.default_rng(1).uniform(0, 3, (2, 12))
    pattern = Pattern(Design(x, y), Beam())
    top = pattern.peaks(region, 0.0)
    assert region.contains(top.u, top.v).all()
    assert top.level_db == pytest.approx(plain.level_db(x, y, 1, top.u, top.v))
    assert pattern.highest_db(region) >= plain.level_db(x, y, 1, *region.sample(0.002)).max() - 1e-6


def test_a_region_beyond_the_rim_has_no_level():
    assert Pattern(rings(5, 2, True)).highest_db(Box(0.8, 0.9, 0.8, 0.9)) is None


def test_the_skirt_of_a_taylor_beam_is_no_sidelobe():
    taper = taylor(32, 5, 35)
    expected = plain.line_peak_sidelobe_db(np.arange(32) / 2, taper)
    assert expected == pytest.approx(-35, abs=0.3)
    assert Pattern(lattice(taper, taper)).peak_sidelobe_db == pytest.approx(expected, abs=DB)


def test_a_product_of_tapers_has_each_ones_widths():
    pattern = Pattern(lattice(chebwin(16, 40), chebwin(9, 25)))
    assert pattern.peak_sidelobe_db == pytest.approx(-25, abs=DB)
    assert pattern.first_sidelobe_db == pytest.approx(-40, abs=DB)
    widths = pattern.hpbw_deg, pattern.fnbw_deg, pattern.hpbw_cross_deg, pattern.fnbw_cross_deg
    expected = plain.dolph_widths_deg(16, 40) + plain.dolph_widths_deg(9, 25)
    assert widths == pytest.approx(expected, abs=DEG)


def test_each_sidelobe_near_the_highest_is_listed_once():
    pattern = Pattern(lattice(chebwin(8, 30), chebwin(6, 32), turn_deg=20))
    assert pattern.sidelobes(1).level_db == pytest.approx([-30] * 6, abs=DB)
    assert pattern.sidelobes(2.5).level_db[:10] == pytest.approx([-30] * 6 + [-32] * 4, abs=DB)


@pytest.mark.parametrize("declared", [True, False])
def test_a_steered_beam_is_measured_in_its_plane_of_steering_and_across(declared):
    theta, phi = np.radians([40, 125])
    aim = np.sin(theta) * np.exp(1j * phi)
    design = lattice(np.ones(12), np.ones(7), aim=aim)
    pattern = Pattern(design, Beam(aim.real, aim.imag) if declared else None)

    def width_deg(direction):
        def excess(angle):
            at = direction(angle)
            field = plain.field(design.x, design.y, design.weights, at.real, at.imag)
            return abs(field) / 84 - np.sqrt(0.5)

        return np.degrees(brentq(excess, 0, 0.3) - brentq(excess, -0.3, 0))

    along = width_deg(lambda angle: np.sin(theta + angle) * np.exp(1j * phi))
    across = width_deg(lambda angle: aim * np.cos(angle) + 1j * np.exp(1j * phi) * np.sin(angle))
    assert (pattern.peak_u, pattern.peak_v) == pytest.approx((aim.real, aim.imag), abs=1e-7)
    assert (pattern.hpbw_deg, pattern.hpbw_cross_deg) == pytest.approx((along, across), abs=DEG)


def test_a_planar_endfire_beam_is_measured_across_the_horizon():
    pattern = Pattern(lattice(np.ones(10), np.ones(4), spacing=0.25, aim=1))
    assert (pattern.peak_u, pattern.peak_v) == pytest.approx((1, 0), abs=1e-7)
    assert pattern.hpbw_deg == pytest.approx(69.42, abs=0.01)
    assert pattern.peak_sidelobe_db < -12


@pytest.mark.parametrize("turn_deg", [0, 1e-3, 45, np.degrees(1.0), 180])
def test_a_lobe_on_the_rim_counts_at_any_azimuth(turn_deg):
    design = lattice(np.ones(8), [1, 1], 0.5, turn_deg, -0.9 * np.exp(1j * np.radians(turn_deg)))
    expected = 20 * np.log10(np.sinc(0.4) / np.sinc(0.05))
    assert Pattern(design).peak_sidelobe_db == pytest.approx(expected, abs=1e-6)


def test_ties_between_grating_lobes_go_to_the_one_nearest_broadside():
    pattern = Pattern(lattice(np.ones(5), np.ones(4), spacing=2.0, aim=0.6 + 0.3j))
    assert (pattern.peak_u, pattern.peak_v) == pytest.approx((0.1, -0.2), abs=1e-7)
    assert pattern.peak_sidelobe_db == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("turn_deg", [90, 30, 45, 0.01])
def test_the_fan_beam_of_a_slanted_line_is_one_lobe(turn_deg):
    aim = 0.3 * np.exp(1j * np.radians(turn_deg))
    design = lattice(chebwin(12, 28), [1], turn_deg=turn_deg, aim=aim)
    pattern = Pattern(design)
    assert pattern.peak_sidelobe_db == pytest.approx(-28, abs=DB)
    assert (pattern.peak_u, pattern.peak_v) == pytest.approx((aim.real, aim.imag), abs=1e-6)
    windowed = Pattern(design, Beam(aim.real, aim.imag, 0.4))
    assert windowed.peak_sidelobe_db == pytest.approx(0, abs=DB)


@pytest.mark.parametrize("turn_deg", [0, 17, 45])
@pytest.mark.parametrize("excess", [1e-2, 1e-4])
def test_a_faint_shoulder_on_the_skirt_counts(turn_deg, excess):
    def measured(strength):
        design = lattice(plain.shoulder(strength)[1], [1, 4, 6, 4, 1], turn_deg=turn_deg)
        return Pattern(design, Beam()).peak_sidelobe_db

    expected = plain.line_peak_sidelobe_db(*plain.shoulder(1 + excess))
    assert measured(1 + excess) == pytest.approx(expected, abs=DB)
    assert measured(1 - excess) < -25


def test_feeding_the_centre_of_six_rings():
    bare, fed = Pattern(rings(5, 6, False)), Pattern(rings(5, 6, True))
    assert bare.peak_sidelobe_db == pytest.approx(-17.278, abs=0.001)
    assert fed.peak_sidelobe_db == pytest.approx(-17.896, abs=0.001)
    assert fed.hpbw_deg - bare.hpbw_deg == pytest.approx(0.046, abs=DEG)


def test_fifteen_rings():
    assert Pattern(rings(5, 15, False)).peak_sidelobe_db == pytest.approx(-17.52, abs=0.01)


def test_the_first_sidelobe_of_small_rings_is_not_their_peak():
    pattern = Pattern(rings(3, 3, True))
    assert pattern.first_sidelobe_db == pytest.approx(-20.20, abs=0.01)
    assert pattern.peak_sidelobe_db == pytest.approx(-17.21, abs=0.01)


@pytest.mark.parametrize("layout", ["few", "many", "lattice"])
@pytest.mark.parametrize("even", [True, False])
def test_every_route_to_a_map_agrees_with_the_sum(layout, even):
    rng = np.random.default_rng(0)
    x, y = rng.uniform(0, [[30], [12]], (2, 20 if layout == "few" else 1500))
    x, y = (np.rint(x), np.rint(y)) if layout == "lattice" else (x, y)
    weights = rng.uniform(0.5, 1, len(x)) * np.exp(1j * rng.normal(0, 0.5, len(x)))
    u, v = np.linspace(-0.9, 1, 150), np.linspace(0.7, -1, 101) ** (1 if even else 3)
    pattern = Pattern(Design.from_weights(x, y, weights), Beam())
    expected = plain.level_db(x, y, weights, u[::7], v[::9, None])
    assert pattern.grid_db(u, v)[::9, ::7] == pytest.approx(expected, abs=1e-6)
    assert pattern.level_db(u, v[:, None])[::9, ::7] == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("half_width", [None, (0.25, 0.25)])
def test_the_mask_error_over_the_disc(half_width):
    design = lattice(np.ones(8), np.ones(8))
    u, v = np.meshgrid(*[np.linspace(-1, 1, 401)] * 2)
    level = abs(np.sinc(4 * u) / np.sinc(u / 2) * np.sinc(4 * v) / np.sinc(v / 2))
    excess = np.maximum(level - 0.1, 0) * (np.maximum(abs(u), abs(v)) > 0.25)
    error = Pattern(design, Beam(half_width=half_width)).mask_error([Ceiling(None, -20)])
    assert error == pytest.approx(np.mean(excess[np.hypot(u, v) <= 1] ** 2), rel=0.01)


@pytest.mark.parametrize("side", [4, 30])
def test_aperture_and_gap_are_distances_in_the_plane(side):
    metrics = Pattern(lattice(np.ones(side), np.ones(side), 0.4, turn_deg=10)).metrics()
    assert metrics["aperture"] == pytest.approx(0.4 * (side - 1) * np.sqrt(2))
    assert metrics["min_gap"] == pytest.approx(0.4)


@pytest.mark.parametrize("region", [Cut(0.3, 0.5), Box(0.3, 0.5, 0.0, 0.0)], ids=str)
@pytest.mark.parametrize("rows", [8, 9, 10, 11])
def test_a_cut_weighs_a_sixteenth_of_a_lobe_wherever_the_cells_fall(region, rows):
    grid = mask_grid([Ceiling(region, -40)], Beam(), False, (4.0, 3.5), rows / 7 * 4.5)
    assert grid.weight.sum() == pytest.approx(0.2 / (16 * 4.0) / np.pi)
