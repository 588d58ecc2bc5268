"""Results as HTML for a notebook's cell: no script, no style sheet, and no further search."""

from aa_cp.antialignment.result import Result
from aa_cp.report.markup import render
from aa_cp.report.side_by_side import side_by_side

MOST_ROWS = 40


def result_html(result: Result) -> str:
    tables = [
        (each, side_by_side(each.run or (), [near.trace for near in each.nearest[:1]], each.question.metric))
        for each in result.top
    ]
    return render("cell.html", result=result, tables=tables, most_rows=MOST_ROWS)
