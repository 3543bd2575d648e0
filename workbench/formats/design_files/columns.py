"""Which column of a design file holds what: from `--columns`, the header, or the other flags."""

import re
from dataclasses import dataclass, field, replace

from workbench.errors import InputError, suggest
from workbench.formats.design_files.bare import Purpose, bare_meanings, counts_up, upright
from workbench.formats.read_options import ReadOptions
from workbench.formats.tables.cells import is_number
from workbench.formats.tables.headings import (
    AXES,
    ROLES,
    Heading,
    mentions_height,
    parse_heading,
    unit_named,
    unit_of,
    words_of,
)
from workbench.formats.tables.table import Table

OWN_HEADER = ("x", "y", "amplitude", "phase_deg")
_CST_TURNS = ("phi", "theta", "gamma")
_ANGLES = ("angle", "ang", "phi", "φ", "ϕ", "deg", "rad")
_SKIP = Heading("skip")


@dataclass
class Columns:
    """A table with the meaning of each of its columns."""

    table: Table
    meanings: list[Heading]
    notes: list[str] = field(default_factory=list)

    def index(self, role: str) -> int | None:
        """The column with this role."""
        return next((i for i, meaning in enumerate(self.meanings) if meaning.role == role), None)

    def flag(self, column: int, instead: str) -> str:
        """The `--columns` flag that reads the table as now, but for one column."""
        names = [f"{m.role or 'skip'}_{m.unit}".rstrip("_") for m in self.meanings]
        if self.table.headings == ["grid"]:
            return "--columns grid_db" if instead.endswith("_db") else "--columns grid_linear"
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
    if (whole := ",".join(entries).lower()) in ("grid", "grid_db", "grid_linear"):
        return _grid(table, whole.partition("_")[2])
    if _is_remark(table):
        table = replace(table, headings=[""] * len(table.columns))
    if not any(table.headings):
        is_matrix = min(len(table.columns), len(table.row_numbers)) > 4
        if is_matrix and options.spacing is not None and not entries:
            table.notes.append("The table is taken as a matrix of weights, its rows along x.")
            return _grid(table, "")
        table = upright(table, len(entries))
    if entries:
        found = Columns(table, _stated(table, entries))
    elif any(table.headings):
        found = _headed(table, purpose)
    else:
        found = Columns(table, *bare_meanings(table, options, purpose))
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


def _is_remark(table: Table) -> bool:
    """A comment such as `# note` has as many words as a header, and names no quantity."""
    lone = len(table.headings) == 1 or table.headings[0] == "#"
    return lone and all(parse_heading(heading).role == "skip" for heading in table.headings)


def _grid(table: Table, unit: str) -> Columns:
    if table.grid and len(table.columns) == 1:
        return Columns(table, [Heading("amplitude", unit or unit_of(table.headings[0]))])
    cells = [cell for row in zip(*table.columns, strict=True) for cell in row]
    rows = [number for number in table.row_numbers for _ in table.columns]
    shape = len(table.columns), len(table.row_numbers)
    flat = replace(table, headings=["grid"], columns=[cells], row_numbers=rows, grid=shape)
    return Columns(flat, [Heading("amplitude", unit)])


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
    _read_by_neighbours(found)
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
        if not any(map(is_number, cells)) or (not heading and counts_up(table, column)):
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


def _read_by_neighbours(found: Columns) -> None:
    """Headings that mean something only beside another: I and Q, or Magnitude and Angle."""
    meanings, phased = found.meanings, found.index("phase") is not None
    words = [(words_of(heading) or [""])[0] for heading in found.table.headings]
    for column in range(1, len(words)):
        before, (role, unit) = meanings[column - 1].role, meanings[column]
        if role is None and before is None and words[column - 1 : column + 1] == ["i", "q"]:
            meanings[column - 1 : column + 1] = Heading("real"), Heading("imaginary")
        elif role is None and before == "amplitude" and words[column] in _ANGLES and not phased:
            meanings[column] = Heading("phase", unit or unit_named(words[column]) or "")
            found.notes.append(f"The {found.table.label(column)} is taken as the phase.")
    if words[0] in ("i", "j", "k") and meanings[0].role is None and counts_up(found.table, 0):
        meanings[0] = _SKIP
