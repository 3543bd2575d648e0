"""The one place where the model reaches up to `report`.

A notebook asks an object for its own display, so the object has to find the code that draws
it. The import is late, and nothing but display goes through it.
"""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame


class Displayed:
    """Shows in a notebook, plots itself and converts to a table."""

    def _repr_html_(self) -> str:
        from workbench.report import notebook

        return notebook.html(self)

    def plot(self) -> "Figure":
        """A Matplotlib figure of this; save it with `savefig`."""
        from workbench.report import notebook

        return notebook.figure(self)

    def to_pandas(self) -> "DataFrame":
        """A table with one row per run or design. Needs the extra `pandas`."""
        from workbench.report import notebook

        return notebook.table(self)
