"""Compiled tabu search over swaps. A move adds two rows of a table to the sampled field."""

import math
from typing import NamedTuple

import numpy as np

from workbench import Floats, Ints
from workbench_optimizers._sampling.directions import Directions
from workbench_optimizers._sampling.field import NO_CEILING, OPEN, compiled, field_of, gates

SHORTLIST = 8
"""Swaps are tried among this many of the best groups to turn off, and as many to turn on."""

_TENURE, _LONGEST_TENURE = 0.08, 10.0  # moves per group that could be chosen, and in all
_PENALTY = 30.0  # per dB over the mask: steep, since the best feasible state is wanted
_BEAM, _LOWEST_DB, _TARGET, _MASK_WEIGHT = range(4)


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

    @classmethod
    def start(cls, on: np.ndarray, field: np.ndarray, beam: float) -> "Walk":
        """A walk that has made no move."""
        return cls(on, field, np.zeros(len(on), np.int64), np.array([beam, 1e9, 1.0, 1.0]))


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
    return float(total) / beam**2 if beam > 1e-6 else 1e30


@compiled
def _judged(walk: Walk, watched: Directions, aim: float) -> tuple[float, np.ndarray]:
    """The sampled cost in dB, and the (2, k) limits and weights that steer the next move."""
    figures, level = walk.figures, np.zeros(len(watched.u))
    for part in walk.field:
        for k in range(len(level)):
            level[k] += part[k] * part[k]
    level = np.sqrt(level) / max(figures[_BEAM], 1e-6)
    gate = gates(level, watched.parent, 1e-9)[0]
    aimed, over = 1e-10, 1.0
    for k in range(len(level)):
        aimed = max(aimed, level[k] * gate[k] * watched.aimed[k])
        over = max(over, level[k] * gate[k] / watched.ceiling[k])
    cost_db = 20 * (math.log10(aimed) + _PENALTY * math.log10(over))
    if cost_db < figures[_LOWEST_DB]:
        figures[_LOWEST_DB], figures[_TARGET] = cost_db, aim * aimed
    # The mask's weight swings, so that the walk keeps crossing the edge of what is feasible.
    figures[_MASK_WEIGHT] = (
        min(figures[_MASK_WEIGHT] * 1.02, 1e3)
        if over > 1
        else max(figures[_MASK_WEIGHT] * 0.9, 0.1)
    )
    limits = np.empty((2, len(level)), np.float32)
    for k in range(len(level)):
        own, capped = figures[_TARGET] if watched.aimed[k] else NO_CEILING, aim * watched.ceiling[k]
        limits[0, k] = min(own, capped)
        limits[1, k] = gate[k] * (figures[_MASK_WEIGHT] if capped < own else 1.0)
    return cost_db, limits


@compiled
def _best_move(walk: Walk, table: Table, limits: np.ndarray) -> tuple[int, int]:
    """The groups to turn off and on, −1 for none: the best pair of the best single changes."""
    beam, alone = walk.figures[_BEAM], np.full(len(walk.on), 1e30)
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
    joining = order[~walk.on[order]][:SHORTLIST]
    for first in order[walk.on[order]][:SHORTLIST]:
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
    walk: Walk, table: Table, watched: Directions, chance: Floats, aim: float
) -> tuple[np.ndarray, Floats]:
    """Make a move for each row of `chance` (m, 2): the (m, g) states left, and their costs."""
    states, costs_db = np.empty((len(chance), len(walk.on)), np.bool_), np.empty(len(chance))
    for move in range(len(chance)):
        costs_db[move], limits = _judged(walk, watched, aim)
        count = 0
        for group in range(len(walk.on)):
            states[move, group] = walk.on[group]
            walk.tabu[group] -= 1
            count += walk.on[group]
        longest = 2 + min(_TENURE * min(count, len(walk.on) - count), _LONGEST_TENURE)
        for side, group in enumerate(_best_move(walk, table, limits)):
            if group >= 0:
                sign = np.float32(2 * side - 1)
                for part in range(len(walk.field)):
                    for k in range(walk.field.shape[1]):
                        walk.field[part, k] += sign * table.rows[group, part, k]
                walk.figures[_BEAM] += sign * table.beam[group]
                walk.on[group] = side == 1
                walk.tabu[group] = 2 + int(chance[move, side] * longest)
    return states, costs_db


def warm_up() -> None:
    """Compile the kernels, or load them from disk, by a walk on one element."""
    one, index, rows = np.ones(1), np.zeros(1, np.int64), np.ones((1, 1, 1), np.float32)
    walk, watched = (
        Walk.start(one > 0, rows[0], 1.0),
        Directions(one, one, one, one, one, index + OPEN),
    )
    advance(walk, Table(rows, one, index, False), watched, np.zeros((1, 2)), 1.0)
    field_of(np.ones((4, 1)), one, one)
