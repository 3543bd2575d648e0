"""Designs in text files: every way of saving one gives the same array."""

import codecs

import numpy as np
import pytest
from numpy.testing import assert_allclose

from workbench import Design, read_design

X, Y = [-0.75, -0.25, 0.25, 0.75], [0, 0.5, 0, 0.5]
AMPLITUDE, PHASE = [0.5, 1, 1, 0.25], [-45, 0, 22.5, 170]
CLEAN = (
    "x,y,amplitude,phase_deg\n-0.75,0,0.5,-45\n-0.25,0.5,1,0\n0.25,0,1,22.5\n0.75,0.5,0.25,170\n"
)
HEADER, *ROWS = CLEAN.splitlines()
BODY = "\n".join(ROWS) + "\n"
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
MM_AT_28_GHZ = 299_792_458 / 28e6

SAME = {
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", "   "),
    "comma and space": CLEAN.replace(",", ", "),
    "semicolons": CLEAN.replace(",", ";"),
    "decimal commas": EUROPEAN,
    "decimal commas and tabs": EUROPEAN.replace(";", "\t"),
    "decimal commas and spaces": EUROPEAN.replace(";", " "),
    "quoted decimal commas": '"' + EUROPEAN.replace(";", '","').replace("\n", '"\n"')[:-1],
    "separator line": "sep=;\n" + EUROPEAN,
    "markdown": "| " + "|\n| ".join([HEADER, "---,---,---,---", *ROWS]).replace(",", " | ") + "|",
    "no header": BODY,
    "numpy header": "# " + CLEAN.replace(",", " "),
    "matlab comment header": "% " + CLEAN,
    "upper case": CLEAN.upper(),
    "long headings": "X position (λ),Y position (λ),Normalised amplitude,Phase (°)\n" + BODY,
    "row of units": "x,y,amplitude,phase\nlambda,lambda,-,deg\n" + BODY,
    "row of no units": f"{HEADER}\n-,-,-,-\n{BODY}",
    "title": "Array 7, revision 2\n" + CLEAN,
    "padded title": "Array 7,,,\n,,,\n" + CLEAN,
    "title and no header": "My array\n" + BODY,
    "comments": f"# 4 elements, 2 rows\n{HEADER}\n% first row\n{BODY}// end\n",
    "trailing comment": CLEAN.replace(",170", ",170  # the last"),
    "blank rows": "\n\n" + CLEAN.replace("\n", "\n\n,,,\n"),
    "empty first column": "".join(f",{line},\n" for line in CLEAN.splitlines()),
    "index": "".join(f"{n or ''},{line}\n" for n, line in enumerate(CLEAN.splitlines())),
    "labels": "".join(f"{f'J{n}' if n else 'Port'},{r}\n" for n, r in enumerate(CLEAN.split())),
    "other order": "".join(",".join(line.split(",")[::-1]) + "\n" for line in CLEAN.split()),
    "sideways": "\n".join(map(",".join, zip(*(r.split(",") for r in CLEAN.split()), strict=True))),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "unicode minus": CLEAN.replace("-", "−"),
    "en dash and no-break spaces": CLEAN.replace("-", "–").replace(",", "\u00a0"),
    "full-width digits": CLEAN.replace("22.5", "２２．５"),
    "code fence": f"```csv\n{CLEAN}```\n",
    "exponents": CLEAN.replace("22.5", "2.25E+01").replace("170", "1.7D2"),
    "utf-8 mark": codecs.BOM_UTF8 + CLEAN.encode(),
    "utf-16": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    **{
        page: ("Réseau\n" + CLEAN.replace("phase_deg", "Phase [°]")).encode(page)
        for page in ("cp1252", "cp850", "mac-roman")
    },
    **{
        page: (f"{title}\n" + CLEAN.replace("phase_deg", "Phase [°]")).encode(page)
        for page, title in (("cp1251", "Решётка"), ("shift-jis", "アレー"), ("gbk", "阵列"))
    },
}


@pytest.mark.parametrize("content", SAME.values(), ids=SAME)
def test_a_file_as_people_save_it_equals_the_clean_one(saved, content):
    assert read_design(saved(content)) == Design(X, Y, AMPLITUDE, PHASE)


WEIGHTS = {
    "amplitude,phase_deg\n1,0\n0.5,90\n0.1,180": [1, 0.5j, -0.1],
    "1,0\n0.5,90\n0.1,180": [1, 0.5j, -0.1],
    "1,0\n1,90\n1,180": [1, 1j, -1],
    "1,0\n1,0\n1,0": [1, 1, 1],
    "Magnitude,Angle (deg)\n1,0\n0.5,90\n0.1,180": [1, 0.5j, -0.1],
    "Amplitude [dB];Phase [rad]\n0;0\n-20;1,5707963268\n-40;3,1415926536": [1, 0.1j, -0.01],
    "mag_db\n0\n-20\n-Inf": [1, 0.1, 0],
    "amplitude_db\n1\n21": [10**0.05, 10**1.05],
    "amplitude\n0 dB\n-20 dB\n-40 dB": [1, 0.1, 0.01],
    "Attenuation (dB)\n0\n20\n40": [1, 0.1, 0.01],
    "Amplitude (%)\n100\n50\n10": [1, 0.5, 0.1],
    "power\n1\n0.25\n0.01": [1, 0.5, 0.1],
    "real,imag\n1,0\n0,0.5\n-0.1,0": [1, 0.5j, -0.1],
    "Re(w) Im(w)\n1 0\n0 0.5\n-0.1 0": [1, 0.5j, -0.1],
    "w_re,w_im\n1,0\n0,0.5\n-0.1,0": [1, 0.5j, -0.1],
    "I,Q\n1,0\n0,0.5\n-0.1,0": [1, 0.5j, -0.1],
    "0.5+0.2i\n1\n-0.3i": [0.5 + 0.2j, 1, -0.3j],
    "0.5+0.2i,1+0i,0-0.3i": [0.5 + 0.2j, 1, -0.3j],
    "   0.5000 + 0.2000i   1.0000 + 0.0000i   0.0000 - 0.3000i": [0.5 + 0.2j, 1, -0.3j],
    " (5.0e-01+2.0e-01j)\n (1.0e+00+0.0e+00j)\n (0.0e+00-3.0e-01j)": [0.5 + 0.2j, 1, -0.3j],
    "weight\n0,5+0,2i\n1\n−0,3i": [0.5 + 0.2j, 1, -0.3j],
    "0.5\n1\n-0.25": [0.5, 1, -0.25],
    "0.5 1 0.25": [0.5, 1, 0.25],
    "0.5, 1, 0.25": [0.5, 1, 0.25],
    "[0.5, 1, 0.25]": [0.5, 1, 0.25],
    "0,5\n1\n0,25": [0.5, 1, 0.25],
    "0,5\n1,0\n0,25": [0.5, 1, 0.25],
    "5,00E-01\n2,50E-01": [0.5, 0.25],
    "% note\n0.5\n1": [0.5, 1],
    "Design of 2024-03-01\n0,5\n1,0": [0.5, 1],
    "Array weights\n1 0\n0.5 90": [1, 0.5j],
    "Taylor -30 dB\n1 0\n0.5 90": [1, 0.5j],
    "Taper, rev. 3\n1,0\n0.5,90": [1, 0.5j],
    "k,|w|,∠w (deg)\n1,1,0\n2,0.5,90": [1, 0.5j],
    "ampdb,phasedeg\n0,0\n-20,90": [1, 0.1j],
    "dB,rad\n0,0\n-20,3.1415926536": [1, -0.1],
    "n,I_n\n±1,1\n±2,0.5": [0.5, 1, 1, 0.5],
    "n,a_n\n±2,0.2\n±1,0.5\n0,1": [0.2, 0.5, 1, 0.5, 0.2],
    'Element,Amplitude\n"1, 4",0.5\n"2, 3",1': [0.5, 1, 1, 0.5],
    "Element;Amplitude\n3;1\n2 & 4;0,5\n1 & 5;0,2": [0.2, 0.5, 1, 0.5, 0.2],
    "amplitude,phase\n1,90": [1j],
    "0,500\n1,000\n0,250": [0.5, 1, 0.25],
    "Amplitude\n0,5\n1,0\n0,25": [0.5, 1, 0.25],
    "n,w\n1,0.5\n2,1\n3,0.25": [0.5, 1, 0.25],
    "1 0.5\n2 1\n3 0.25\n4 0.1": [0.5, 1, 0.25, 0.1],
    "Element,1,2,3\nAmplitude,0.5,1,0.25": [0.5, 1, 0.25],
    "amplitude,active\n0.5,yes\n1,no\n1,1": [0.5, 0, 1],
    "Source,Magnitude,Phase\nP1:1,1,0\nP2:1,0.25,90\nP3:1,0.01,180": [1, 0.5j, -0.1],
    "Source,Magnitude,Phase\nA,1V,0deg\nB,0.5V,90deg\nC,0.1V,180deg": [1, 0.5j, -0.1],
}


@pytest.mark.parametrize(("content", "weights"), WEIGHTS.items())
def test_weights_alone_are_laid_on_a_line(saved, content, weights):
    design = read_design(saved(content), spacing=0.6)
    assert_allclose(design.weights, weights, atol=1e-9)
    assert_allclose(design.x, 0.6 * (np.arange(len(weights)) - (len(weights) - 1) / 2))
    assert design.is_line


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("X [mm],Y [mm]\n0,0\n5,0\n0,7.5", {}),
        ("x_m,y_m,z_m\n0,0,2\n0.005,0,2\n0,0.0075,2", {}),
        ("X (cm)\tY (mm)\n0\t0\n0.5\t0\n0\t7.5", {}),
        ("X [mm] Y [mm]\n0 0\n5 0\n0 7.5", {}),
        ("X [µm];Y [µm]\n0;0\n5000;0\n0;7500".encode("cp1252"), {}),
        ("x,y\n0,0\n5 mm,0\n0,7.5mm", {}),
        ("# units: mm\nx,y\n0,0\n5,0\n0,7.5", {}),
        ("x,y\n0,0\n5,0\n0,7.5", {"unit": "mm"}),
        ("x,y\n0,0\n0.005,0\n0,0.0075", {}),
        ("0,0\n0.005,0\n0,0.0075", {}),
        ("Element positions\n0 0\n0.005 0\n0 0.0075", {}),
        ("# east north up\n0 0 0\n0.005 0 0\n0 0.0075 0", {}),
        ("0,0,0,0,0,0\n0.005,0,0,0,0,0\n0,0.0075,0,0,0,0", {}),
        ("0,9,0\n5,9,0\n0,9,7.5", {"columns": "x_mm,skip,y_mm"}),
        ("Left,Top\n0,0\n5,0\n0,7.5", {"columns": "x=left,y=top", "unit": "mm"}),
    ],
)
def test_physical_positions_become_wavelengths(saved, content, options):
    design = read_design(saved(content), frequency="28 GHz", **options)
    assert_allclose(design.x * MM_AT_28_GHZ, [0, 5, 0])
    assert_allclose(design.y * MM_AT_28_GHZ, [0, 0, 7.5])
    assert_allclose(design.weights, 1)


def test_a_spacing_may_be_physical(saved):
    design = read_design(saved("1\n1"), spacing="5mm", frequency=28e9)
    assert_allclose(np.diff(design.x), 5 / MM_AT_28_GHZ)


def test_an_interferometer_in_oskar_s_format_is_in_metres(saved):
    design = read_design(saved("0,0\n-600.5,150\n-65,-580", "layout.txt"), frequency="100MHz")
    assert_allclose(design.x * 2.99792458, [0, -600.5, -65])


def test_a_cst_table_brings_its_own_unit_and_frequency(saved):
    content = (
        "# Created by a solver\n# unit: meters\n# design frequency: 2.99792458e+09 Hz\n"
        "# Element\tX\tY\tZ\tMagnitude\tPhase\tPhi\tTheta\tGamma\n"
        "1\t0\t0\t0\t1\t0\t0\t0\t0\n2\t0.05\t0.07\t0\t0.5\t3\t0\t0\t0\n"
    )
    design = read_design(saved(content, "array.tsv"))
    assert_allclose(list(design.to_dict().values()), [[0, 0.5], [0, 0.7], [1, 0.5], [0, 3]])


@pytest.mark.parametrize(("speed", "wavelength_m"), [(None, 0.1), (1715, 0.5)])
def test_microphones_hear_sound_in_air_unless_told(saved, speed, wavelength_m):
    content = (
        '<?xml version="1.1" encoding="utf-8"?><MicArray name="pair"><!-- two -->\n'
        '<pos Name="Point 1" x="-0.02" y=" 0.01" z="0"/><pos x="0.03" y="0.04" z="0"/></MicArray>'
    )
    design = read_design(saved(content, "pair.xml"), frequency="3.43kHz", wave_speed=speed)
    assert_allclose(np.array([design.x, design.y]) * wavelength_m, [[-0.02, 0.03], [0.01, 0.04]])


@pytest.mark.parametrize(
    ("half", "amplitude"),
    [
        ("even", [0.2, 0.6, 1, 1, 0.6, 0.2]),
        ("odd", [0.2, 0.6, 1, 0.6, 0.2]),
        ("even-from-edge", [1, 0.6, 0.2, 0.2, 0.6, 1]),
        ("odd-from-edge", [1, 0.6, 0.2, 0.6, 1]),
    ],
)
def test_half_of_the_weights_is_unfolded(saved, half, amplitude):
    design = read_design(saved("1\n0.6\n0.2"), spacing=0.5, half=half)
    assert design.amplitude.tolist() == amplitude
    assert_allclose(design.x, -design.x[::-1])


@pytest.mark.parametrize(("sign", "half"), [("", "odd"), ("±", None)])
def test_half_of_the_positions_is_mirrored(saved, sign, half):
    design = read_design(saved(f"x,amplitude\n0,1\n{sign}0.4,0.8\n{sign}1.1,0.3"), half=half)
    assert design == Design([-1.1, -0.4, 0, 0.4, 1.1], 0, [0.3, 0.8, 1, 0.8, 0.3])


def test_a_matrix_of_weights_is_a_lattice(saved):
    matrix = np.arange(1, 31).reshape(5, 6) / 30
    content = "\n".join(",".join(map(str, row)) for row in matrix)
    design = read_design(saved(content), spacing=(0.5, 0.7))
    assert_allclose(design.amplitude, matrix.ravel())
    assert_allclose(design.x[:6], 0.5 * (np.arange(6) - 2.5))
    assert_allclose(design.y[::6], 0.7 * (np.arange(5) - 2))


def test_what_is_taken_for_granted_is_told(saved, caplog):
    read_design(saved(CLEAN))
    assert not caplog.text
    read_design(saved("x,amplitude,phase\n0,1,0\n0.5,1,90"))
    assert "taken as wavelengths" in caplog.text
    assert "taken as degrees" in caplog.text
    read_design(saved("amplitude\n1\n0.8\n\n0.6\n0.2"), spacing=0.5)
    assert "--half" in caplog.text
    assert "Row 4 holds no number" in caplog.text
