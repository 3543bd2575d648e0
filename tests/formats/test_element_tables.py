"""Solvers' tables of a known pattern, in each convention, give that pattern back."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from workbench import InputError, read_element

HFSS = '"Freq [GHz]","Phi [deg]","Theta [deg]","GainTotal []"'
SPHERE = range(0, 181, 10), range(0, 361, 20)
CUTS = range(-180, 181, 10), range(0, 180, 20)


def gain(theta_deg, phi_deg, tilt=0.5):
    """Smooth, and different at opposite azimuths, so that a wrong fold shows."""
    theta, phi = np.radians(theta_deg), np.radians(phi_deg)
    return (2 + np.cos(theta) + tilt * np.sin(theta) * np.cos(phi - 0.4)) ** 2


def table(header, row, grid=SPHERE):
    thetas, phis = grid
    return "\n".join([header, *(row(t, p, gain(t, p)) for p in phis for t in thetas)])


def hfss(theta, phi, power):
    return f"28,{phi},{theta},{power}"


def in_db(theta, phi, power):
    return hfss(theta, phi, 10 * np.log10(power))


def side_by_side():
    thetas, phis = CUTS
    header = ['"Theta [deg]"', *(f"GainTotal [] - Freq='28GHz' Phi='{p}deg'" for p in phis)]
    rows = [[t, *(gain(t, p) for p in phis)] for t in thetas]
    return "\n".join(",".join(map(str, row)) for row in [header, *rows])


SAME = {
    "linear": table(HFSS, hfss),
    "dB": table(HFSS.replace("GainTotal", "dB(GainTotal)"), in_db),
    "negative theta": table(HFSS, hfss, CUTS),
    "every direction twice": table(HFSS, hfss, (CUTS[0], range(-180, 181, 20))),
    "theta to 360": table(HFSS, hfss, (range(0, 361, 10), CUTS[1])),
    "upper case": table(HFSS.replace("GainTotal", "dB(RealizedGainTotal)").upper(), in_db),
    "european": table(HFSS, hfss).replace(",", ";").replace(".", ",").encode("utf-16"),
    "radians": table(
        "theta_rad phi_rad gain", lambda t, p, g: f"{np.radians(t):.5f} {np.radians(p):.5f} {g}"
    ),
    "field": table("Theta,Phi,rETotal [mV]", lambda t, p, g: f"{t},{p},{g**0.5}"),
    "with parts": table(HFSS + ",GainPhi [],GainTheta []", lambda *row: hfss(*row) + ",1,2"),
    "side by side": side_by_side(),
    "cst": table(
        "Theta [deg.]  Phi   [deg.]  Abs(Dir.)[dBi   ]   Abs(Theta)[dBi   ]  Phase(Theta)[deg.]"
        "  Ax.Ratio[dB    ]\n" + "-" * 80,
        lambda t, p, g: f"  {t:.3f}  {p:.3f}  {10 * np.log10(g):.6e}  0.0  12.0  40.0",
    ),
}


@pytest.mark.parametrize("content", SAME.values(), ids=SAME)
def test_each_convention_gives_the_same_pattern(saved, content):
    theta, phi = np.random.default_rng(0).uniform(0, [[180], [360]], (2, 200))
    element = read_element(saved(content), frequency="28GHz")
    assert_allclose(element.power(np.radians(theta), np.radians(phi)), gain(theta, phi), rtol=1e-3)


def test_the_frequency_chooses_among_several(saved):
    other = table("", lambda t, p, _: f"29.5,{p},{t},{gain(t, p, -0.5)}")
    path = saved(table(HFSS, hfss) + other)
    for frequency, tilt in (("28 GHz", 0.5), (29.5e9, -0.5)):
        element = read_element(path, frequency=frequency)
        assert element.power(np.radians(60), 0) == pytest.approx(gain(60, 0, tilt))
    with pytest.raises(InputError, match=r"28 GHz, 29.5 GHz.*--frequency"):
        read_element(path)
    with pytest.raises(InputError, match=r'no pattern at 29 GHz.*frequency = "29.5GHz"'):
        read_element(path, frequency="29GHz")


def test_one_cut_to_the_horizon_is_a_symmetric_pattern_with_no_back_lobe(saved):
    rows = (f"{t},{np.cos(np.radians(t)) ** 2}" for t in range(0, 91, 5))
    element = read_element(saved("\n".join(["theta,gain", *rows])))
    assert_allclose(element.field([0.6, 0], [0, -0.6]), 0.8, rtol=1e-4)
    assert element.power(2.0, 0.0) == 0


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (table(HFSS, lambda t, p, g: in_db(t, p, g / 9)), r"row \d+.*dB\(GainTotal\)"),
        (table(HFSS, hfss) + "\n28,20,50,99", "row 363.*row 26.*another gain"),
        (table(HFSS, hfss) + "\n28,20,55,1", "no row for θ = 55°, φ = 0°"),
        (table(HFSS, hfss) + "\n28,20,55,", "row 363.*empty"),
        (table(HFSS, hfss) + "\n28,20,55,nan", "row 363.*not finite"),
        (table(HFSS, hfss, (range(0, 61, 10), SPHERE[1])), "θ covers 0° to 60°"),
        (table(HFSS, hfss, (SPHERE[0], range(0, 91, 10))), "between φ = 90° and 360°"),
        (table(HFSS.replace("Total", "Phi"), hfss), "no column of total gain"),
        (table("", hfss), "no header"),
        (table(HFSS + ",DirTotal", lambda *row: hfss(*row) + ",1"), "different patterns"),
    ],
    ids=lambda value: "" if "\n" in value else value,
)
def test_a_faulty_table_is_refused(saved, content, message):
    with pytest.raises(InputError, match=message):
        read_element(saved(content))
