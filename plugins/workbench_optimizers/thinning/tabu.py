"""Compiled tabu search over swaps. A move adds two rows of a table to the sampled field."""

import math
from typing import NamedTuple

import numpy as np

from workbench import Floats, Ints
from workbench_optimizers._sampling.directions import Directions
from workbench_optimizers._sampling.field import NO_CEILING, compiled, gates
from workbench_optimizers._sampling.goals import PENALTY


class Table(NamedTuple):
    """What each of g groups adds to the field when it is on."""

    rows: np.ndarray
    """(g, 2, k) real and imaginary parts in single precision; (g, 1, k) if the field is real."""
    beam: Floats
    """(g,) in the beam's direction."""
    sizes: Ints
    """(g,) only groups of one size are swapped, so that the count stays."""
    free_count: bool


class Walk(NamedTuple):
    """The state of a search, which `advance` changes in place."""

    on: np.ndarray
    field: np.ndarray
    """Shaped as one of the table's rows."""
    tabu: Ints
    """(g,) the moves for which each group must stay as it is."""
    figures: Floats
    """The field in the beam's direction, the lowest cost in dB, the level aimed at, and the
    weight of the mask."""


class Tuning(NamedTuple):
    aim: float
    shortlist: int
    tenure: float


@compiled
def _excess(
    field: np.ndarray, row: np.ndarray, sign: float, beam: float, limits: np.ndarray
) -> float:
    """The weighted squares of the excesses over the limits, with a row added or taken away."""
    limit, weight, zero = limits[0], limits[1], np.float32(0.0)
    total, step, scale = zero, np.float32(sign), np.float32(beam)
    if len(field) == 1:
        for k in range(len(limit)):
            over = max(abs(field[0, k] + step * row[0, k]) - scale * limit[k], zero)
            total += weight[k] * over * over
    else:
        for k in range(len(limit)):
            real, imag = field[0, k] + step * row[0, k], field[1, k] + step * row[1, k]
            over = max(np.sqrt(real * real + imag * imag) - scale * limit[k], zero)
            total += weight[k] * over * over
    return total / beam**2 if beam > 1e-6 else 1e30


@compiled
def _judged(walk: Walk, watched: Directions, aim: float) -> tuple[float, np.ndarray]:
    """The sampled cost in dB, and the (2, k) limits and weights that steer the next move."""
    figures, level = walk.figures, np.zeros(len(watched.u))
    for part in walk.field:
        for k in range(len(level)):
            level[k] += part[k] * part[k]
    level = np.sqrt(level) / max(figures[0], 1e-6)
    gate = gates(level, watched.parent, 1e-9)[0]
    aimed, over = 1e-10, 1.0
    for k in range(len(level)):
        aimed = max(aimed, level[k] * gate[k] * watched.aimed[k])
        over = max(over, level[k] * gate[k] / watched.ceiling[k])
    cost_db = 20 * (math.log10(aimed) + PENALTY * math.log10(over))
    if cost_db < figures[1]:
        figures[1], figures[2] = cost_db, aim * aimed
    # The mask's weight swings, so that the walk keeps crossing the edge of what is feasible.
    figures[3] = min(figures[3] * 1.02, 1e3) if over > 1 else max(figures[3] * 0.9, 0.1)
    limits = np.empty((2, len(level)), np.float32)
    for k in range(len(level)):
        own, capped = figures[2] if watched.aimed[k] else NO_CEILING, aim * watched.ceiling[k]
        limits[0, k] = min(own, capped)
        limits[1, k] = gate[k] * (figures[3] if capped < own else 1.0)
    return cost_db, limits


@compiled
def _best_move(walk: Walk, table: Table, limits: np.ndarray, shortlist: int) -> tuple[int, int]:
    """The groups to turn off and on, −1 for none: the best pair of the best single changes."""
    beam, alone = walk.figures[0], np.full(len(walk.on), 1e30)
    for group in range(len(alone)):
        if walk.tabu[group] <= 0:
            sign = -1.0 if walk.on[group] else 1.0
            after = beam + sign * table.beam[group]
            alone[group] = _excess(walk.field, table.rows[group], sign, after, limits)
    order = np.argsort(alone)
    order = order[walk.tabu[order] <= 0]
    lowest, off, on = 1e30, -1, -1
    if table.free_count and len(order) and alone[order[0]] < lowest:
        lowest = alone[order[0]]
        off, on = (order[0], -1) if walk.on[order[0]] else (-1, order[0])
    joining = order[~walk.on[order]][:shortlist]
    for first in order[walk.on[order]][:shortlist]:
        without = walk.field - table.rows[first]
        for second in joining:
            if table.free_count or table.sizes[first] == table.sizes[second]:
                after = beam - table.beam[first] + table.beam[second]
                excess = _excess(without, table.rows[second], 1.0, after, limits)
                if excess < lowest:
                    lowest, off, on = excess, first, second
    return off, on


@compiled
def advance(
    walk: Walk, table: Table, watched: Directions, chance: Floats, tuning: Tuning
) -> tuple[np.ndarray, Floats]:
    """Make a move for each row of `chance` (m, 2): the (m, g) states left, and their costs."""
    states, costs_db = np.empty((len(chance), len(walk.on)), np.bool_), np.empty(len(chance))
    for move in range(len(chance)):
        costs_db[move], limits = _judged(walk, watched, tuning.aim)
        count = 0
        for group in range(len(walk.on)):
            states[move, group] = walk.on[group]
            walk.tabu[group] -= 1
            count += walk.on[group]
        longest = 2 + tuning.tenure * min(count, len(walk.on) - count)
        for side, group in enumerate(_best_move(walk, table, limits, tuning.shortlist)):
            if group >= 0:
                sign = np.float32(2 * side - 1)
                for part in range(len(walk.field)):
                    for k in range(walk.field.shape[1]):
                        walk.field[part, k] += sign * table.rows[group, part, k]
                walk.figures[0] += sign * table.beam[group]
                walk.on[group] = side == 1
                walk.tabu[group] = 2 + int(chance[move, side] * longest)
    return states, costs_db
