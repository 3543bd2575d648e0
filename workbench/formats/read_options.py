"""What a user can say about a design file that the file does not say itself."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from workbench.model.settings import Settings

Half = Literal["even", "odd", "even-from-edge", "odd-from-edge"]
DecimalMark = Literal["point", "comma"]

_any_case = BeforeValidator(lambda word: word.strip().lower() if isinstance(word, str) else word)


class ReadOptions(Settings):
    """The options of `read_design`, which are also flags, and keys of problem and study files."""

    columns: str | tuple[str, ...] | None = None
    """What each column holds, as in `x_mm,y_mm,skip,amplitude_db`; or `x=East,y=North`."""
    spacing: float | str | tuple[float | str, float | str] | None = None
    """For weights without positions: wavelengths, or a length such as `5.35mm`."""
    frequency: float | str | None = None
    """Turns physical lengths into wavelengths: hertz, or text such as `28GHz`."""
    wave_speed: float | None = Field(default=None, gt=0)
    """In m/s, if the wave is not light."""
    unit: str | None = None
    """The unit of positions whose file states none."""
    half: Annotated[Half | None, _any_case] = None
    """The file lists half of a symmetric array; `odd` if one element sits at the centre."""
    sheet: str | None = None
    """Which sheet of a workbook, or which variable of a .mat, .npz or JSON file."""
    decimal: Annotated[DecimalMark | None, _any_case] = None
    """The decimal mark, where a number such as 1,250 leaves it open."""


def with_keys(message: str) -> str:
    """An error that names flags, followed by the keys that stand for them outside a command."""
    keys = [key for key in ReadOptions.model_fields if f"--{key.replace('_', '-')}" in message]
    if not keys:
        return message
    if len(keys) == 1:
        return f"{message} In a problem or study file, or in Python, the key is {keys[0]}."
    named = f"{', '.join(keys[:-1])} and {keys[-1]}"
    return f"{message} In a problem or study file, or in Python, the keys are {named}."
