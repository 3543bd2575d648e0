"""Results as flat records: for `runs.csv` and for pandas."""

import csv
import io
import json
from collections.abc import Iterable
from typing import Any

from workbench.model.result import Result
from workbench.report.text import printable

_FIRST = (
    "problem", "optimizer", "seed", "status", "feasible", "evaluations", "seconds", "bound_db",
    "gap_db",
)  # fmt: skip
_LAST = ("method", "structural", "budget", "seconds_limit", "source", "message")
_FORMULA_STARTS = tuple("=+-@＝＋－＠")


def records(results: Iterable[Result]) -> list[dict[str, Any]]:
    """One record for each result. All have the same keys, with None where there is no figure."""
    pairs = [(result, _figures(result)) for result in results]
    keys = {key: None for _, figures in pairs for key in figures}
    keys = dict.fromkeys(sorted(keys, key=lambda key: not key.startswith("objective")))
    return [
        {name: getattr(result, name) for name in _FIRST}
        | keys
        | figures
        | {"options": json.dumps(dict(result.options), ensure_ascii=False)}
        | {name: getattr(result, name) for name in _LAST}
        for result, figures in pairs
    ]


def csv_text(rows: list[dict[str, Any]]) -> str:
    """The records as CSV in which no text can act as a spreadsheet's formula."""
    buffer = io.StringIO()
    writer = csv.writer(buffer, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
    buffer.write(",".join(rows[0] if rows else (*_FIRST, *_LAST)) + "\n")
    writer.writerows(map(_inert, row.values()) for row in rows)
    return buffer.getvalue()


def _figures(result: Result) -> dict[str, float | None]:
    if (measured := result.best) is None:
        return {}
    signs = [axis.sign for axis in result.brief.objectives] if result.brief else None
    objectives = {
        f"objective{f'_{index + 1}' * bool(index)}": value * (signs[index] if signs else 1.0)
        for index, value in enumerate(measured.objectives)
    }
    return {**objectives, "violation": measured.violation, **measured.metrics}


def _inert(value: object) -> object:
    if not isinstance(value, str):
        return value
    text = printable(value)
    return f"'{text}" if text.startswith(_FORMULA_STARTS) else text
