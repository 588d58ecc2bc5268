"""Event logs in XES. Events count in the order of the file."""

from aa_cp.readers.logs.recording import LIFECYCLE, NAME, Event, Recording, classifier_keys, missing_key, new_recording
from aa_cp.readers.names import quoted
from aa_cp.readers.options import ReadOptions
from aa_cp.readers.source import Source
from aa_cp.readers.xml import Element, stream, tag


def read_xes(source: Source, options: ReadOptions) -> Recording:
    reader = _Reader(source, options)
    for element in stream(source, "log", options.get("text_encoding")):
        reader.read(element)
    return reader.finish()


def _attributes(element: Element) -> dict[str, str]:
    """An element's own attributes: those nested in them describe the attribute, whatever their key."""
    return {part.get("key"): part.get("value", "") for part in element if part.get("key") is not None}


class _Reader:
    def __init__(self, source: Source, options: ReadOptions) -> None:
        self._source = source
        self._classifier = options.get("classifier")
        self._recording = new_recording(source.name, "XES", source.notes, options)
        self._declared: dict[str, str] = {}
        self._defaults: dict[str, str] = {}
        self._keys: list[str] = [] if self._classifier else [NAME]

    def read(self, element: Element) -> None:
        kind = tag(element)
        if kind == "trace":
            case = None if self._recording.case_ids is None else _attributes(element).get(NAME)
            self._recording.add(self._classified(element) if self._classifier else self._named(element), case)
        elif kind == "classifier" and element.get("scope", "event") == "event":
            self._declared[element.get("name", "")] = element.get("keys", "")
        elif kind == "global" and element.get("scope", "event") == "event":
            self._defaults |= _attributes(element)
        elif kind in ("event", "events", "objects", "object-types"):
            raise self._source.error(
                "it has events outside any trace, as object-centric logs do; export it with one trace for each case",
                element.sourceline,
            )
        elif (stray := next(element.iter("{*}trace", "{*}event", "{*}Trace"), None)) is not None:
            raise self._source.error(f"<{tag(stray)}> is not where XES has it; export it again", stray.sourceline)

    def finish(self) -> Recording:
        self._recording.details["activity"] = " + ".join(self._keys)
        if self._declared:
            self._recording.details["classifiers"] = ", ".join(self._declared)
        return self._recording

    def _named(self, trace: Element) -> list[Event]:
        """The usual case of `_classified`. This loop meets every attribute of the log, so it is kept bare."""
        events = []
        for event in trace.iter("{*}event"):
            name = stage = None
            for attribute in event:
                key = attribute.get("key")
                if key == NAME:
                    name = attribute.get("value")
                    if stage is not None:
                        break
                elif key == LIFECYCLE:
                    stage = attribute.get("value")
                    if name is not None:
                        break
            if not name or name.isspace():
                return self._classified(trace)
            events.append((name, stage or ""))
        return events

    def _classified(self, trace: Element) -> list[Event]:
        events = []
        for position, event in enumerate(trace.iter("{*}event"), 1):
            values = _attributes(event)
            if not self._keys:
                self._keys = classifier_keys(self._classifier, self._declared, (self._defaults | values).__contains__)
            stage = values.get(LIFECYCLE, "")
            # A global value is mostly a placeholder such as __INVALID__, and never stands in for a name.
            parts = [(stage or "complete") if key == LIFECYCLE else values.get(key, "").strip() for key in self._keys]
            if not all(parts):
                problem = missing_key(self._case(trace), position, self._keys[parts.index("")], values, self._declared)
                raise self._source.error(problem, event.sourceline)
            events.append(("+".join(parts), stage))
        return events

    def _case(self, trace: Element) -> str:
        name = _attributes(trace).get(NAME)
        return f"the case {quoted(name)}" if name else f"trace {self._recording.traces.total() + 1:,}"
