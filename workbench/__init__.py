"""Compare optimizers on antenna-array synthesis.

The names in `__all__` are the public API, together with `workbench.testing`; everything else is
private. Each loads when it is first used, so that the command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from workbench.api.adapters import as_function, as_pymoo, from_pymoo, from_scipy
    from workbench.api.analyze import analyze
    from workbench.api.catalog import list_optimizers, list_problems
    from workbench.api.compare import compare, merge_studies, open_study, write_report
    from workbench.api.papers import papers
    from workbench.api.solve import solve
    from workbench.errors import InputError
    from workbench.formats.designs import ReadOptions, read_design, write_design
    from workbench.formats.element_table import read_element
    from workbench.formats.problem_file import load_problem
    from workbench.hookspecs import hookimpl
    from workbench.model.evaluation import Evaluation
    from workbench.model.gradient import Gradient
    from workbench.model.hardware import LinearWeights
    from workbench.model.layout import Layout
    from workbench.model.measurement import Measurement
    from workbench.model.optimizer import Optimizer
    from workbench.model.parts import (
        Actuator,
        Constraint,
        Control,
        Element,
        FileContext,
        Geometry,
        Objective,
    )
    from workbench.model.problem import Problem
    from workbench.model.references import Bound, ReferenceDesign, ReferenceFront
    from workbench.model.registry import get_optimizer
    from workbench.model.result import Result
    from workbench.model.run import Run
    from workbench.model.settings import Length, Level
    from workbench.model.space import Block, Space
    from workbench.radiation.arrays import Arrays
    from workbench.radiation.design import Design
    from workbench.radiation.elements import (
        CosineElement,
        DipoleElement,
        ElementPattern,
        Isotropic,
        TableElement,
    )
    from workbench.radiation.limits import check_size
    from workbench.radiation.pattern import Pattern
    from workbench.radiation.readings import Readings
    from workbench.radiation.regions import Annulus, Beam, Box, Ceiling, Cut, Region
    from workbench.radiation.tolerances import Tolerances
    from workbench.radiation.types import Floats, Ints
    from workbench.study.analysis import Analysis
    from workbench.study.outcome import Study
    from workbench.study.papers import Chart, Claim, DesignChart, Findings, Paper, Reproduction

__all__ = [
    "Actuator",
    "Analysis",
    "Annulus",
    "Arrays",
    "Beam",
    "Block",
    "Bound",
    "Box",
    "Ceiling",
    "Chart",
    "Claim",
    "Constraint",
    "Control",
    "CosineElement",
    "Cut",
    "Design",
    "DesignChart",
    "DipoleElement",
    "Element",
    "ElementPattern",
    "Evaluation",
    "FileContext",
    "Findings",
    "Floats",
    "Geometry",
    "Gradient",
    "InputError",
    "Ints",
    "Isotropic",
    "Layout",
    "Length",
    "Level",
    "LinearWeights",
    "Measurement",
    "Objective",
    "Optimizer",
    "Paper",
    "Pattern",
    "Problem",
    "ReadOptions",
    "Readings",
    "ReferenceDesign",
    "ReferenceFront",
    "Region",
    "Reproduction",
    "Result",
    "Run",
    "Space",
    "Study",
    "TableElement",
    "Tolerances",
    "analyze",
    "as_function",
    "as_pymoo",
    "check_size",
    "compare",
    "from_pymoo",
    "from_scipy",
    "get_optimizer",
    "hookimpl",
    "list_optimizers",
    "list_problems",
    "load_problem",
    "merge_studies",
    "open_study",
    "papers",
    "read_design",
    "read_element",
    "solve",
    "write_design",
    "write_report",
]

_HOMES = {
    "api.adapters": "as_function as_pymoo from_pymoo from_scipy",
    "api.analyze": "analyze",
    "api.catalog": "list_optimizers list_problems",
    "api.compare": "compare merge_studies open_study write_report",
    "api.papers": "papers",
    "api.solve": "solve",
    "errors": "InputError",
    "formats.designs": "ReadOptions read_design write_design",
    "formats.element_table": "read_element",
    "formats.problem_file": "load_problem",
    "hookspecs": "hookimpl",
    "model.evaluation": "Evaluation",
    "model.gradient": "Gradient",
    "model.hardware": "LinearWeights",
    "model.layout": "Layout",
    "model.measurement": "Measurement",
    "model.optimizer": "Optimizer",
    "model.parts": "Actuator Constraint Control Element FileContext Geometry Objective",
    "model.problem": "Problem",
    "model.references": "Bound ReferenceDesign ReferenceFront",
    "model.registry": "get_optimizer",
    "model.result": "Result",
    "model.run": "Run",
    "model.settings": "Length Level",
    "model.space": "Block Space",
    "radiation.arrays": "Arrays",
    "radiation.design": "Design",
    "radiation.elements": "CosineElement DipoleElement ElementPattern Isotropic TableElement",
    "radiation.limits": "check_size",
    "radiation.pattern": "Pattern",
    "radiation.readings": "Readings",
    "radiation.regions": "Annulus Beam Box Ceiling Cut Region",
    "radiation.tolerances": "Tolerances",
    "radiation.types": "Floats Ints",
    "study.analysis": "Analysis",
    "study.outcome": "Study",
    "study.papers": "Chart Claim DesignChart Findings Paper Reproduction",
}

if not TYPE_CHECKING:  # a type checker must still catch a misspelt name

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names.split():
                globals()[name] = getattr(import_module(f"workbench.{home}"), name)
                return globals()[name]
        raise AttributeError(f"module 'workbench' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
