"""A result as one HTML page that needs nothing else."""

from typing import NamedTuple

from markupsafe import Markup

from aa_cp.antialignment.profile import profile
from aa_cp.antialignment.result import Result
from aa_cp.report.chart import Chart
from aa_cp.report.figure import ModelFigures
from aa_cp.report.marks import ranges
from aa_cp.report.markup import page
from aa_cp.report.novelty import Novelty, Seen, run_marks, seen_in
from aa_cp.report.side_by_side import Row, side_by_side


class Deviation(NamedTuple):
    """One run of a result, and what the page shows of it."""

    result: Result
    figure: Markup
    rows: list[Row]
    novelty: Novelty | None


def to_html(result: Result) -> str:
    """Takes a few seconds at most for the values by length, and some more to lay out a large net."""
    figures = ModelFigures(result.subject, [name for each in result.top for name in each.firing_sequence or ()])
    seen = None if result.run is None else seen_in(result.subject.reference)
    values = profile(result)
    return page(
        "page.html",
        result=result,
        deviations=[_deviation(each, figures, seen) for each in result.top],
        chart=Chart(result, values) if any(value.ceiling is not None for value in values) else None,
        ranges=ranges,
    )


def _deviation(result: Result, figures: ModelFigures, seen: Seen | None) -> Deviation:
    run = result.run or ()
    return Deviation(
        result,
        figures.figure(run_marks(result)),
        side_by_side(run, [neighbour.trace for neighbour in result.nearest], result.question.metric),
        seen.novelty(run, finished=len(run) != result.question.prefix) if seen else None,
    )
