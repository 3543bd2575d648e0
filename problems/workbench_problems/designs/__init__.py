"""Published and best-known designs for the catalog.

`index.toml` names each design's problem and source. No level is stored: a design is measured
whenever it is shown. No optimizer reads this package.
"""

import tomllib
from pathlib import Path

from workbench import ReferenceDesign, hookimpl

_HERE = Path(__file__).parent


@hookimpl
def workbench_designs() -> list[ReferenceDesign]:
    index = tomllib.loads((_HERE / "index.toml").read_text(encoding="utf-8"))
    return [
        ReferenceDesign(problem, label, source, _HERE / label / f"{problem}.csv")
        for label, sources in index.items()
        for problem, source in sources.items()
    ]
