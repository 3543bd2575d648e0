"""Designs in workbooks, and in the files of MATLAB, NumPy and JSON."""

import json
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from openpyxl import Workbook
from scipy.io import savemat

from workbench import InputError, read_design

X, Y = np.arange(5) * 0.5, np.array([0, 0.6, 0, 0.6, 0])
W = np.array([0.5, 1j, -1, 0.3 + 0.4j, 0.25])
AMPLITUDE, PHASE = abs(W), np.degrees(np.angle(W))
WAVELENGTH_M = 299_792_458 / 3e9

VARIABLES = {
    "own names": {"x": X, "y": Y, "amplitude": AMPLITUDE, "phase_deg": PHASE},
    "complex": {"X": X, "Y": Y, "w": W},
    "column vectors": {"x": X[:, None], "y": Y[:, None], "weights": W[:, None]},
    "parts": {"x": X, "y": Y, "w_real": W.real, "w_imag": W.imag},
    "positions by row": {"positions": np.column_stack([X, Y]), "weights": W},
    "positions by column": {"pos": np.array([X, Y, 0 * X]), "w": W},
    "physical": {"x_m": X * WAVELENGTH_M, "y_m": Y * WAVELENGTH_M, "w": W, "frequency": 3e9},
    "a whole workspace": {"x": X, "y": Y, "w": W, "N": 5, "theta": np.arange(181.0)},
}


def check(design):
    assert_allclose([design.x, design.y], [X, Y])
    assert_allclose(design.weights, W, atol=1e-12)


def workbook(path, **sheets):
    book = Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


@pytest.mark.parametrize("variables", VARIABLES.values(), ids=VARIABLES)
def test_named_arrays(tmp_path, variables):
    np.savez(tmp_path / "a.npz", **variables)
    savemat(tmp_path / "a.mat", variables, do_compression=True)
    savemat(tmp_path / "struct.mat", {"array": variables})
    for name in ("a.npz", "a.mat", "struct.mat"):
        check(read_design(tmp_path / name))


def test_bare_arrays(tmp_path):
    table = np.column_stack([X, Y, AMPLITUDE, PHASE])
    np.save(tmp_path / "table.npy", table)
    np.savez(tmp_path / "table.npz", table)
    savemat(tmp_path / "table.mat", {"data": table})
    np.save(tmp_path / "records.npy", np.rec.fromarrays([X, Y, W], names="x,y,w"))
    np.save(tmp_path / "complex.npy", np.column_stack([X, Y, W]))
    for path in tmp_path.iterdir():
        check(read_design(path))


def test_a_bare_vector_is_weights(tmp_path):
    np.save(tmp_path / "w.npy", W)
    np.savez(tmp_path / "w.npz", W)
    savemat(tmp_path / "w.mat", {"best": W, "N": 5})
    for path in tmp_path.iterdir():
        assert_allclose(read_design(path, spacing=0.5).weights, W, atol=1e-12)


def test_a_named_matrix_keeps_its_unit(tmp_path):
    np.savez(tmp_path / "a.npz", amplitude_db=np.full((3, 2), 20.0))
    design = read_design(tmp_path / "a.npz", spacing=0.5)
    assert_allclose(design.amplitude, [10] * 6)
    assert_allclose(design.x, [-0.25, 0.25] * 3)


def test_a_variable_is_chosen_by_name(tmp_path):
    savemat(tmp_path / "two.mat", {"first": W, "second": np.ones(7)})
    with pytest.raises(InputError, match=r"first, second.*--sheet"):
        read_design(tmp_path / "two.mat", spacing=0.5)
    assert len(read_design(tmp_path / "two.mat", spacing=0.5, sheet="second")) == 7


def test_json_in_each_shape(saved):
    columns = {name: values.tolist() for name, values in VARIABLES["own names"].items()}
    rows = list(zip(*columns.values(), strict=True))
    records = [dict(zip(columns, row, strict=True)) for row in rows]
    written = {"x": columns["x"], "y": columns["y"], "w": [str(w).replace("j", "i") for w in W]}
    result = {"problem": "p", "metrics": {"drr": 4}, "design": columns}
    nested = {
        "positions": [{"x": x, "y": y} for x, y in zip(X, Y, strict=True)],
        "weights": {"re": W.real.tolist(), "im": W.imag.tolist()},
    }
    for document in (columns, rows, records, {"elements": records}, written, result, nested):
        check(read_design(saved(json.dumps(document), "a.json")))


def test_a_sheet_with_a_title_an_offset_and_numbers_as_text(tmp_path):
    rows = [[None, x, y, str(a), p] for x, y, a, p in zip(X, Y, AMPLITUDE, PHASE, strict=True)]
    header = [None, "X (λ)", "Y (λ)", "Amplitude", "Phase\n(deg)"]
    top = [["Panel B"], ["Elements", 5], [], header]
    check(read_design(workbook(tmp_path / "a.xlsx", Notes=[["Read me"]], Array=top + rows)))


def test_two_sheets_need_a_choice(tmp_path):
    path = workbook(tmp_path / "a.xlsx", Old=[["x"], [0], [1]], New=[["x"], [0], [2]])
    with pytest.raises(InputError, match=r"Old, New.*--sheet"):
        read_design(path)
    assert read_design(path, sheet="new").x.tolist() == [0, 2]


@pytest.mark.parametrize(("cell", "cause"), [(None, "empty"), ("=A2+1", "formula")])
def test_a_faulty_cell_is_named_by_sheet_and_row(tmp_path, cell, cause):
    path = workbook(tmp_path / "a.xlsx", Array=[["x", "y"], [0, 0], [1, cell], [2, 0]])
    with pytest.raises(InputError, match=f"sheet 'Array', row 3.*{cause}"):
        read_design(path)


class Marker:
    """Makes a file if it is ever unpickled."""

    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return self.path.touch, ()


def test_nothing_is_unpickled(tmp_path, saved):
    marker = Marker(tmp_path / "unpickled")
    np.save(tmp_path / "a.npy", np.array([marker]))
    np.savez(tmp_path / "a.npz", x=X, w=np.array([marker]))
    for path in (tmp_path / "a.npy", tmp_path / "a.npz", saved(pickle.dumps(marker), "b.npy")):
        with pytest.raises(InputError, match="pickle"):
            read_design(path)
    assert not marker.path.exists()


@pytest.mark.parametrize("name", ["a.npy", "a.npz", "a.mat", "a.xlsx"])
def test_a_file_cut_short_is_refused(tmp_path, saved, name):
    np.save(tmp_path / "a.npy", X)
    np.savez(tmp_path / "a.npz", x=X)
    savemat(tmp_path / "a.mat", {"x": X})
    workbook(tmp_path / "a.xlsx", Array=[["x"], [0], [1]])
    with pytest.raises(InputError, match=name):
        read_design(saved((tmp_path / name).read_bytes()[:-25], name))


def test_matrices_of_amplitude_and_phase_are_a_lattice_and_not_a_line(tmp_path):
    savemat(tmp_path / "a.mat", {"amplitude": np.ones((2, 3)), "phase_deg": [[0, 10, 20]] * 2})
    design = read_design(tmp_path / "a.mat", spacing=0.5)
    assert_allclose(design.y, [-0.25] * 3 + [0.25] * 3)
    assert_allclose(design.phase_deg, 10 + 20 * design.x)
