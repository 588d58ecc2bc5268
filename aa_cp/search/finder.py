"""What the lazy loop asks of a search or a solver at one length."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from aa_cp.language.automaton import Word


class Candidate(NamedTuple):
    word: Word
    plan: Sequence[Mapping[int, int]] = ()
    """The firings that the solver counted, if it did."""


class Refuted(NamedTuple):
    """No candidate keeps to the caps."""

    by: str
    core: Sequence[int]
    """Traces that are enough to show it."""


class Undecided(NamedTuple):
    obstacle: str | None = None
    """Why more effort would not help, if that is so."""


class Finder(Protocol):
    effort: float
    """Spent so far: in about seconds, but counted so that it is the same in every run."""
    cheap_traces: bool
    """Whether it pays to try traces that mattered at other lengths."""

    def find(self, caps: Mapping[int, int], until: float) -> Candidate | Refuted | Undecided:
        """Find a candidate with no more matches than each trace's cap. Between calls, traces join and caps fall."""

    def unavoidable(self) -> Mapping[int, int]:
        """For some of the traces, matches that every candidate is known to have."""

    def exclude(self, prefix: Word) -> bool:
        """Never again offer a word with this prefix; False if that cannot be done."""


@dataclass
class Tally:
    """Counts for `Stats`, summed over all lengths."""

    nodes: int = 0
    solver_calls: int = 0
    variables: int = 0
    constraints: int = 0
    solve_seconds: float = 0.0
    encodings: set[str] = field(default_factory=set)
    traces: set[int] = field(default_factory=set)
