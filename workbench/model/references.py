"""What results are held against: proven bounds, published designs and known fronts."""

from dataclasses import dataclass
from pathlib import Path

from workbench.radiation.design import Design


@dataclass(frozen=True)
class Bound:
    """What is proven about a problem."""

    level_db: float | None = None
    """No design that meets the constraints has a lower peak sidelobe."""
    infeasible: bool = False
    """No design meets the constraints; `message` says which limit to relax, and how far."""
    message: str = ""


@dataclass(frozen=True)
class ReferenceDesign:
    """A published or best-known design for a catalog problem. It is measured when shown."""

    problem: str
    label: str
    source: str
    path: Path
    """A design file that `read_design` reads with no options."""


@dataclass(frozen=True)
class ReferenceFront:
    """Designs along a known trade-off, drawn beside the fronts that optimizers find."""

    label: str
    designs: tuple[Design, ...]
