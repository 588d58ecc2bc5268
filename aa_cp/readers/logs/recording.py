"""A log as a file gives it: its distinct traces, with the lifecycle of each event still attached."""

import re
import shlex
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from aa_cp.readers.names import quoted, quoted_list, skeleton
from aa_cp.readers.options import ReadOptions

NAME = "concept:name"
LIFECYCLE = "lifecycle:transition"
TIME = "time:timestamp"

Event = tuple[str, str]
"""An activity and its lifecycle transition, which is empty if the log has none."""


@dataclass
class Recording:
    """What a reader found, before any event is filtered or renamed."""

    name: str
    format: str
    notes: list[str] = field(default_factory=list)
    details: dict[str, str] = field(default_factory=dict)
    """The choices that the reader made, for `inspect`."""
    traces: Counter[tuple[Event, ...]] = field(default_factory=Counter)
    events: dict[Event, Event] = field(default_factory=dict)
    """The distinct events. Traces share these objects, so an event of a variant costs one pointer."""
    has_more: bool = True
    """Whether the events have attributes that were not read, where stages could hide."""
    case_ids: list[tuple[str, tuple[Event, ...]]] | None = None
    """Each case's id and trace, if they are to be kept."""
    _shared: dict[tuple[Event, ...], tuple[Event, ...]] = field(default_factory=dict)

    def add(self, events: Sequence[Event], case: str | None = None) -> None:
        """Count one case. If it has no id, its position from 1 serves as one."""
        trace = tuple(map(self.events.setdefault, events, events))
        self.traces[trace] += 1
        if self.case_ids is not None:
            self.case_ids.append((case or str(len(self.case_ids) + 1), self._shared.setdefault(trace, trace)))


def new_recording(name: str, form: str, notes: list[str], options: ReadOptions) -> Recording:
    return Recording(name, form, notes, case_ids=[] if options.get("case_ids") else None)


def classifier_keys(classifier: str | None, declared: Mapping[str, str], is_key: Callable[[str], bool]) -> list[str]:
    """Resolve `--classifier`: the name of a classifier that the log declares, or attribute keys."""
    if classifier is None:
        return [NAME]
    by_name = {skeleton(name): keys for name, keys in declared.items()}
    text = declared.get(classifier, by_name.get(skeleton(classifier), classifier)).strip()
    if is_key(text):
        return [text]
    try:
        words = shlex.split(text)
    except ValueError:
        words = text.split()
    # XES wants quotes around a key with spaces, but many logs leave them out.
    keys = _longest_keys(words, " ", is_key)
    if not all(map(is_key, keys)) and re.search("[,+]", re.sub("'[^']*'|\"[^\"]*\"", "", text)):
        separator = "," if "," in text else "+"
        keys = _longest_keys(text.split(separator), separator, is_key)
        keys = [part.strip() for key in keys for part in ([key] if is_key(key) else key.split("+"))]
    return keys or [classifier]


def _longest_keys(parts: list[str], glue: str, is_key: Callable[[str], bool]) -> list[str]:
    keys = []
    while parts:
        end = next((end for end in range(len(parts), 1, -1) if is_key(glue.join(parts[:end]).strip())), 1)
        keys.append(glue.join(parts[:end]).strip())
        parts = parts[end:]
    return keys


def missing_key(case: str, position: int, key: str, found: Iterable[str], declared: Iterable[str] = ()) -> str:
    """Describe an event that cannot be named."""
    keys, classifiers = quoted_list(list(found), 20), quoted_list(list(declared))
    return (
        f"event {position} of {case} has no value for {quoted(key)}; "
        + (f"its keys are {keys}" if keys else "it has no keys")
        + (f" and the log's classifiers are {classifiers}" if classifiers else "")
        + "; correct the event, or choose what names an activity with --classifier"
    )
