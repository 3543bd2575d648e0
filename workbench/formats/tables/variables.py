"""Tables made of named arrays: MATLAB, NumPy and JSON files."""

import io
import json
import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from workbench.errors import InputError, suggest
from workbench.formats.tables.cells import Cell
from workbench.formats.tables.headings import parse_heading, unit_of, words_of
from workbench.formats.tables.table import Table
from workbench.formats.text import PLAIN

_POSITION_MATRICES = {"pos", "position", "positions", "coords", "coordinates", "xy", "xyz"}


def load_mat(name: str, content: bytes) -> dict[str, Any]:
    """The variables of a MATLAB file."""
    from scipy.io import loadmat

    try:
        variables = loadmat(io.BytesIO(content), simplify_cells=True)
    except Exception as error:  # SciPy raises many kinds for a damaged file
        cause = "it is in the HDF5 format, -v7.3" if b"MATLAB 7.3" in content[:20] else error
        raise InputError(
            f"{name} cannot be read ({cause}): save it again with save(..., '-v7')."
        ) from None
    return {key: value for key, value in variables.items() if not key.startswith("__")}


def load_numpy(name: str, content: bytes) -> Any:
    """The array of a .npy file, or the arrays of a .npz file by name."""
    try:
        loaded = np.load(io.BytesIO(content), allow_pickle=False)
        return loaded if isinstance(loaded, np.ndarray) else dict(loaded)
    except Exception as error:  # as above
        pickled = "allow_pickle" in str(error)
        cause = "it holds pickled Python objects, which could run code" if pickled else error
        raise InputError(
            f"{name} cannot be read ({cause}): save plain arrays of numbers with numpy.savez."
        ) from None


def load_json(name: str, text: str) -> Any:
    """A JSON document; of a result or an analysis, its design."""

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        keys = [key.strip().lower() for key, _ in pairs]
        if len(set(keys)) < len(keys):
            raise InputError(f"{name} gives the key '{max(keys, key=keys.count)}' twice: keep one.")
        return dict(zip(keys, (value for _, value in pairs), strict=True))

    try:
        document = json.loads(text.translate(PLAIN), object_pairs_hook=unique, parse_int=float)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{name}, line {error.lineno}: not valid JSON ({error.msg}). JSON takes straight "
            "double quotes, decimal points, no comments and no comma after the last item."
        ) from None
    except RecursionError:
        raise InputError(f"{name}: its brackets nest too deeply. Check that they close.") from None
    if isinstance(document, dict) and "runs" in document:
        raise InputError(f"{name} holds a whole study: save one of its runs as a file of its own.")
    if isinstance(document, dict) and "design" in document and "metrics" in document:
        if document["design"] is None:
            raise InputError(f"{name} is the result of a run that gave no design: solve again.")
        return document["design"]
    return document


def variables_table(name: str, content: Any, chosen: str | None) -> Table:
    """The table in an array, a list of records, or a mapping of names to either."""
    if chosen is not None:
        names = {key.lower(): key for key in content} if isinstance(content, Mapping) else {}
        if chosen.lower() not in names:
            raise InputError(f"{name} has no variable '{chosen}'. {suggest(chosen, names)}")
        key = names[chosen.lower()]
        content = {k: v for k, v in content.items() if k == key or _is_scalar(v)}
    if isinstance(content, np.ndarray) and content.dtype.names:
        content = {key: content[key] for key in content.dtype.names}
    content = _by_column(content)
    if not isinstance(content, Mapping):
        return _bare(name, _array(name, "the array", content))
    content = _unnested(content)
    scalars = {key: value for key, value in content.items() if _is_scalar(value)}
    table = _named(name, {k: v for k, v in content.items() if k not in scalars}, scalars)
    table.preamble += [f"{key}: {value}" for key, value in scalars.items()]
    return table


def _by_column(value: Any) -> Any:
    """A list of records as a mapping of lists; anything else as it is."""
    if not _is_records(value):
        return value
    keys = dict.fromkeys(key for record in value for key in record)
    return {key: [record.get(key) for record in value] for key in keys}


def _unnested(content: Mapping[str, Any]) -> dict[str, Any]:
    """`weights: {real, imag}` and `positions: {x, y}` as columns of their own."""
    flat: dict[str, Any] = {}
    for key, value in content.items():
        parts = _by_column(value) if _has_role(key) else None
        if isinstance(parts, Mapping) and all(_has_role(p) and p not in content for p in parts):
            flat |= {f"{part} {unit_of(key)}".strip(): each for part, each in parts.items()}
        else:
            flat[key] = value
    return flat


def _is_scalar(value: Any) -> bool:
    return not isinstance(value, Mapping | list) and np.ndim(value) == 0


def _is_records(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(v, Mapping) for v in value)


def _named(name: str, lists: Mapping[str, Any], scalars: Mapping[str, Any]) -> Table:
    nested = {
        key: value
        for key, value in lists.items()
        if isinstance(value, Mapping) or _is_records(value) or getattr(value, "dtype", None) == "V"
    }
    arrays = {key: _array(name, f"'{key}'", v) for key, v in lists.items() if key not in nested}
    columns = dict(pair for key, array in arrays.items() for pair in _split(key, array))
    known = {key: array for key, array in columns.items() if _has_role(key)}
    constants = {key: value for key, value in scalars.items() if _is_constant(key)}
    if known and any(map(_has_role, nested)):
        raise InputError(
            f"{name}: '{next(filter(_has_role, nested))}' is not a list of numbers. Write a "
            "complex weight as two lists, real and imag."
        )
    if not known and len(lists) == 1:
        (value,) = lists.values()
        return variables_table(name, value, None)
    if not known and (inner := [key for key in nested if key.lower() in ("design", "elements")]):
        return variables_table(name, nested[inner[0]], None)
    shapes = {array.shape for array in (known or columns).values()} or {(1,)}
    if not known and (len(shapes) > 1 or nested or not (columns or constants)):
        raise InputError(
            f"{name} has no variable named x, y, amplitude, phase_deg or weights; it has "
            f"{', '.join([*lists, *scalars]) or 'none'}. Choose one with --sheet NAME."
        )
    if len(shapes) > 1:
        sizes = ", ".join(f"{key} has {'×'.join(map(str, a.shape))}" for key, a in known.items())
        raise InputError(f"{name}: {sizes} values. Give each of them one value per element.")
    (shape,) = shapes
    lone = next(iter(known.items())) if len(known) == 1 else None
    if len(shape) > 2 or (len(shape) == 2 and lone and _is_pairs(*lone)):
        return _bare(name, next(iter((known or columns).values())))
    kept = {key: array for key, array in columns.items() if array.shape == shape}
    kept |= {key: np.full(shape, value, dtype=object) for key, value in constants.items()}
    cells = [_cells(array.ravel()) for array in kept.values()]
    grid = (shape[1], shape[0]) if len(shape) == 2 else None
    return Table(name, list(kept), cells, range(1, len(cells[0]) + 1), "element", grid=grid)


def _is_pairs(key: str, matrix: np.ndarray) -> bool:
    """Whether a lone matrix may list each element's x and y, or the two parts of its weight."""
    role, unit = parse_heading(key)
    return role == "x" or (2 in matrix.shape and not unit and not np.iscomplexobj(matrix))


def _has_role(key: str) -> bool:
    return parse_heading(key).role not in (None, "skip")


def _is_constant(key: str) -> bool:
    """A single y or phase holds for every element; a single `a` or `gain` may be anything."""
    return bool(re.match(r"(?i)([xyz]|amplitude|phase)(_|$)", key)) and _has_role(key)


def _split(key: str, array: np.ndarray) -> list[tuple[str, np.ndarray]]:
    """A matrix of positions, either way round, as x, y and z; anything else as it is."""
    if array.ndim == 2 and _POSITION_MATRICES & set(words_of(key)) and min(array.shape) <= 3:
        axes = array if array.shape[1] > 3 else array.T
        return [(f"{a} {unit_of(key)}".strip(), v) for a, v in zip("xyz", axes, strict=False)]
    return [(key, array)]


def _array(name: str, label: str, value: Any) -> np.ndarray:
    array = value if isinstance(value, np.ndarray) else np.array(value, dtype=object)
    array = np.atleast_1d(array.squeeze())
    if array.size > 10**7:
        raise InputError(f"{name}: {label} has {array.size:,} values. Save only the design.")
    return array


def _bare(name: str, array: np.ndarray) -> Table:
    if array.ndim > 2 or not array.size:
        raise InputError(
            f"{name}: an array of shape {array.shape} is not a table. Give one row per element."
        )
    columns = [_cells(column) for column in array.reshape(len(array), -1).T]
    return Table(name, [""] * len(columns), columns, range(1, len(array) + 1))


def _cells(column: np.ndarray) -> Sequence[Cell]:
    cells = (cell.item() if isinstance(cell, np.generic) else cell for cell in column)
    return [
        cell
        if isinstance(cell, int | float | complex)
        else ""
        if cell is None
        else str(cell).strip()
        for cell in cells
    ]
