"""A result as one HTML page that needs nothing else."""

import base64
import hashlib
from typing import NamedTuple

from markupsafe import Markup

from aa_cp.antialignment.profile import profile
from aa_cp.antialignment.result import Result
from aa_cp.report.chart import Chart
from aa_cp.report.drawing import LINE_HEIGHT, Drawing, ranges
from aa_cp.report.markup import render
from aa_cp.report.novelty import Novelty, Seen, seen_in
from aa_cp.report.side_by_side import Row, side_by_side

CROWD = 25
"""With this many transitions that no run fires, the net is drawn a second time without them."""


class Deviation(NamedTuple):
    result: Result
    rows: list[Row]
    novelty: Novelty | None


def to_html(result: Result) -> str:
    """Takes a few seconds at most for the values by length, and some more to lay out a large net."""
    net, fired = result.subject.net, [name for each in result.top for name in each.firing_sequence or ()]
    drawing = Drawing(net, fired)
    crowded = drawing.whole and fired and len(net.transitions) - len(set(fired)) >= CROWD
    seen = None if result.run is None else seen_in(result.subject.reference)
    values = profile(result)
    style, script = render("page.css"), render("page.js")
    return render(
        "page.html",
        result=result,
        drawing=drawing,
        excerpt=Drawing(net, fired, only_fired=True) if crowded else None,
        deviations=[_deviation(each, seen) for each in result.top],
        chart=Chart(result, values) if any(value.ceiling is not None for value in values) else None,
        saved=result.to_dict(),
        ranges=ranges,
        line_height=LINE_HEIGHT,
        style=Markup(style),
        script=Markup(script),
        policy=f"default-src 'none'; style-src {_hash(style)}; script-src {_hash(script)}; "
        "base-uri 'none'; form-action 'none'",
    )


def _deviation(result: Result, seen: Seen | None) -> Deviation:
    run = result.run or ()
    return Deviation(
        result,
        side_by_side(run, [neighbour.trace for neighbour in result.nearest], result.question.metric),
        seen.novelty(run, finished=len(run) != result.question.prefix) if seen else None,
    )


def _hash(content: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(content.encode()).digest()).decode()}'"
