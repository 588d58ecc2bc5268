"""What the scheduler asks of an engine: find a run that keeps some caps, or show that there is none."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import ClassVar, NamedTuple

from aa_cp.engines.scoring import Goal
from aa_cp.engines.traces import Traces
from aa_cp.language import Language
from aa_cp.language.automaton import Word
from aa_cp.language.steps import Firings
from aa_cp.settings import Settings


@dataclass
class Tally:
    """Counts for an answer's statistics."""

    nodes: int = 0
    solver_calls: int = 0
    variables: int = 0
    constraints: int = 0
    solve_seconds: float = 0.0
    encodings: set[str] = field(default_factory=set)
    traces: set[int] = field(default_factory=set)


@dataclass(frozen=True)
class Instance:
    """All that an engine knows of a question."""

    language: Language
    traces: Traces
    settings: Settings
    min_length: int = 0
    maximise: bool = False
    """Whether it pays to look for the best run of a length at once, rather than for any better one."""
    tally: Tally = field(default_factory=Tally)


@dataclass(frozen=True)
class Request:
    """A run is wanted that has one of these lengths, and meets the goal against the chosen traces."""

    lengths: Sequence[int]
    goal: Goal
    chosen: Sequence[int]
    traces: Traces
    incumbent: Firings | None = None

    def caps(self, length: int) -> dict[int, int]:
        """The most matches with each chosen trace, but for those caps that no run of this length can break."""
        sizes = [self.traces.sizes[trace] for trace in self.chosen]
        caps = self.traces.scoring.caps(length, sizes, self.goal)
        return {t: cap for t, size, cap in zip(self.chosen, sizes, caps, strict=True) if cap < min(length, size)}


class Candidate(NamedTuple):
    """A word that keeps the caps. It counts only once it has been replayed on the net."""

    word: Word
    plan: Sequence[Mapping[int, int]] = ()
    """The firings, in batches with their counts, if the engine counts them."""
    firings: Firings | None = None
    """The firing sequence, if the engine has played the token game itself."""


class Refuted(NamedTuple):
    """No run of the request's lengths keeps the caps."""

    by: str
    core: Sequence[int]
    """Traces that are enough to show it."""


class Undecided(NamedTuple):
    """The effort is spent."""

    obstacle: str | None = None
    """Why more effort would not help, if that is so."""


Outcome = Candidate | Refuted | Undecided


class Finder(ABC):
    """One engine's attempt at some lengths. Between its requests, traces join, caps fall and lengths drop out."""

    lengths: Sequence[int]
    effort = 0.0
    """Spent so far."""

    @abstractmethod
    def find(self, request: Request, until: float) -> Outcome:
        """Work until `effort` reaches `until` at most, and poll the language's clock."""

    def unavoidable(self) -> Mapping[int, int]:
        """For some of the traces, matches that every run of the lengths is known to have."""
        return {}

    def exclude(self, prefix: Word) -> bool:
        """Never again offer a word with this prefix; False if that cannot be done."""
        return False


class Engine(ABC):
    """A way to find or refute runs. It lives as long as the question, and may keep what it learns."""

    carried_traces: ClassVar[int] = 64
    """How many of the traces that mattered elsewhere an attempt begins with."""
    first_effort: ClassVar[float] = 0.005
    """For each length in the first round, if this engine leads."""
    least_effort: ClassVar[float] = 0.0
    """Less than this does not pay for starting an attempt."""
    uses_solver: ClassVar[bool] = False
    """With `--no-presolve`, only the refutations of such engines count."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance

    @abstractmethod
    def share(self) -> float:
        """Its effort beside that of the branch and bound, as far as the net is known now; 0 if it does not apply."""

    @abstractmethod
    def finder(self, lengths: Sequence[int]) -> Finder:
        """Take on the first of these open lengths, and any number of the others."""
