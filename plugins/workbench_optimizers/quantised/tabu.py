"""Compiled tabu search. Turning a dial adds a multiple of that dial's row to the sampled field."""

import math
from typing import NamedTuple

import numpy as np

from workbench import Floats, Ints
from workbench_optimizers._sampling.directions import Directions
from workbench_optimizers._sampling.field import NO_CEILING, compiled, gates

_AIM = 0.9  # of the best level so far; the excess over this steers the moves
_FIRSTS = 6
_SECONDS = 96


class Table(NamedTuple):
    """c cells of elements that share their d dials, seen in k directions and then the beam's."""

    rows: np.ndarray
    """(c, k + 1) each cell's field when its dials multiply it by 1."""
    drivers: Ints
    """(c, dials) each cell's variables, or −1."""
    factors: np.ndarray
    """(dials, s) what each setting multiplies by."""
    dial: Ints
    counts: Ints
    wraps: np.ndarray
    """(d,) each variable's dial, its number of settings, and whether they go round."""
    is_real: bool


class Walk(NamedTuple):
    """The state of a search, which `advance` changes in place."""

    state: Ints
    tabu: Ints
    """(d,) the moves for which each variable must stay as it is."""
    figures: Floats
    """The lowest cost in dB, the level aimed at, and the weight of the mask."""


@compiled
def _add_cell(table: Table, state: Ints, cell: int, sign: float, sums: np.ndarray) -> None:
    """Add or remove a cell in (d + 1, 2, k + 1) sums: each variable's row, then the field."""
    drivers = table.drivers[cell]
    for skipped in range(-1, len(drivers)):
        if skipped < 0 or drivers[skipped] >= 0:
            factor = sign + 0j
            for dial in range(len(drivers)):
                if dial != skipped and drivers[dial] >= 0:
                    factor *= table.factors[dial, state[drivers[dial]]]
            target = sums[-1 if skipped < 0 else drivers[skipped]]
            for k in range(table.rows.shape[1]):
                term = factor * table.rows[cell, k]
                target[0, k] += term.real
                target[1, k] += term.imag


@compiled
def _turn(table: Table, state: Ints, variable: int, setting: int, sums: np.ndarray) -> None:
    cells = np.flatnonzero(table.drivers[:, table.dial[variable]] == variable)
    for cell in cells:
        _add_cell(table, state, int(cell), -1.0, sums)
    state[variable] = setting
    for cell in cells:
        _add_cell(table, state, int(cell), 1.0, sums)


@compiled
def _excess(
    field: np.ndarray, row: np.ndarray, change: complex, limits: np.ndarray, is_real: bool
) -> float:
    """The weighted squares of the excesses over the limits, with a multiple of a row added."""
    along, across, zero = np.float32(change.real), np.float32(change.imag), np.float32(0.0)
    beam = np.hypot(
        field[0, -1] + along * row[0, -1] - across * row[1, -1],
        field[1, -1] + along * row[1, -1] + across * row[0, -1],
    )
    total = zero
    if is_real:
        for k in range(limits.shape[1]):
            over = max(abs(field[0, k] + along * row[0, k]) - beam * limits[0, k], zero)
            total += limits[1, k] * over * over
    else:
        for k in range(limits.shape[1]):
            real = field[0, k] + along * row[0, k] - across * row[1, k]
            imag = field[1, k] + along * row[1, k] + across * row[0, k]
            over = max(np.sqrt(real * real + imag * imag) - beam * limits[0, k], zero)
            total += limits[1, k] * over * over
    return total / beam**2 if beam > 1e-6 else 1e30


@compiled
def _judged(field: np.ndarray, figures: Floats, watched: Directions) -> tuple[float, np.ndarray]:
    """The sampled cost in dB, and the (2, k) limits and weights that steer the next move."""
    level = np.sqrt(field[0] * field[0] + field[1] * field[1]).astype(np.float64)
    level = level[:-1] / max(level[-1], 1e-6)
    gate = gates(level, watched.parent, 1e-9)[0]
    aimed, over = 1e-10, 1.0
    for k in range(len(level)):
        aimed = max(aimed, level[k] * gate[k] * watched.aimed[k])
        over = max(over, level[k] * gate[k] / watched.ceiling[k])
    # Any feasible state beats any other, as in the host's ranking.
    cost_db = 20 * math.log10(aimed) if over <= 1 else 1e3 + 20 * math.log10(over)
    if cost_db < figures[0]:
        figures[0], figures[1] = cost_db, _AIM * aimed
    # The mask's weight swings, so that the walk keeps crossing the edge of what is feasible.
    figures[2] = min(figures[2] * 1.02, 1e4) if over > 1 else max(figures[2] * 0.8, 1e-3)
    limits = np.empty((2, len(level)), np.float32)
    for k in range(len(level)):
        own, capped = figures[1] if watched.aimed[k] else NO_CEILING, _AIM * watched.ceiling[k]
        limits[0, k] = min(own, capped)
        limits[1, k] = gate[k] * (figures[2] * figures[1] / capped if capped < own else 1.0)
    return cost_db, limits


@compiled
def _moves(table: Table, walk: Walk, chance: float) -> tuple[Ints, Ints, np.ndarray]:
    """The allowed turns, a step or a stride either way: variable, setting, change of factor."""
    most = 4 * len(walk.state)
    variables, settings = np.empty(most, np.int64), np.empty(most, np.int64)
    changes, found = np.empty(most, np.complex128), 0
    for variable in np.flatnonzero(walk.tabu <= 0):
        here, count = walk.state[variable], table.counts[variable]
        stride = int((count / 8) ** chance + 0.5)
        for index, step in enumerate((1, -1, stride, -stride)):
            there = (here + step) % count if table.wraps[variable] else here + step
            if 0 <= there < count and (index < 2 or stride > 1):
                factors = table.factors[table.dial[variable]]
                variables[found], settings[found] = variable, there
                changes[found] = factors[there] - factors[here]
                found += 1
    return variables[:found], settings[:found], changes[:found]


@compiled
def _best_pair(
    sums: np.ndarray,
    variables: Ints,
    changes: np.ndarray,
    limits: np.ndarray,
    real: bool,
    chance: float,
) -> tuple[int, int]:
    """The best turn, or two that offset each other; −1 for none."""
    field, alone = sums[-1], np.empty(len(variables))
    for move in range(len(variables)):
        alone[move] = _excess(field, sums[variables[move]], changes[move], limits, real)
    order = np.argsort(alone)
    lowest, best, after = alone[order[0]], (order[0], -1), np.empty_like(field)
    for rank in range(min(_FIRSTS, len(order))):
        # Half of the first turns are the best alone, and the rest come from anywhere.
        first = order[rank // 2 if rank % 2 else int((chance + rank * 0.191) % 1 * len(order))]
        row = sums[variables[first]]
        along, across = np.float32(changes[first].real), np.float32(changes[first].imag)
        for k in range(field.shape[1]):
            after[0, k] = field[0, k] + along * row[0, k] - across * row[1, k]
            after[1, k] = field[1, k] + along * row[1, k] + across * row[0, k]
        for second in order[:_SECONDS]:
            if variables[second] != variables[first]:
                excess = _excess(after, sums[variables[second]], changes[second], limits, real)
                if excess < lowest:
                    lowest, best = excess, (first, second)
    return best


@compiled
def advance(walk: Walk, table: Table, watched: Directions, chance: Floats) -> tuple[Ints, Floats]:
    """Make a move for each row of `chance` (m, 4): the (m, d) states left, and their costs."""
    state, tabu = walk.state, walk.tabu
    sums = np.zeros((len(state) + 1, 2, table.rows.shape[1]), np.float32)
    for cell in range(len(table.rows)):
        _add_cell(table, state, cell, 1.0, sums)
    states, costs_db = np.empty((len(chance), len(state)), np.int64), np.empty(len(chance))
    for move in range(len(chance)):
        costs_db[move], limits = _judged(sums[-1], walk.figures, watched)
        for variable in range(len(state)):
            states[move, variable] = state[variable]
            tabu[variable] -= 1
        variables, settings, changes = _moves(table, walk, chance[move, 2])
        if not len(variables):
            continue
        pair = _best_pair(sums, variables, changes, limits, table.is_real, chance[move, 3])
        for side, turn in enumerate(pair):
            if turn >= 0:
                _turn(table, state, variables[turn], settings[turn], sums)
                tabu[variables[turn]] = 1 + int(chance[move, side] * (2 + math.sqrt(len(state))))
    return states, costs_db


def work_of_move(table: Table) -> float:
    """About the terms that one move sums."""
    turns = 3 * len(table.counts)
    trials = turns + _FIRSTS * min(turns, _SECONDS) + 100
    return float(trials * (table.rows.shape[1] * (0.15 if table.is_real else 0.5) + 15) + 3e3)


def compile_now() -> None:
    """Load the machine code, by one move on one dial."""
    one, whole = np.ones(1), np.zeros(1, np.int64)
    rows = np.ones((1, 2), np.complex128)
    table = Table(rows, whole[None], rows, whole, whole + 2, one < 0, True)
    watched = Directions(one, one, one, one, one, whole - 1)
    advance(Walk(whole.copy(), whole.copy(), np.ones(3)), table, watched, np.zeros((1, 4)))
