"""What is known so far: the best run, and for each length whether, or by how much, it could still be beaten."""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from aa_cp.language import Language
from aa_cp.language.automaton import Word
from aa_cp.language.steps import Firings
from aa_cp.question import LONGEST_RUN, Goal, Question
from aa_cp.search.traces import Traces


class Best(NamedTuple):
    word: Word
    firings: Firings
    value: Fraction


class Ledger:
    """Lengths below `frontier` are open or closed. For the others there is only the bound `beyond`."""

    def __init__(self, question: Question, language: Language, traces: Traces) -> None:
        self.question, self.language, self.traces = question, language, traces
        self.best: Best | None = None
        self.frontier = question.min_length
        self.ceilings: dict[int, Fraction] = {}
        """For each length taken up and not closed by a proof of its own, a bound on its values."""
        self.closed: dict[int, str] = {}
        """The other lengths, with what closed each."""
        self.longest: int | None = None
        """A length beyond which there is known to be nothing better."""
        self.improvements: list[tuple[float, Fraction]] = []

    @property
    def goal(self) -> Goal:
        """What a run must do to be wanted."""
        if self.question.at_least is not None:
            return Goal(self.question.at_least, strict=False)
        return Goal(self.best.value, strict=True) if self.best else Goal(Fraction(0), strict=False)

    def wants(self, length: int, value: Fraction | None) -> bool:
        """Whether a run of this length and value would be better than the best. None is a value without bound."""
        if self.question.at_least is not None and self.best and length >= len(self.best.word):
            return False
        return value is None or self.goal.met_by(value)

    def offer(self, firings: Firings) -> None:
        word = self.language.word(firings)
        value = self.traces.value(word)
        if self.wants(len(word), value):
            self.best = Best(word, firings, value)
            self.improvements.append((self.language.clock.seconds, value))

    def is_open(self, length: int) -> bool:
        return length in self.ceilings and not self._too_long(length) and self.wants(length, self.ceilings[length])

    @property
    def open(self) -> list[int]:
        return [length for length in self.ceilings if self.is_open(length)]

    def lower(self, length: int, ceiling: Fraction | None, by: str) -> None:
        """Record a proof that no run of this length has a value above the ceiling; for None, that none is wanted."""
        if length in self.ceilings:
            if ceiling is not None and self.wants(length, ceiling):
                self.ceilings[length] = min(self.ceilings[length], ceiling)
            else:
                self.closed[length] = by
                del self.ceilings[length]

    def _too_long(self, length: int) -> bool:
        return any(longest is not None and length > longest for longest in (self.language.longest, self.longest))

    @property
    def beyond(self) -> Fraction | None:
        """A bound on the values at the frontier and past it; None if there is none."""
        return self.question.ceiling_from(self.frontier, empty_log=not self.traces.sizes)

    @property
    def exhausted(self) -> bool:
        """Whether nothing is wanted at the frontier or past it."""
        return self._too_long(self.frontier) or not self.wants(self.frontier, self.beyond)

    @property
    def at_threshold(self) -> bool:
        """Whether the frontier is past the depth at which the discount alone falls below the user's threshold."""
        return self.question.threshold is not None and (self.beyond or 0) < self.question.threshold

    @property
    def can_advance(self) -> bool:
        return not self.exhausted and not self.at_threshold and self.frontier <= LONGEST_RUN

    @property
    def proven(self) -> bool:
        return self.exhausted and not self.open

    def admit(self) -> None:
        """Take up the length at the frontier."""
        self.ceilings[self.frontier] = self.traces.ceiling(self.frontier)
        self.frontier += 1

    def sweep(self, most_open: int, most_new: int) -> Iterator[int]:
        """Yield the open lengths from the shortest on, then new ones until too many have stayed open."""
        left_open = 0
        for length in list(self.ceilings):
            if self.is_open(length):
                yield length
                left_open += self.is_open(length)
        for length in range(self.frontier, self.frontier + most_new):
            self.language.clock.check()
            if left_open >= most_open or not self.can_advance:
                return
            self.admit()
            if self.is_open(length):
                yield length
                left_open += self.is_open(length)

    @property
    def ceiling(self) -> Fraction | None:
        """A bound on the value of every run, when the value is being maximised; None if there is none."""
        ceilings = [self.best.value if self.best else Fraction(0), *(self.ceilings[length] for length in self.open)]
        if self.exhausted:
            return max(ceilings)
        shortest = max(self.frontier, min(self.language.shortest, LONGEST_RUN))
        beyond = self.question.ceiling_from(int(shortest), empty_log=not self.traces.sizes)
        if beyond is None and self.language.longest is not None:
            beyond = self.traces.ceiling(self.language.longest)  # Edits only grow with the length.
        return None if beyond is None else max(beyond, *ceilings)

    def closed_by(self) -> dict[int, str]:
        settled = {length: "ceiling" for length in self.ceilings if not self.is_open(length)}
        return dict(sorted((settled | self.closed).items()))
