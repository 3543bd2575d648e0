"""Drawing on Matplotlib axes, without pyplot. Importing this package loads Matplotlib."""

from workbench.report.drawing.elements import (
    draw_amplitudes,
    draw_layout,
    draw_phases,
    draw_positions,
)
from workbench.report.drawing.export import Picture, picture, save_figure
from workbench.report.drawing.key import add_key
from workbench.report.drawing.looks import Look, look, looks_for
from workbench.report.drawing.maps import draw_map
from workbench.report.drawing.patterns import draw_mask, draw_pattern
from workbench.report.drawing.sheet import house_style, literal, new_axes

__all__ = [
    "Look",
    "Picture",
    "add_key",
    "draw_amplitudes",
    "draw_layout",
    "draw_map",
    "draw_mask",
    "draw_pattern",
    "draw_phases",
    "draw_positions",
    "house_style",
    "literal",
    "look",
    "looks_for",
    "new_axes",
    "picture",
    "save_figure",
]
