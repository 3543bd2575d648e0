import numpy as np
import pytest
from scipy.optimize import linprog

from workbench import Design, load_problem


def test_a_design_made_by_the_mask_alone_hides_a_sidelobe_in_its_window():
    """22 elements, DRR 4, a wide null, and a half-width of u 0.2, as a plain linear program."""
    x, offsets = (
        (np.arange(11) + 0.5) / 2,
        np.r_[np.linspace(0.2, 1, 3000), np.linspace(0.9, 1, 500)],
    )
    field = np.cos(2 * np.pi * np.outer(offsets, x))
    in_null = np.arange(len(offsets)) >= 3000
    level = np.column_stack([-1.0 * ~in_null, np.zeros(len(offsets))])
    ceiling = in_null * 10 ** (-64.55 / 20)
    one, zero = np.ones((11, 1)), np.zeros((11, 1))
    rows = [[field, level], [-field, level]]
    rows += [[np.eye(11), np.c_[zero, -one]], [-np.eye(11), np.c_[zero, one / 4]]]
    found = linprog(
        np.eye(13)[11],
        np.block(rows),
        np.r_[ceiling, ceiling, np.zeros(22)],
        [np.r_[np.ones(11), 0, 0]],
        [1],
    ).x
    assert 20 * np.log10(found[11]) == pytest.approx(-31.0, abs=0.05)

    beam = {"steer_u": 0.5, "half_width_u": 0.2}
    problem = load_problem({**load_problem("scanned-22-wide-null").definition, "beam": beam})
    line = np.r_[-x[::-1], x]
    design = Design(line, 0.0, np.r_[found[10::-1], found[:11]], -180 * line)
    assert problem.assess(design).metrics["peak_sidelobe_db"] == pytest.approx(-19.4, abs=0.1)
