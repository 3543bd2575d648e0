"""Element patterns, as `[element]` tables."""

from typing import Literal

from pydantic import Field

from workbench import (
    CosineElement,
    DipoleElement,
    Element,
    ElementPattern,
    FileContext,
    Isotropic,
    read_element,
)


class IsotropicKind(Element):
    """The same in every direction."""

    kind = "isotropic"

    def pattern(self, context: FileContext) -> ElementPattern:
        return Isotropic()


class Cosine(Element):
    """A field of cos^q θ, with no back lobe."""

    kind = "cosine"
    q: float = Field(1.0, ge=0)

    def pattern(self, context: FileContext) -> ElementPattern:
        return CosineElement(self.q)


class Dipole(Element):
    """A short or half-wave dipole in free space."""

    kind = "dipole"
    length: Literal["short", "half-wave"] = "half-wave"
    axis: Literal["x", "y", "z"] = "x"

    def pattern(self, context: FileContext) -> ElementPattern:
        return DipoleElement(length=self.length, axis=self.axis)


class Table(Element):
    """A gain table from a field solver."""

    kind = "table"
    path: str = Field(description="the solver's export, relative to the problem file")
    frequency: str | float | None = None

    def pattern(self, context: FileContext) -> ElementPattern:
        frequency = self.frequency or context.frequency_hz
        return read_element(context.folder / self.path, frequency=frequency)
