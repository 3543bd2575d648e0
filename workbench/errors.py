"""The error that bad input raises, and help in wording it."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """Bad input. The message names the place and the remedy; commands print it and exit 2."""


def suggest(name: str, valid: Iterable[str]) -> str:
    """A sentence that offers the valid name nearest to `name`, and lists them all."""
    names = sorted(valid)
    if not names:
        return "There are none to choose from."
    choices = f"Choose from: {', '.join(names)}."
    nearest = difflib.get_close_matches(name.lower(), names, n=1, cutoff=0.5)
    return f"Did you mean '{nearest[0]}'? {choices}" if nearest else choices
