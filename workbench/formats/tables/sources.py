"""From a file of any kind to its table. The content tells the kind, whatever the extension."""

import io
import os
import re
import zipfile
from pathlib import Path

from workbench.errors import InputError
from workbench.formats.tables import variables
from workbench.formats.tables.cells import Cell
from workbench.formats.tables.delimited import text_table
from workbench.formats.tables.table import Known, Table
from workbench.formats.tables.workbook import workbook_table
from workbench.formats.text import LARGEST_FILE_BYTES, PLAIN, decode, read_bytes

MICROPHONE = "microphone"
"""What the rows of an Acoular file are called."""


def read_table(
    path: str | os.PathLike[str], known: Known, sheet: str | None = None, one_column: bool = False
) -> Table:
    """The table in a text, XML, JSON, Excel, MATLAB or NumPy file."""
    name, suffix, content = str(path), Path(path).suffix.lower(), read_bytes(path)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{name} is an old or a locked workbook: save it as plain .xlsx or .csv.")
    if content.startswith(b"PK") and not _is_npz(name, content):
        return workbook_table(name, content, known, sheet)
    if content.startswith((b"PK", b"\x93NUMPY")):
        return variables.variables_table(name, variables.load_numpy(name, content), sheet)
    if suffix in (".npy", ".npz", ".pkl", ".pickle"):
        raise InputError(
            f"{name} is not in NumPy's own format, and pickles are never loaded: save plain "
            "arrays of numbers with numpy.savez."
        )
    if b"\x00" in content[:256] and (suffix == ".mat" or content.startswith(b"MATLAB")):
        return variables.variables_table(name, variables.load_mat(name, content), sheet)
    text = decode(content, name)
    if suffix == ".json" or re.match(r'\s*(\{\s*"|\[\s*[\[{])', text):
        return variables.variables_table(name, variables.load_json(name, text), sheet)
    if sheet is not None:
        raise InputError(f"{name} is a text file and has no sheets: leave out --sheet.")
    if suffix == ".xml" or text.lstrip().startswith("<"):
        return _acoular_table(name, text)
    return text_table(name, text, known, one_column=one_column)


def _is_npz(name: str, content: bytes) -> bool:
    try:
        members = zipfile.ZipFile(io.BytesIO(content)).infolist()
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        raise InputError(f"{name} is damaged or cut short: copy or save it again.") from None
    if sum(member.file_size for member in members) > LARGEST_FILE_BYTES:
        raise InputError(
            f"{name} unpacks to more than {LARGEST_FILE_BYTES >> 20} MiB: save only the table."
        )
    return all(member.filename.endswith(".npy") for member in members)


def _acoular_table(name: str, text: str) -> Table:
    from defusedxml import DefusedXmlException, ElementTree

    # The text is decoded already, so the declaration's encoding no longer applies.
    undeclared = re.sub(r"\A(\s*)<\?xml[^>]*>", r"\1", text, flags=re.IGNORECASE)
    try:
        root = ElementTree.fromstring(undeclared.translate(PLAIN))
    except ElementTree.ParseError as error:
        raise InputError(f"{name} is not valid XML ({error}): correct it there.") from None
    except DefusedXmlException:
        raise InputError(f"{name} declares XML entities: write their values in place.") from None
    points = [
        {key.lower(): value.strip() for key, value in node.attrib.items()}
        for node in root.iter()
        if node.tag.rpartition("}")[2].lower() == "pos"
    ]
    if not points:
        raise InputError(
            f'{name} is not an Acoular layout: list each microphone as <pos x="0.1" y="0" z="0"/>.'
        )
    axes = "xyz" if any("z" in point for point in points) else "xy"
    columns: list[list[Cell]] = [[point.get(axis, "") for point in points] for axis in axes]
    numbers = range(1, len(points) + 1)
    return Table(name, list(axes), list(columns), numbers, MICROPHONE, preamble=["unit: m"])
