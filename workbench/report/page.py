"""Offline HTML pages from Jinja templates. Whatever is filled in is escaped."""

import os
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from workbench.formats.atomic import replacing
from workbench.report.text import printable, unbroken

if TYPE_CHECKING:
    from jinja2 import Environment


def render(template: str, **values: object) -> str:
    """Fill in a file of `templates/`. A page extends `base.html`, which needs a `title`."""
    return _environment().get_template(template).render(**values)


def write_text(path: str | os.PathLike[str], text: str) -> Path:
    """Write a page or any other text as UTF-8, whole or not at all."""
    with replacing(path) as draft:
        draft.write_bytes(text.encode(errors="replace"))
    return Path(path)


@cache
def _environment() -> "Environment":
    from jinja2 import Environment, PackageLoader, StrictUndefined

    environment = Environment(
        loader=PackageLoader("workbench.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=_shown,
    )
    environment.filters["unbroken"] = unbroken
    return environment


def _shown(value: object) -> object:
    return printable(value) if type(value) is str else value
