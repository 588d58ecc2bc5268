"""A result as lines of text. Users' labels go in as plain text, never as markup."""

from collections.abc import Iterator

from rich.cells import cell_len, set_cell_size
from rich.text import Text

from aa_cp.antialignment.result import Result
from aa_cp.report import wording
from aa_cp.text import printable

_MARKS = {"+": ("only in the run", "red"), "-": ("only in the trace", "cyan"), "x": ("differs", "yellow")}


def plain_text(result: Result) -> str:
    return "\n".join(line.plain for line in lines(result))


def lines(result: Result) -> Iterator[Text]:
    yield Text(printable(wording.subject_line(result)))
    yield Text(f"{wording.question_line(result)}; {sum(each.stats.seconds for each in result.top):.2f} s")
    for number, each in enumerate(result.top, 1):
        yield Text()
        rank = f"{number}. " if result.further else ""
        yield Text(rank + wording.headline(each), style="bold")
        if each.run is not None:
            yield Text(printable(wording.run_line(each)))
            yield from _side_by_side(each)
    if notes := wording.notes(result):
        yield Text()
        yield from (Text(f"Note: {printable(note)}", style="yellow") for note in notes)


def _side_by_side(result: Result) -> Iterator[Text]:
    run = result.run or ()
    if result.nearest and result.nearest[0].edits:
        columns = result.question.metric.align(run, result.nearest[0].trace)
        title = f"nearest trace ({wording.neighbour_line(result, result.nearest[0])})"
    elif run:
        columns, title = [(step, step) for step in run], ""
    else:
        return
    width = max([len("run"), *(cell_len(printable(step)) for step in run)])
    yield Text()
    yield Text(f"        {'run':{width}}   {title}".rstrip(), style="bold")
    steps, used = 0, set()
    for step, event in columns:
        steps += step is not None
        mark = " " if step == event else "+" if event is None else "-" if step is None else "x"
        used.add(mark)
        left, right = set_cell_size(printable(step or ""), width), printable(event or "") if title else ""
        row = f"{'' if step is None else steps:>5} {mark} {left}   {right}".rstrip()
        yield Text(row, style=_MARKS[mark][1] if mark in _MARKS else "")
    if legend := [f"{mark} {meaning}" for mark, (meaning, _) in _MARKS.items() if mark in used]:
        yield Text("      " + "   ".join(legend), style="dim")
