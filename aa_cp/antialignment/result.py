"""The answer to a question, and its saved form."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from fractions import Fraction
from typing import Any, Literal

from aa_cp.answer import Status, Subject, plain, saved_form
from aa_cp.antialignment.question import Question
from aa_cp.log import Trace
from aa_cp.settings import Settings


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
    """How the answer was found."""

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
class Result:
    """The farthest run found, and what is proven about it."""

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
        return None if self.value is None or not self.question.gives_precision else 1 - self.value

    @property
    def precision_bounds(self) -> tuple[Fraction, Fraction] | None:
        low, high = self.value_bounds
        return None if high is None or not self.question.gives_precision else (1 - high, 1 - low)

    @property
    def top(self) -> tuple["Result", ...]:
        """This result and the further ones."""
        return (self, *self.further)

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints and `verify` reads."""
        answer = self._answer()
        if not self.question.gives_precision:
            answer["top"] = [result._answer() for result in self.top if result.run is not None]
        return saved_form(answer, self.question.to_dict(), self.settings, self.subject, asdict(self.stats))

    def _answer(self) -> dict[str, Any]:
        keys = ["status", "run", "firing_sequence", "distance", "edits", "closest_trace", "value", "value_bounds"]
        if self.question.gives_precision:
            keys[1:1] = ["precision", "precision_bounds"]
        answer = {key: getattr(self, key) for key in keys}
        answer["exact_distance"] = None if self.distance is None else str(self.distance)
        answer["nearest"] = [asdict(neighbour) for neighbour in self.nearest]
        answer["loop"] = self.loop and asdict(self.loop)
        return dict(plain(answer | {"warnings": self.warnings}))
