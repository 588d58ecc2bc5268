"""The answer to a question, and its saved form."""

import platform
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from fractions import Fraction
from importlib.metadata import PackageNotFoundError, version
from typing import Any, Literal

from aa_cp.log import Log, Trace
from aa_cp.net import Net
from aa_cp.question import Question, Settings

FORMAT_VERSION = 1

Status = Literal["optimal", "feasible", "unknown", "infeasible"]


@dataclass(frozen=True)
class Neighbour:
    """A trace near the run."""

    trace: Trace
    cases: int
    """0 for what is not in the log: a run of the other model, or an earlier run of `top`."""
    distance: Fraction
    edits: int


@dataclass(frozen=True)
class Loop:
    """Two slices of the firing sequence that can be repeated any equal number of times; the second may be empty."""

    first: tuple[int, int]
    second: tuple[int, int]
    labels: Trace
    """The visible labels of both."""


@dataclass(frozen=True)
class Stats:
    seconds: float
    build_seconds: float
    """All that is not `solve_seconds`: the automaton, the models, the scoring of candidates."""
    solve_seconds: float
    """Inside the solver and the branch and bound."""
    stopped: Literal["time limit", "interrupt"] | None
    closed_by: Mapping[int, str]
    """For each length proven to hold nothing better, what showed it."""
    open_lengths: tuple[int, ...]
    improvements: tuple[tuple[float, float], ...]
    """The seconds after which each better run was found, and its value."""
    automaton_states: int | None
    encodings: tuple[str, ...]
    """Those that a solver was given."""
    solver_calls: int
    variables: int
    """Of the largest model, like `constraints`."""
    constraints: int
    search_nodes: int
    traces_used: int


@dataclass(frozen=True)
class Subject:
    """What a question is about: a net, and a log or another net."""

    net: Net
    reference: Log | Net
    model_name: str
    reference_name: str
    reading: Mapping[str, Any]

    def to_dict(self) -> dict[str, Any]:
        reference: dict[str, Any] = {"name": self.reference_name, "fingerprint": self.reference.fingerprint()}
        if isinstance(self.reference, Log):
            reference |= {"cases": self.reference.cases, "variants": len(self.reference.variants)}
        return {
            "model": {"name": self.model_name, "fingerprint": self.net.fingerprint()},
            "log" if isinstance(self.reference, Log) else "other_model": reference,
            "reading": dict(self.reading),
        }


@dataclass(frozen=True)
class Result:
    status: Status
    run: Trace | None
    firing_sequence: tuple[str, ...] | None
    distance: Fraction | None
    """The least distance from the run to a trace, not discounted."""
    edits: int | None
    """The fewest edits from the run to a trace."""
    value: Fraction | None = field(repr=False)
    """What the question maximises: the run's discounted distance, or its edits."""
    value_bounds: tuple[Fraction, Fraction | None] = field(repr=False)
    """Of the best run that there is. The upper end is None if no bound is known."""
    nearest: tuple[Neighbour, ...] = field(repr=False)
    loop: Loop | None = field(repr=False)
    """With ε = 0, what shows that runs get as far from the log as one likes, so that `value` is 1."""
    warnings: tuple[str, ...]
    question: Question = field(repr=False)
    settings: Settings = field(repr=False)
    stats: Stats = field(repr=False, compare=False)
    subject: Subject = field(repr=False, compare=False)
    further: tuple["Result", ...] = field(default=(), repr=False)
    """With `top`: the next deviations, each measured against the log and the runs before it."""

    def __post_init__(self) -> None:
        low, high = self.value_bounds
        assert (self.run is None) == (self.status in ("unknown", "infeasible"))
        assert high is None or low <= high
        assert self.status != "optimal" or self.question.at_least is not None or low == high == self.value

    @property
    def closest_trace(self) -> Trace | None:
        return self.nearest[0].trace if self.nearest else None

    @property
    def precision(self) -> Fraction | None:
        """Of the reported run, so the upper end of `precision_bounds`. None without a run, and for `anti_align`."""
        return None if self.value is None or self.question.command == "anti-align" else 1 - self.value

    @property
    def precision_bounds(self) -> tuple[Fraction, Fraction] | None:
        low, high = self.value_bounds
        return None if high is None or self.question.command == "anti-align" else (1 - high, 1 - low)

    @property
    def top(self) -> tuple["Result", ...]:
        """This result and the further ones."""
        return (self, *self.further)

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints and `verify` reads."""
        saved = {"format_version": FORMAT_VERSION, **self._answer()}
        if self.question.command == "anti-align":
            saved["top"] = [result._answer() for result in self.top if result.run is not None]
        return saved | {
            "question": self.question.to_dict(),
            "settings": asdict(self.settings),
            "inputs": self.subject.to_dict(),
            "versions": _versions(self.settings.backend),
            "stats": _plain(asdict(self.stats)),
        }

    def _answer(self) -> dict[str, Any]:
        keys = ["status", "run", "firing_sequence", "distance", "edits", "closest_trace", "value", "value_bounds"]
        if self.question.command != "anti-align":
            keys[1:1] = ["precision", "precision_bounds"]
        answer = {key: getattr(self, key) for key in keys}
        answer["exact_distance"] = None if self.distance is None else str(self.distance)
        answer["nearest"] = [asdict(neighbour) for neighbour in self.nearest]
        answer["loop"] = self.loop and asdict(self.loop)
        return dict(_plain(answer | {"warnings": self.warnings}))

    def __str__(self) -> str:
        from aa_cp.report.terminal import plain_text

        return plain_text(self)

    def _repr_html_(self) -> str:
        from aa_cp.report.notebook import result_html

        return result_html(self)


class Interrupted(KeyboardInterrupt):
    """Ctrl-C, with the best answer so far."""

    def __init__(self, result: Result) -> None:
        super().__init__("the best answer so far is this exception's attribute 'result'")
        self.result = result


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return list(map(_plain, value))
    return float(value) if isinstance(value, Fraction) else value


def _versions(backend: str) -> dict[str, str]:
    versions = {"python": platform.python_version()}
    for package in ("aa-cp", "ortools", *(["z3-solver"] if backend == "z3" else []), "rapidfuzz", "pm4py"):
        try:
            versions[package] = version(package)
        except PackageNotFoundError:
            versions[package] = "unknown"
    return versions
