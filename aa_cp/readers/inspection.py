"""How a model and a log were understood."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from html import escape
from typing import Any, Unpack

from aa_cp.net import Net
from aa_cp.readers import Inputs, LogSource, ModelSource, ReadOptions, read_inputs, read_model
from aa_cp.readers.logs.matching import near_misses
from aa_cp.text import listing, printable

FORMAT_VERSION = 1


@dataclass(frozen=True)
class ModelFacts:
    name: str
    format: str
    places: int
    transitions: int
    arcs: int
    heaviest_arc: int
    silent_transitions: tuple[str, ...]
    """Their ids."""
    activities: tuple[str, ...]
    initial_marking: Mapping[str, int]
    final_markings: tuple[Mapping[str, int], ...]


@dataclass(frozen=True)
class LogFacts:
    name: str
    format: str
    cases: int
    events: int
    variants: int
    shortest_trace: int
    longest_trace: int
    activities: tuple[str, ...]
    commonest_trace: tuple[str, ...]
    commonest_trace_cases: int
    details: Mapping[str, str]
    """The choices made in reading the log: columns, encoding, order of dates and so on."""


@dataclass(frozen=True)
class Matching:
    shared: tuple[str, ...]
    only_in_model: tuple[str, ...]
    only_in_log: tuple[str, ...]
    near_misses: tuple[tuple[str, str], ...]
    """Pairs of a label and an activity of the log that differ only in case, spacing or punctuation."""


@dataclass(frozen=True)
class Inspection:
    """`log` and `matching` are None if no log was given."""

    model: ModelFacts
    log: LogFacts | None
    matching: Matching | None
    warnings: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """The object that `aa-cp inspect --json` prints."""
        return {"format_version": FORMAT_VERSION, **_plain(asdict(self))}

    def _repr_html_(self) -> str:
        parts = {"model": self.model, "log": self.log, "activities": self.matching}
        facts = [(f"{name}: {key}", v) for name, part in parts.items() if part for key, v in asdict(part).items()]
        rows = (
            f'<tr><th style="text-align:left;white-space:nowrap">{key.replace("_", " ")}</th>'
            f'<td style="text-align:left">{escape(printable(_spelt(value)))}</td></tr>'
            for key, value in [*facts, *(("warning", warning) for warning in self.warnings)]
        )
        return f'<table class="tex2jax_ignore mathjax_ignore">{"".join(rows)}</table>'


def inspect(model: ModelSource | None, log: LogSource | None = None, **options: Unpack[ReadOptions]) -> Inspection:
    """Read a model, and a log if given, as every other verb does, and describe them. Raises `InputError`."""
    if log is None:
        alone = read_model(model, **options)
        return Inspection(_model_facts(alone.net, alone.name, alone.format), None, None, alone.warnings)
    inputs = read_inputs(model, log, **options)
    labels, activities = set(inputs.net.labels), set(inputs.log.activities)
    matching = Matching(
        tuple(sorted(labels & activities)),
        tuple(sorted(labels - activities)),
        tuple(sorted(activities - labels)),
        tuple(near_misses(labels, activities)),
    )
    facts = _model_facts(inputs.net, inputs.model_name, inputs.model_format)
    return Inspection(facts, _log_facts(inputs), matching, inputs.warnings)


def _model_facts(net: Net, name: str, file_format: str) -> ModelFacts:
    weights = [weight for transition in net.transitions for _, weight in transition.takes + transition.gives]
    return ModelFacts(
        name=name,
        format=file_format,
        places=len(net.places),
        transitions=len(net.transitions),
        arcs=len(weights),
        heaviest_arc=max(weights, default=0),
        silent_transitions=tuple(transition.id for transition in net.transitions if transition.label is None),
        activities=net.labels,
        initial_marking=net.tokens(net.initial),
        final_markings=tuple(map(net.tokens, net.finals)),
    )


def _log_facts(inputs: Inputs) -> LogFacts:
    log = inputs.log
    commonest, cases = max(log.variants.items(), key=lambda variant: variant[1], default=((), 0))
    return LogFacts(
        name=inputs.log_name,
        format=inputs.log_format,
        cases=log.cases,
        events=log.events,
        variants=len(log.variants),
        shortest_trace=min(map(len, log.variants), default=0),
        longest_trace=max(map(len, log.variants), default=0),
        activities=log.activities,
        commonest_trace=commonest,
        commonest_trace_cases=cases,
        details=inputs.log_details,
    )


def _plain(value: Any) -> Any:
    """Turn tuples into lists, so that the result equals what JSON gives back."""
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    return [*map(_plain, value)] if isinstance(value, tuple) else value


def _spelt(value: Any) -> str:
    if isinstance(value, Mapping):
        return "; ".join(f"{key} = {item}" for key, item in value.items()) or "none"
    if isinstance(value, tuple):
        names = all(isinstance(item, str) for item in value)
        return (listing(value, most=30) if names else " | ".join(map(_spelt, value))) or "none"
    return f"{value:,}" if isinstance(value, int) else str(value)
