"""Which columns of a table hold the case, the activity and the time."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from aa_cp.errors import InputError
from aa_cp.readers.decoding import undecoded
from aa_cp.readers.logs.recording import classifier_keys
from aa_cp.readers.logs.times import is_clock, is_date
from aa_cp.readers.names import quoted, quoted_list, skeleton, tidy
from aa_cp.readers.options import ReadOptions

# The names that XES, pm4py, Disco, Celonis, bupaR, ProM and Apromore use, as skeletons, the most telling first.
_CASE = (
    *("caseconceptname", "caseid", "casekey", "case", "caseidentifier", "casenumber", "caseno", "casenr", "casename"),
    *("traceid", "trace", "processinstanceid", "processinstance", "fallid", "fall"),
)
_ACTIVITY = (
    *("conceptname", "activity", "activityname", "activityen", "activityid", "activitylabel", "eventname"),
    *("eventconceptname", "activityde", "aktivität", "activiteit", "activité", "actividad", "event", "taskname"),
    *("task", "action"),
)
_TIME = (
    *("timetimestamp", "timestamp", "completetimestamp", "eventtime", "eventtimestamp", "completetime"),
    *("completiontime", "endtimestamp", "endtime", "timecomplete", "datetime", "zeitstempel", "time", "complete"),
    *("end", "enddate", "eventdate", "date", "starttimestamp", "starttime", "startdate", "start"),
)
_TIE = ("sorting", "order", "sortorder", "eventorder")
_LIFECYCLE = ("lifecycletransition", "lifecycle", "lifecycleid")
_HEADER_ROWS = 100
FILE_ORDER = "none"

Row = Sequence[str]


class ColumnError(InputError):
    """The reader adds the file's name."""


@dataclass
class Columns:
    """Indices into the header. Where a role has several columns, their cells are joined."""

    case: list[int]
    activity: list[int]
    time: list[int]
    tie: list[int]
    lifecycle: list[int]
    notes: list[str] = field(default_factory=list)


def find_header(rows: Sequence[Row], options: ReadOptions) -> int | None:
    """Return the index of the first row that names a case and an activity column: titles may precede it."""
    for number, row in enumerate(rows[:_HEADER_ROWS]):
        try:
            _case_and_activity(row, options)
        except ColumnError:
            continue
        return number
    return None


def likely_header(rows: Sequence[Row]) -> int:
    """Return the index of the first row that is about as full as the fullest, to tell the user what is there."""
    filled = [sum(bool(cell.strip()) for cell in row) for row in rows[:_HEADER_ROWS]]
    return next((number for number, cells in enumerate(filled) if 3 * cells > 2 * max(filled)), 0)


def choose_columns(header: Row, sample: Sequence[Row], options: ReadOptions) -> Columns:
    case, activity = _case_and_activity(header, options)
    columns = Columns(case, activity, [], [], _usual(header, _LIFECYCLE)[:1])
    for role, flag in ((case, "--case-column"), (activity, "--activity-column")):
        _check_unique(header, sample, role, flag)
    given = options.get("time_column")
    if given is None:
        columns.time = _guess_time(header, sample, columns)
    elif given.lower() != FILE_ORDER or _matches(header, given):
        columns.time = _given(header, given, "--time-column")
    _check_unique(header, sample, columns.time, "--time-column")
    tie = options.get("tie_column")
    if tie is None:
        # A column "Order" holds a purchase as a rule; bupaR's ".order" is a position.
        usual = [index for index in _usual(header, _TIE) if header[index].strip().lower() != "order"]
        columns.tie = usual[:1] if given is None or columns.time else []
    elif tie.lower() != FILE_ORDER or _matches(header, tie):
        columns.tie = _given(header, tie, "--tie-column")[:1]
    return columns


def _cells(sample: Sequence[Row], index: int) -> list[str]:
    return [row[index].strip() for row in sample if index < len(row) and row[index].strip() not in ("", "NA")]


def _check_unique(header: Row, sample: Sequence[Row], chosen: list[int], flag: str) -> None:
    for index in chosen:
        twins = [other for other, name in enumerate(header) if name.strip() == header[index].strip()]
        if any(_cells(sample, twin) != _cells(sample, index) for twin in twins):
            raise ColumnError(f"two different columns are called {quoted(header[index])}; rename one, and use {flag}")


def _skeleton(name: str) -> str:
    """A header in an unknown code page is compared as Western: a wrong guess matches nothing."""
    return skeleton(name.encode(errors="surrogateescape").decode("cp1252", "replace") if undecoded(name) else name)


def _usual(header: Row, names: Sequence[str]) -> list[int]:
    skeletons = [_skeleton(name) for name in header]
    return sorted((i for i, name in enumerate(skeletons) if name in names), key=lambda i: names.index(skeletons[i]))


def _matches(header: Row, name: str) -> list[int]:
    exact = [index for index, column in enumerate(header) if tidy(column) == tidy(name)]
    return exact[:1] or (_usual(header, [skeleton(name)]) if skeleton(name) else [])


def _given(header: Row, name: str, flag: str) -> list[int]:
    """Find the column that an option names, or the columns if it says "Date+Time"."""
    whole = _matches(header, name)
    found = [whole] if whole else [_matches(header, part) for part in name.split("+")]
    if any(len(matches) != 1 for matches in found):
        raise ColumnError(f"{flag} {quoted(name)} is not one of the columns, which are {_listed(header)}")
    return [matches[0] for matches in found]


def _listed(header: Row) -> str:
    return quoted_list([name.strip() for name in header], 40)


def _case_and_activity(header: Row, options: ReadOptions) -> tuple[list[int], list[int]]:
    given = options.get("case_column")
    case = _usual(header, _CASE)[:1] if given is None else _given(header, given, "--case-column")
    activity = [index for index in _usual(header, _ACTIVITY) if index not in case][:1]
    if (given := options.get("activity_column")) is not None:
        activity = _given(header, given, "--activity-column")
    if (classifier := options.get("classifier")) is not None:
        standard = {"concept:name": activity, "lifecycle:transition": _usual(header, _LIFECYCLE)[:1]}
        keys = classifier_keys(classifier, {}, lambda key: bool(_matches(header, key)))
        activity = [index for key in keys for index in standard.get(key) or _given(header, key, "--classifier")]
    if missing := [role for role, found in (("case", case), ("activity", activity)) if not found]:
        raise ColumnError(
            f"no {' or '.join(missing)} column was recognised among {_listed(header)}; "
            "name the columns with --case-column, --activity-column and --time-column"
        )
    return case, activity


def _guess_time(header: Row, sample: Sequence[Row], columns: Columns) -> list[int]:
    free = [index for index in range(len(header)) if index not in columns.case + columns.activity]
    dated = [index for index in free if any(map(is_date, _cells(sample, index)[:5]))]
    clocks = [index for index in free if any(map(is_clock, _cells(sample, index)[:5]))]
    # "Complete" may be a flag and "Time" a duration, so a column that shows dates goes first.
    usual = sorted((i for i in _usual(header, _TIME) if i in free), key=lambda index: index not in dated)
    if dated and not set(usual) & set(dated):
        usual = [index for index in usual if "timestamp" in _skeleton(header[index])]
    if not usual and len(dated) > 1:
        raise ColumnError(
            f"several columns hold times, {_listed([header[index] for index in dated])}; "
            f"choose one with --time-column, or keep the order of the rows with --time-column {FILE_ORDER}"
        )
    chosen = (usual or dated)[:1]
    if chosen and clocks and chosen[0] in dated and not any(":" in cell for cell in _cells(sample, chosen[0])):
        stem = _skeleton(header[chosen[0]]).replace("date", "time")
        chosen += ([index for index in clocks if _skeleton(header[index]) == stem] or clocks)[:1]
    others = [header[index] for index in usual[1:] if index in dated]
    if chosen and (others or not usual):
        name = quoted("+".join(header[index].strip() for index in chosen))
        rather = f", not by {_listed(others)}" if others else ""
        columns.notes.append(f"Events are ordered by the column {name}{rather}; --time-column chooses another.")
    if not chosen and (hints := [header[i] for i in free if any(w in _skeleton(header[i]) for w in ("time", "date"))]):
        columns.notes.append(f"Events keep the order of the rows; --time-column orders them by {_listed(hints)}.")
    return chosen
