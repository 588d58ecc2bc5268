"""Logs that are already in memory: DataFrames, pm4py's event logs, and lists."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from typing import Any

from aa_cp.log import Log
from aa_cp.readers.logs.columns import Row
from aa_cp.readers.logs.recording import LIFECYCLE, NAME, Recording, classifier_keys, missing_key, new_recording
from aa_cp.readers.logs.table import SAMPLE_ROWS, Table, cell_text, read_table
from aa_cp.readers.names import is_a, quoted
from aa_cp.readers.options import ReadOptions
from aa_cp.readers.source import located_error

_LOG_FORMS = "give a path, a pandas DataFrame, a pm4py EventLog or lists of activity names"


def read_object(log: object, options: ReadOptions) -> Recording:
    if is_a(log, "pandas", "DataFrame"):
        return read_table(_frame_table(log), options)
    if isinstance(log, Log) and options.get("case_ids"):
        cases = log.case_ids or [("", trace) for trace in Counter(log.variants).elements()]
        recording = new_recording("the given traces", "lists", [], options)
        for case, trace in cases:
            recording.add([(activity, "") for activity in trace], case)
        return recording
    if isinstance(log, Log):
        recording = _read_traces(log.variants, options)
        # Each variant was added once, and none falls together with another.
        recording.traces = Counter(dict(zip(recording.traces, log.variants.values(), strict=True)))
        return recording
    if isinstance(log, tuple) and log and is_a(log[0], "pm4py", "PetriNet"):
        raise located_error("the given log", "this is a model; the model comes first and the log second")
    if not isinstance(log, Iterable) or isinstance(log, Mapping | bytes) or hasattr(log, "columns"):
        raise located_error("the given log", f"a {type(log).__name__} is not a log; {_LOG_FORMS}")
    return _read_traces(log, options)


def _frame_table(frame: Any) -> Table:
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)

    def texts(column: Any) -> list[str]:
        if column.dtype.kind == "M" and getattr(column.dtype, "tz", None) is not None:
            # Spelling a time with its zone is slow, and the order is the same in UTC.
            column = column.dt.tz_convert(None)
        values = column.to_numpy().astype(str).tolist() if column.dtype.kind == "M" else column.tolist()
        return ["" if gap else cell_text(value) for value, gap in zip(values, column.isna().tolist(), strict=True)]

    def select(indices: Sequence[int]) -> Iterator[tuple[int, Row]]:
        for number, row in enumerate(zip(*(texts(frame.iloc[:, index]) for index in indices), strict=True)):
            if any(row) or any(texts(frame.iloc[number].astype(object))):
                yield number, row

    header = [str(name) for name in frame.columns]
    sample = list(zip(*(texts(frame.iloc[:SAMPLE_ROWS, index]) for index in range(len(header))), strict=True))
    advice = "fill it in or drop the row (pandas reads the text NA as missing unless keep_default_na=False)"
    return Table("the given DataFrame", "DataFrame", header, sample, select, "position", advice)


def _read_traces(traces: Iterable[Any], options: ReadOptions) -> Recording:
    """Events are activity names, or mappings of XES keys as in pm4py. Their order is kept."""
    from_pm4py = is_a(traces, "pm4py", "EventLog")
    recording = new_recording(
        *(("the given EventLog", "EventLog") if from_pm4py else ("the given traces", "lists")), [], options
    )
    declared = {name: ",".join(keys) for name, keys in getattr(traces, "classifiers", {}).items()}
    keys: list[str] = []
    for number, trace in enumerate(traces, 1):
        if isinstance(trace, str | bytes | Mapping | Set) or not isinstance(trace, Iterable):
            raise located_error(
                recording.name, f"trace {number} is a {type(trace).__name__}, not a list of activities; {_LOG_FORMS}"
            )
        events, name = [], getattr(trace, "attributes", {}).get(NAME)
        for position, event in enumerate(trace, 1):
            values = event if isinstance(event, Mapping) else {NAME: event}
            if values is not event and not (isinstance(event, str) and event.strip()):
                raise located_error(
                    recording.name, f"event {position} of trace {number} is {event!r:.80}; give an activity's name"
                )
            keys = keys or classifier_keys(options.get("classifier"), declared, values.__contains__)
            parts = [cell_text(values.get(key)) for key in keys]
            if blank := [key for key, part in zip(keys, parts, strict=True) if not part.strip()]:
                case = f"trace {number}" if name is None else f"the case {quoted(str(name))}"
                raise located_error(recording.name, missing_key(case, position, blank[0], map(str, values), declared))
            events.append(("+".join(parts), cell_text(values.get(LIFECYCLE))))
        recording.add(events, cell_text(name))
    return recording
