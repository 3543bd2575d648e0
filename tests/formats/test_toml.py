"""Problem and study files as people save them."""

import pytest

from workbench import InputError
from workbench.formats.text import read_toml

CLEAN = (
    'title = "Réseau – A"\n# a “comment”\n[[Limits]]\ndepth_db = -40.5\nkind = "null"\non = true\n'
)
TABLES = {"title": "Réseau – A", "limits": [{"depth_db": -40.5, "kind": "null", "on": True}]}


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "cp1252")),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("-40", "−40").replace(" = ", "\u00a0=\u00a0"),
        CLEAN.replace('"null"', "“null”"),
        CLEAN.replace("depth_db", "Depth_dB").replace("true", "TRUE"),
    ],
)
def test_the_tables_are_those_of_the_clean_file(saved, content):
    assert read_toml(saved(content, "a.toml")) == TABLES


@pytest.mark.parametrize(
    ("line", "remedy"),
    [
        ("spacing = 0,5", "decimal point"),
        ("frequency = 28GHz", "quote a value with a unit"),
        ("kind = linear", "put text in quotes"),
        ('path = "C:\\Users\\a.csv"', "forward slashes"),
        ("a = 2", "once"),
    ],
)
def test_what_toml_forbids_is_refused_with_its_line(saved, line, remedy):
    with pytest.raises(InputError, match=f"a.toml, line 2.*{remedy}"):
        read_toml(saved(f"a = 1\n{line}\n", "a.toml"))


def test_a_stray_byte_leaves_the_rest_as_utf_8(saved):
    assert read_toml(saved(CLEAN.encode() + b"# \xe9", "a.toml")) == TABLES


def test_a_title_in_another_code_page_is_told_of_and_harms_no_number(saved, caplog):
    tables = read_toml(saved('title = "表"\nspacing = 0.5'.encode("cp932"), "a.toml"))
    assert tables["spacing"] == 0.5
    assert "save it as UTF-8" in caplog.text
