"""From recorded events to activities that can be compared with a net's labels, and what fails to match."""

import re
from collections import Counter
from collections.abc import Collection

from aa_cp.log import Log, Trace
from aa_cp.readers.logs.recording import Event, Recording
from aa_cp.readers.names import quoted, quoted_list, skeleton, tidy
from aa_cp.readers.options import ReadOptions
from aa_cp.readers.source import located_error
from aa_cp.text import counted

_SILENT_LOOKING = re.compile(r"(tau|τ|skip|inv|invisible|silent)(split|join)?([\W_].*|\d*)", re.IGNORECASE)


def to_log(recording: Recording, labels: Collection[str], options: ReadOptions) -> Log:
    """Filter by lifecycle, and name each event as the net does. What the user should know is added to the notes."""
    # XES takes an event without a lifecycle transition to be complete.
    stages = {event: event[1].strip().lower() or "complete" for event in recording.events}
    if present := sorted({stages[event] for event in stages if event[1]}):
        recording.details["lifecycle"] = ", ".join(present)
    if (wanted := options.get("lifecycle")) is not None:
        stages = _filtered(recording, stages, wanted)
    names = {event: tidy(event[0]) for event in stages}
    _note_merged(recording, names)
    if options.get("classifier") is None:
        names = _with_lifecycle(recording, names, stages, labels) or names
    if wanted is None:
        _suggest_filter(recording, names, stages, labels)
    variants: Counter[Trace] = Counter()
    named = {trace: tuple([names[event] for event in trace if event in names]) for trace in recording.traces}
    for trace, cases in recording.traces.items():
        variants[named[trace]] += cases
    if wanted is not None and (emptied := variants[()] - recording.traces[()]):
        recording.notes.append(f"--lifecycle {wanted} leaves {counted(emptied, 'case')} empty; an empty trace counts.")
    return Log(dict(variants), recording.case_ids and [(case, named[trace]) for case, trace in recording.case_ids])


def _filtered(recording: Recording, stages: dict[Event, str], wanted: str) -> dict[Event, str]:
    kept = [stage.strip().lower() for stage in wanted.split(",")]
    present = sorted(set(stages.values()))
    if stages and (absent := [stage for stage in kept if stage not in present]):
        has = f"its events have {quoted_list(present)}" if "lifecycle" in recording.details else "the log records none"
        raise located_error(recording.name, f"no event has the --lifecycle {quoted_list(absent)}; {has}")
    return {event: stage for event, stage in stages.items() if stage in kept}


def _note_merged(recording: Recording, names: dict[Event, str]) -> None:
    spellings = Counter({event[0]: name for event, name in names.items()}.values())
    if merged := sorted(name for name, count in spellings.items() if count > 1):
        recording.notes.append(
            f"Spellings that differ only in surrounding space or Unicode form count as one: {quoted_list(merged)}."
        )


def _with_lifecycle(
    recording: Recording, names: dict[Event, str], stages: dict[Event, str], labels: Collection[str]
) -> dict[Event, str] | None:
    """Name events like "A+complete" if more of the net's labels then occur in the log."""
    split = {label: re.fullmatch(r"(.+)(?:\+|\\n|\n)\s*(\w+)", label, re.DOTALL) for label in labels}
    by_event = {(parts[1].strip(), parts[2].lower()): label for label, parts in split.items() if parts}
    joined = {
        event: by_event.get((name, stages[event]), name if name in labels else f"{name}+{stages[event]}")
        for event, name in names.items()
    }
    gained = sorted(set(joined.values()).intersection(labels).difference(names.values()))
    if not gained:
        return None
    recording.notes.append(
        f"The model's labels are like {quoted(gained[0])}: events are matched by name and lifecycle."
    )
    recording.details["matched by"] = "name and lifecycle"
    return joined


def _suggest_filter(
    recording: Recording, names: dict[Event, str], stages: dict[Event, str], labels: Collection[str]
) -> None:
    """One execution of an activity shows up as several events, unless the net tells their stages apart."""
    completed = {event[0] for event, stage in stages.items() if stage == "complete"}
    complete_names = {names[event] for event, stage in stages.items() if stage == "complete"}
    others = {
        stage
        for event, stage in stages.items()
        if stage != "complete"
        and event[0] in completed
        and (names[event] in complete_names or names[event] not in labels)
    }
    if others:
        recording.notes.append(
            f"The log has {', '.join(sorted(others)[:4])} events beside complete ones, and all of them count; "
            "--lifecycle complete keeps one for each execution."
        )


def near_misses(labels: Collection[str], activities: Collection[str]) -> list[tuple[str, str]]:
    """Pair each label with the activities outside the model that differ from it in case, spacing or punctuation."""
    by_skeleton: dict[str, list[str]] = {}
    for activity in sorted(set(activities).difference(labels)):
        by_skeleton.setdefault(skeleton(activity), []).append(activity)
    by_skeleton.pop("", None)
    return [(label, activity) for label in sorted(labels) for activity in by_skeleton.get(skeleton(label), ())]


def _exposed(name: str) -> str:
    """Spell out no-break spaces and the like, or two names that differ would look the same."""
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in quoted(name))


def mismatch_notes(labels: Collection[str], log: Log) -> list[str]:
    if not log.variants:
        return ["The log has no cases, so every run is at distance 1 from it."]
    notes = []
    model_only = sorted(set(labels).difference(log.activities))
    log_only = sorted(set(log.activities).difference(labels))
    shared = len(labels) - len(model_only)
    if not labels:
        notes.append("The model has no visible transition: each is marked silent or has no name.")
    elif 2 * shared < min(len(labels), len(log.activities)):
        notes.append(
            f"Model and log share {'only ' + counted(shared, 'activity') if shared else 'no activity'} "
            f"(the model has {len(labels):,}, the log {len(log.activities):,}): check that they belong together, "
            "and what names an activity (--classifier, --activity-column)."
        )
    if misses := near_misses(labels, log.activities):
        pairs = "; ".join(f"{_exposed(label)} in the model, {_exposed(name)} in the log" for label, name in misses[:3])
        more = f"; and {len(misses) - 3:,} more" if len(misses) > 3 else ""
        notes.append(f"Names that differ only in case, spacing or punctuation do not match: {pairs}{more}.")
    if model_only:
        suspect = next(filter(_SILENT_LOOKING.fullmatch, model_only), None)
        hint = f"; if {quoted(suspect)} is no activity, use --silent {quoted(suspect)}" if suspect else ""
        notes.append(f"{counted(len(model_only), 'activity')} only in the model: {quoted_list(model_only, 4)}{hint}.")
    if log_only:
        notes.append(f"{counted(len(log_only), 'activity')} only in the log: {quoted_list(log_only, 4)}.")
    return notes
