"""Results as HTML for a notebook's cell: no script, no style sheet, and no further search."""

from collections.abc import Iterator, Mapping
from typing import Any

from aa_cp.report.comparison import side_by_side
from aa_cp.report.markup import render
from aa_cp.result import Result
from aa_cp.text import listing

MOST_ROWS = 40
MOST_NAMES = 30


def result_html(result: Result) -> str:
    tables = [
        (each, side_by_side(each.run or (), [near.trace for near in each.nearest[:1]], each.question.metric))
        for each in result.top
    ]
    return render("cell.html", result=result, tables=tables, most_rows=MOST_ROWS)


def facts_html(facts: Mapping[str, Any]) -> str:
    """A table of what a `to_dict` returns."""
    return render("facts.html", rows=list(_rows({k: v for k, v in facts.items() if k != "format_version"})))


def _rows(facts: Mapping[str, Any], within: str = "") -> Iterator[tuple[str, str]]:
    for key, value in facts.items():
        name = within + key.replace("_", " ")
        if isinstance(value, Mapping) and not within:
            yield from _rows(value, f"{name}: ")
        elif value is not None:
            yield name, _spelt(value)


def _spelt(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Mapping):
        return ", ".join(f"{key} = {item}" for key, item in value.items()) or "none"
    if isinstance(value, list | tuple):
        if all(isinstance(item, str) for item in value):
            return listing(value, MOST_NAMES) or "none"
        return "; ".join(map(_spelt, value))
    return f"{value:,}" if isinstance(value, int) else str(value)
