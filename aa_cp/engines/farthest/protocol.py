"""What the scheduler asks of an engine: find a run that keeps some caps, or show that there is none.

A *cap* is the most matches that a run of some length may have with a trace, if it is to be better than the incumbent.
An `Engine` makes a `Finder` for each attempt. The finder gets one `Request` after another, and answers each with a
`Candidate`, with `Refuted` or with `Undecided`. `antialignment/lazy.py` is the other side of this exchange.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import ClassVar, NamedTuple

from aa_cp.backends import load_backend
from aa_cp.backends.extended import ExtendedBackend
from aa_cp.engines.farthest.scoring import Goal
from aa_cp.engines.farthest.traces import Traces
from aa_cp.engines.session import Session
from aa_cp.engines.tally import Tally
from aa_cp.language import Language
from aa_cp.language.steps import Firings
from aa_cp.model.letters import Word
from aa_cp.model.settings import Settings
from aa_cp.support.clock import Clock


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

    def new_session(self) -> Session:
        """An empty constraint model with its solver. With presolve, the other engines need memory beside it."""
        settings = self.settings
        clock = self.language.clock
        if settings.workers > 1 and issubclass(clock.wait_for(lambda: load_backend(settings.backend)), ExtendedBackend):
            settings = replace(settings, workers=1)  # The other cores serve it better by taking cubes.
        return Session(settings, self.tally, clock, shares_memory=settings.presolve)


@dataclass(frozen=True)
class Request:
    """A run is wanted that has one of these lengths, and meets the goal against the chosen traces."""

    lengths: Sequence[int]
    goal: Goal
    chosen: Sequence[int]
    """The traces, by their numbers in `traces`."""
    traces: Traces
    incumbent: Firings | None = None

    def caps(self, length: int) -> dict[int, int]:
        """The cap of each chosen trace at this length. A trace is left out if no run could exceed its cap."""
        sizes = [self.traces.sizes[trace] for trace in self.chosen]
        caps = self.traces.scoring.caps(length, sizes, self.goal)
        return {
            trace: cap for trace, size, cap in zip(self.chosen, sizes, caps, strict=True) if cap < min(length, size)
        }


class Candidate(NamedTuple):
    """A word that keeps the caps. It counts only once it has been replayed on the net."""

    word: Word
    plan: Sequence[Mapping[int, int]] = ()
    """If the engine counts firings: batches in order, each saying how often each transition fires in it."""
    firings: Firings | None = None
    """The firing sequence, if the engine has played the token game itself."""
    partial: bool = False
    """Whether some steps are left blank. Such a word is no run: it only shows which traces should be chosen."""


class Refuted(NamedTuple):
    """No run of the request's lengths keeps the caps."""

    by: str
    """What showed it, in the words of `stats.closed_by`."""
    core: Sequence[int]
    """Chosen traces whose caps alone rule out every run."""
    lengths: Sequence[int] | None = None
    """The lengths that are refuted, if they are not all of the request's."""


class Undecided(NamedTuple):
    """The finder has neither a candidate nor a refutation."""

    obstacle: str | None = None
    """Why more effort would not help; None if the effort simply ran out."""
    more_traces: int = 0
    """The finder asks for so many more chosen traces, as they would make a refutation easier."""
    near: Word | None = None
    """The word to which they should be nearest; by default the incumbent."""


Outcome = Candidate | Refuted | Undecided


class Finder(ABC):
    """One engine's attempt at some lengths. Between its requests, traces join, caps fall and lengths drop out."""

    lengths: Sequence[int]
    effort = 0.0
    """Spent so far."""
    unreplayed: tuple[Fraction, ...] = ()
    """The values of candidates that were excluded although they may be runs. No refutation covers those."""
    chosen: list[int] | None = None
    """The traces of its last request."""
    cores = 1
    """How many it may use in the next request. Its effort counts the work of the busiest."""
    advance = 0.0
    """The shares of its refutations that it has completed, added up; 0 if it cannot tell until one is whole."""

    @property
    def divisible(self) -> bool:
        """Whether more than one core would be of use at present."""
        return False

    @abstractmethod
    def find(self, request: Request, until: float) -> Outcome:
        """Work until `effort` reaches `until`, or do one piece of work that cannot be paused. Poll the clock.

        After `Undecided`, it may be called again, and should then go on where it stopped.
        """

    def unavoidable(self) -> Mapping[int, int]:
        """For some of the traces, a number of matches that every run of the lengths is known to have."""
        return {}

    def exclude(self, prefix: Word) -> bool:
        """Do not offer the last candidate again, and return whether that could be arranged.

        `prefix` is the candidate or a beginning of it. The finder may drop all words that begin so.
        """
        return False


class Engine(ABC):
    """A way to find or refute runs. It lives as long as the question, and may keep what it learns."""

    carried_traces: ClassVar[int] = 64
    """How many of the traces that mattered elsewhere an attempt begins with."""
    first_effort: ClassVar[float] = 0.005
    """The effort that an attempt is allowed in the first pass over the lengths."""
    least_effort: ClassVar[float] = 0.0
    """A turn with less effort does not pay for starting the engine."""
    uses_solver: ClassVar[bool] = False
    """With `--no-presolve`, only the refutations of such engines count."""
    builds_models: ClassVar[bool] = False
    """Whether its finders hold a constraint model, which each trace enlarges and which is dear to begin again."""
    refutes: ClassVar[bool] = True
    """False for an engine that only finds runs."""
    takes_all_lengths: ClassVar[bool] = False
    """Whether one attempt can serve many lengths, so that the engine is offered all."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance

    @classmethod  # noqa: B027 (most have nothing to load)
    def load(cls, clock: Clock) -> None:
        """Load compiled code now, so that a study does not time that."""

    @property
    def splits(self) -> bool:
        """Whether a second instance of the engine would pay, on other lengths or with another seed."""
        return True

    def new_traces(self, chosen: int) -> int:
        """How many of the traces that a candidate is too near to should join, when so many are chosen already."""
        return 2

    @abstractmethod
    def share(self) -> float:
        """Its weight when effort is divided: 1 on a net that suits it, as far as that is known, and 0 if useless."""

    @abstractmethod
    def finder(self, lengths: Sequence[int]) -> Finder:
        """Begin an attempt at the first of these open lengths or, with `takes_all_lengths`, at the first few."""
