"""A new plugin package, from the files in `scaffold_template`."""

import re
import shutil
from importlib.util import find_spec
from pathlib import Path
from string import Template

from workbench.errors import InputError
from workbench.model.registry import registry

_TEMPLATES = Path(__file__).with_name("scaffold_template")
_NAME = re.compile(r"[A-Za-z][A-Za-z0-9]*([-_][A-Za-z0-9]+)*")


def write_package(name: str, parent: Path) -> Path:
    """Write the package for the method `name` into a new folder of that name."""
    if not _NAME.fullmatch(name):
        raise InputError(
            f"'{name}' cannot name a package. Start with a letter, and use letters, digits and "
            "single hyphens, as in my-method."
        )
    words = re.split("[-_]", name.lower())
    # The prefix keeps a method called `random` or `json` from hiding that module.
    module = "_".join(["workbench", *words])
    if name in registry().optimizers or find_spec(module) is not None:
        raise InputError(f"The name '{name}' is taken by something installed. Choose another.")
    method = "".join(word.capitalize() for word in words) + "Method"
    fields = {"name": name, "distribution": module.replace("_", "-"), "module": module}
    places = {
        "pyproject.toml": "pyproject.toml",
        "README.md": "README.md",
        "method.py": f"src/{module}/__init__.py",
        "test_method.py": f"tests/test_{module}.py",
    }
    folder = parent / name
    try:
        folder.mkdir()
    except FileExistsError:
        raise InputError(f"{folder} exists already. Move it, or choose another name.") from None
    except OSError as error:
        raise InputError(
            f"{folder}: {error.strerror}. Work in a folder you can write to."
        ) from None
    try:
        for template, place in places.items():
            text = (_TEMPLATES / f"{template}.template").read_text(encoding="utf-8")
            (folder / place).parent.mkdir(parents=True, exist_ok=True)
            (folder / place).write_text(Template(text).substitute(fields, method=method), "utf-8")
    except OSError as error:
        shutil.rmtree(folder)
        raise InputError(f"{folder}: {error.strerror}. Make room, and try again.") from None
    return folder
