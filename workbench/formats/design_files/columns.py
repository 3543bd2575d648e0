"""Which column of a design file holds what: from `--columns`, the header, or the other flags."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from workbench.errors import InputError, suggest
from workbench.formats.read_options import ReadOptions
from workbench.formats.tables.cells import Cell, is_number, split_number
from workbench.formats.tables.headings import ROLES, Heading, mentions_height, parse_heading
from workbench.formats.tables.table import Table

AXES = ("x", "y", "z")
OWN_HEADER = ("x", "y", "amplitude", "phase_deg")
_CST_TURNS = ("phi", "theta", "gamma")
_SKIP = Heading("skip")
_READINGS = {
    1: "weights (--spacing D, or --columns amplitude) or positions (--columns x)",
    2: "x and y (--columns x,y), or amplitude and phase (--columns amplitude,phase_deg with "
    "--spacing D), or x and amplitude, or real and imaginary parts (--columns real,imag)",
    3: "x, y and z (--columns x,y,z), or x, amplitude and phase (--columns "
    "x,amplitude,phase_deg), or a matrix of weights (--columns grid)",
}


@dataclass(frozen=True)
class Purpose:
    """What the caller knows, which narrows down what bare columns can be."""

    positions_only: bool = False
    has_layout: bool = False
    """A problem with fixed positions is at hand, so the file may hold weights alone."""


@dataclass
class Columns:
    """A table with the meaning of each of its columns."""

    table: Table
    meanings: list[Heading]
    notes: list[str] = field(default_factory=list)
    grid: tuple[int, int] | None = None
    """For a matrix of weights, now one column: the counts along x and along y."""

    def index(self, role: str) -> int | None:
        """The column with this role."""
        return next((i for i, meaning in enumerate(self.meanings) if meaning.role == role), None)

    def flag(self, column: int, instead: str) -> str:
        """The `--columns` flag that reads the table as now, but for one column."""
        names = [f"{m.role or 'skip'}_{m.unit}".rstrip("_") for m in self.meanings]
        return f"--columns {','.join([*names[:column], instead, *names[column + 1 :]])}"

    @property
    def is_cst(self) -> bool:
        """Whether the header is that of a CST array table."""
        return tuple(heading.lower() for heading in self.table.headings[-3:]) == _CST_TURNS

    @property
    def is_own(self) -> bool:
        """Whether the header is the one that the workbench writes, which means wavelengths."""
        return set(OWN_HEADER) <= {heading.lower() for heading in self.table.headings}


def listed(columns: str | tuple[str, ...] | None) -> list[str]:
    """The entries of `--columns`."""
    entries = columns.split(",") if isinstance(columns, str) else columns or ()
    return [entry.strip() for entry in entries]


def identify(table: Table, options: ReadOptions, purpose: Purpose) -> Columns:
    """Give every column a meaning, or say what is unclear."""
    entries = listed(options.columns)
    if [entry.lower() for entry in entries] in (["grid"], ["grid_db"]):
        return _grid(table, "db" if entries[0].lower() == "grid_db" else "")
    if not any(table.headings):
        table = _upright(table, len(entries))
    if entries:
        found = Columns(table, _stated(table, entries))
    elif any(table.headings):
        found = _headed(table, purpose)
    else:
        found = _bare(table, options, purpose)
    if purpose.positions_only:
        found.meanings = [m if m.role in AXES else _SKIP for m in found.meanings]
    roles = [meaning.role for meaning in found.meanings]
    for column, role in enumerate(roles):
        if role != "skip" and (first := roles.index(role)) != column:
            raise InputError(
                f"{table.name}: {table.label(first)} and {table.label(column)} both hold {role}. "
                f"Leave one out, as in {found.flag(column, 'skip')}."
            )
    return found


def _grid(table: Table, unit: str) -> Columns:
    cells = [cell for row in zip(*table.columns, strict=True) for cell in row]
    rows = [number for number in table.row_numbers for _ in table.columns]
    flat = replace(table, headings=["grid"], columns=[cells], row_numbers=rows)
    shape = len(table.columns), len(table.row_numbers)
    return Columns(flat, [Heading("amplitude", unit)], grid=shape)


def _upright(table: Table, stated: int) -> Table:
    """Turn a bare table that has one row per quantity, as MATLAB's row vectors do."""
    height, width = len(table.row_numbers), len(table.columns)
    if width == stated or not (height == (stated or 1) or (not stated and height <= 4 < width - 2)):
        return table
    return replace(
        table,
        headings=[""] * height,
        columns=list(zip(*table.columns, strict=True)),
        row_numbers=range(1, width + 1),
        row_word="element",
        notes=[*table.notes, *["Each row is taken as one quantity."] * (height > 1)],
    )


def _stated(table: Table, entries: list[str]) -> list[Heading]:
    if all("=" in entry for entry in entries):
        by_name, headings = ["skip"] * len(table.columns), [h.lower() for h in table.headings]
        for meaning, _, heading in (entry.partition("=") for entry in entries):
            if (key := heading.strip().lower()) not in headings:
                choices = suggest(heading, filter(None, table.headings))
                raise InputError(f"{table.name} has no column '{heading}'. {choices}")
            by_name[headings.index(key)] = meaning
        entries = by_name
    if len(entries) != len(table.columns):
        seen = f" ({', '.join(table.headings)})" if any(table.headings) else ""
        raise InputError(
            f"{table.name} has {len(table.columns)} columns{seen} and --columns names "
            f"{len(entries)}: name each one, with 'skip' for those to leave out."
        )
    meanings = []
    for entry, heading in zip(entries, table.headings, strict=True):
        role, unit = parse_heading(entry)
        if role is None:
            raise InputError(
                f"{table.name}: --columns has the unknown name '{entry}'. {suggest(entry, ROLES)} "
                "A unit may follow, as in x_mm, amplitude_db or phase_rad."
            )
        meanings.append(Heading(role, unit or parse_heading(heading).unit))
    return meanings


def _headed(table: Table, purpose: Purpose) -> Columns:
    found = Columns(table, [parse_heading(heading) for heading in table.headings])
    roles = {meaning.role for meaning in found.meanings}
    weighted = {"real", "imaginary"} <= roles or (
        "phase" in roles and bool(roles & {"amplitude", "attenuation", "power"})
    )
    complete = {"x", "y"} <= roles if purpose.positions_only else weighted and "x" in roles
    for column, meaning in enumerate(found.meanings):
        if meaning.role is not None:
            continue
        heading, cells = table.headings[column], table.columns[column]
        found.meanings[column] = _SKIP
        if not any(map(is_number, cells)) or (not heading and _counts_up(table, column)):
            continue
        if found.is_cst and heading.lower() in _CST_TURNS:
            if any(re.search("[1-9]", str(cell)) for cell in cells):
                found.notes.append(f"The elements' rotations ({heading}) are not modelled.")
        elif complete and not meaning.unit and not mentions_height(heading):
            found.notes.append(f"The {table.label(column)} is not used.")
        else:
            raise InputError(
                f"{table.name}: what {table.label(column)} holds is unclear. Name the columns, "
                f"as in {found.flag(column, 'skip')} to leave it out, with: {', '.join(ROLES)}."
            )
    return found


def _bare(table: Table, options: ReadOptions, purpose: Purpose) -> Columns:
    labels = [not any(map(is_number, column)) for column in table.columns]
    used = [index for index, label in enumerate(labels) if not label]
    names = _bare_names(table, used, options, purpose)
    if names is None:
        readings = _READINGS.get(
            len(used),
            "positions and weights (as in --columns x,y,amplitude,phase_deg, with skip for a "
            "column to leave out), or a matrix of weights (--columns grid)",
        )
        if _may_be_one_column(table):
            readings += ", or one column with decimal commas (--decimal comma)"
        count = "one column" if len(used) == 1 else f"{len(used)} columns"
        raise InputError(
            f"{table.name} has no header, so its {count} of numbers may be {readings}. "
            "Say which, or add a header."
        )
    meanings = iter(map(parse_heading, names))
    note = f"There is no header: the columns are taken as {', '.join(names)} (see --columns)."
    return Columns(table, [_SKIP if label else next(meanings) for label in labels], [note])


def _bare_names(
    table: Table, used: list[int], options: ReadOptions, purpose: Purpose
) -> list[str] | None:
    """The one reading that the flags leave, if there is one."""
    count = len(used)
    complex_at = [_is_complex(table.columns[column]) for column in used]
    if any(complex_at):
        fits = count <= 3 and complex_at.index(True) == count - 1
        numbered = count > 1 and _counts_up(table, used[0])
        return [*AXES[: count - 1], "weight"] if fits and not numbered else None
    if count == 0 or (count > 1 and _counts_up(table, used[0]) and not purpose.positions_only):
        return None
    if options.spacing is not None:
        if count == 2 and not _may_be_one_column(table):
            signed = any(str(cell).startswith("-") for cell in table.columns[used[0]])
            return None if signed else ["amplitude", "phase"]
        return ["amplitude"] if count == 1 else None
    physical = options.frequency is not None or options.unit is not None
    if count == 1 and purpose.has_layout and options.unit is None:
        return ["amplitude"]
    if purpose.positions_only or physical:
        if count <= 3:
            placed = count > 1 or purpose.positions_only or options.unit is not None
            return list(AXES[:count]) if placed else None
        # OSKAR may follow east, north and up with their three errors.
        if count <= 6 and all(_is_zero(table, column) for column in used[2:]):
            return [*AXES, *["skip"] * (count - 3)]
        if options.unit is None:
            return None
    return ["x", "y", "amplitude", "phase"] if count == 4 else None


def _is_complex(cells: Sequence[Cell]) -> bool:
    written = (split_number(str(cell)) for cell in cells)
    return any(number is not None and number.imaginary for number in written)


def _is_zero(table: Table, column: int) -> bool:
    return all(re.fullmatch(r"[-+]?[0.,]+([eE].*)?", str(cell)) for cell in table.columns[column])


def _counts_up(table: Table, column: int) -> bool:
    """Whether a column may be the elements' numbers: 1, 2, 3… or 0, 1, 2…"""
    try:
        values = np.array(table.columns[column], dtype=np.float64)
    except (TypeError, ValueError):
        return False
    return len(values) > 1 and values[0] in (0, 1) and bool((np.diff(values) == 1).all())


def _may_be_one_column(table: Table) -> bool:
    """Whether every row reads like `0,5`."""
    if table.separator != "," or len(table.columns) != 2:
        return False
    return all(str(cell).isdigit() or cell == "" for column in table.columns for cell in column)
