"""From the rows of any table to traces: group by case, and sort each case by time."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal

from aa_cp.errors import InputError
from aa_cp.readers.logs.columns import FILE_ORDER, ColumnError, Columns, Row, choose_columns
from aa_cp.readers.logs.recording import Event, Recording, new_recording
from aa_cp.readers.logs.times import NUMBER, Instant, instant
from aa_cp.readers.names import quoted
from aa_cp.readers.options import DATE_ORDERS, ReadOptions
from aa_cp.readers.source import located_error

SAMPLE_ROWS = 200
_ORDER_NAMES = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}

_Entry = tuple[Event, str, str, int]
"""An event, its time, its tie-breaker and the number of its row."""
_Cases = dict[str, list[_Entry]]


@dataclass(frozen=True)
class Table:
    """A table whose cells are all text, whatever it came from."""

    name: str
    format: str
    header: Row
    sample: Sequence[Row]
    """The first rows, from which columns are recognised."""
    select: Callable[[Sequence[int]], Iterable[tuple[int, Row]]]
    """Yields each row's number and its cells in the given columns."""
    unit: str = "row"
    blank_advice: str = "fill it in or remove the row"

    def error(self, problem: str, row: int | None = None) -> InputError:
        return located_error(self.name if row is None else f"{self.name}, {self.unit} {row}", problem)


def cell_text(value: object) -> str:
    """Spell a typed cell. Spreadsheets hold the case 7 as 7.0, and a missing value is unequal to itself."""
    if isinstance(value, str):
        return value
    if value is None or value != value:
        return ""
    return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value)


def read_table(table: Table, options: ReadOptions) -> Recording:
    try:
        columns = choose_columns(table.header, table.sample, options)
    except ColumnError as error:
        raise table.error(str(error)) from None
    recording = new_recording(table.name, table.format, columns.notes, options)
    recording.details["columns"] = ", ".join(name.strip() for name in table.header)
    for role in ("case", "activity", "time", "tie", "lifecycle"):
        if indices := getattr(columns, role):
            recording.details[f"{role} column"] = " + ".join(table.header[index].strip() for index in indices)
    cases = _group(table, columns)
    if columns.tie:
        _break_ties(table, cases, recording.details["tie column"])
    if columns.time:
        traces = _Sorter(table, cases, recording).traces(options.get("date_order"))
    else:
        recording.details["time column"] = "none: events keep the order of the rows"
        traces = [[entry[0] for entry in entries] for entries in cases.values()]
    for case, trace in zip(cases, traces, strict=True):
        recording.add(trace, case.replace("\0", "+"))
    return recording


def _group(table: Table, columns: Columns) -> _Cases:
    indices = columns.case + columns.activity + columns.time + columns.tie + columns.lifecycle
    names = [table.header[index].strip() for index in indices]
    case_end = len(columns.case)
    activity_end = case_end + len(columns.activity)
    time_end = activity_end + len(columns.time)
    cases: _Cases = {}
    events: dict[Event, Event] = {}
    for number, row in table.select(indices):
        cells = [cell.strip() for cell in row]
        # Files that were joined end to end repeat their header.
        if cells[1:] == names[1:] and cells[0].lstrip("\ufeff") == names[0]:
            continue
        if "" in cells[:time_end]:
            blank = cells.index("")
            role = "case" if blank < case_end else "activity" if blank < activity_end else "time"
            other = f", or choose another --time-column ({FILE_ORDER} keeps the order of the rows)"
            advice = table.blank_advice + (other if role == "time" else "")
            raise table.error(f"the event has no {role} in the column {quoted(names[blank])}; {advice}", number)
        event = ("+".join(cells[case_end:activity_end]), cells[-1] if columns.lifecycle else "")
        time, tie = " ".join(cells[activity_end:time_end]), cells[time_end] if columns.tie else ""
        cases.setdefault("\0".join(cells[:case_end]), []).append((events.setdefault(event, event), time, tie, number))
    return cases


def _break_ties(table: Table, cases: _Cases, column: str) -> None:
    """Sort by the tie-breaker first; the stable sort by time then keeps this order among equal times."""

    def rank(entry: _Entry) -> int | Decimal:
        value = instant(entry[2] or "0", "ymd")
        if value is None or value[0] != NUMBER:
            raise table.error(
                f"{quoted(entry[2])} in the column {quoted(column)}, which orders events of equal time, is no number; "
                f"correct it, or use --tie-column {FILE_ORDER}",
                entry[3],
            )
        return value[1]

    for entries in cases.values():
        entries.sort(key=rank)


@dataclass(frozen=True)
class _Sorter:
    table: Table
    cases: _Cases
    recording: Recording

    def traces(self, given: str | None) -> list[list[Event]]:
        """Sort under each order of day and month that fits the whole column, and insist that they agree."""
        first_rows = {entry[1]: entry[3] for entries in self.cases.values() for entry in reversed(entries)}
        texts = sorted(first_rows, key=first_rows.__getitem__)
        # Where a year of four digits leads, every order reads the same, and one pass is enough.
        open_to_doubt = any(not text[:4].isdigit() for text in texts)
        orders = (given,) if given else DATE_ORDERS if open_to_doubt else ("ymd",)
        readings = {order: _read_while_valid(texts, order) for order in orders}
        fitting = {order: times for order, times in readings.items() if len(times) == len(texts)}
        if not fitting:
            text = texts[max(map(len, readings.values()))]
            raise self.table.error(self._misfit(text, given), first_rows[text])
        # 06/11/11 may be year first, but that is rare: it is a rival only if it brings the events closer together.
        rivals = [times for order, times in fitting.items() if order != "ymd"]
        if rivals and "ymd" in fitting and _span(fitting["ymd"]) >= min(map(_span, rivals)):
            del fitting["ymd"]
        (order, times), *others = fitting.items()
        traces = self._sort(times)
        for other, other_times in others:
            for case, trace, rival in zip(self.cases, traces, self._sort(other_times), strict=True):
                if trace != rival:
                    entry = next(entry for entry in self.cases[case] if times[entry[1]] != other_times[entry[1]])
                    raise self.table.error(
                        f"dates such as {quoted(entry[1])} fit both {_ORDER_NAMES[order]} and {_ORDER_NAMES[other]}, "
                        f"and the order of the case {quoted(case)} depends on it; "
                        f"say which with --date-order {order} or --date-order {other}",
                        entry[3],
                    )
        if open_to_doubt and len(fitting) < len(DATE_ORDERS) and any(time[0] != NUMBER for time in times.values()):
            self.recording.details["dates"] = " or ".join(map(_ORDER_NAMES.__getitem__, fitting))
        return traces

    def _misfit(self, text: str, given: str | None) -> str:
        where = f"{quoted(text)} in the column {quoted(self.recording.details['time column'])}"
        if not any(instant(text, order) for order in DATE_ORDERS):
            return (
                f"{where} is not a date and time; write it like 2024-01-31 09:30:00, "
                f"or choose another --time-column ({FILE_ORDER} keeps the order of the rows)"
            )
        if given:
            return f"{where} is not a date with the {_ORDER_NAMES[given]}; correct it or change --date-order"
        return f"{where} has day and month in another order than the dates above it; write them all one way"

    def _sort(self, times: dict[str, Instant]) -> list[list[Event]]:
        if len({frame for frame, _ in times.values()}) > 1:
            self._check_comparable(times)
        return [
            [entry[0] for entry in sorted(entries, key=lambda entry: times[entry[1]][1])]
            for entries in self.cases.values()
        ]

    def _check_comparable(self, times: dict[str, Instant]) -> None:
        for first, *rest in self.cases.values():
            for entry in rest:
                if times[entry[1]][0] != times[first[1]][0]:
                    raise self.table.error(
                        f"{quoted(entry[1])} cannot be compared with {quoted(first[1])} of the same case; "
                        "write all times in one form, each with an offset such as +01:00 or all without",
                        entry[3],
                    )


def _read_while_valid(texts: Sequence[str], order: str) -> dict[str, Instant]:
    times = {}
    for text in texts:
        if (time := instant(text, order)) is None:
            break
        times[text] = time
    return times


def _span(times: dict[str, Instant]) -> int | Decimal:
    values = [value for _, value in times.values()]
    return max(values, default=0) - min(values, default=0)
