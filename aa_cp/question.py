"""What is asked, which fixes the answer, and the settings, which only change how it is found."""

import math
from collections.abc import Collection
from dataclasses import asdict, dataclass
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from numbers import Integral, Real
from typing import Any, NamedTuple

from aa_cp.distance import DISTANCES, Distance
from aa_cp.errors import InputError
from aa_cp.text import listing

Number = int | float | str | Decimal | Fraction

COMMANDS = ("precision", "anti-align", "diff")
OBJECTIVES = ("distance", "edits")
ENCODINGS = ("auto", "automaton", "token-game")
LONGEST_RUN = 10_000
"""No longer run is searched for; what lies beyond is covered by a bound."""
MOST_DIGITS = 24
"""Of a numerator or denominator. The exact discount has this many for each step of a run."""


class Goal(NamedTuple):
    """A value to exceed or, if not strict, to reach."""

    value: Fraction
    strict: bool

    def met_by(self, value: Fraction) -> bool:
        return value > self.value if self.strict else value >= self.value


@dataclass(frozen=True)
class Question:
    """Every question is about the *value* of a run: its distance or edits to the nearest trace, discounted."""

    command: str
    distance: str = "levenshtein"
    objective: str = "distance"
    epsilon: Fraction = Fraction(0)
    min_length: int = 0
    max_length: int | None = None
    prefix: int | None = None
    threshold: Fraction | None = None
    max_edits: int | None = None
    at_least: Fraction | None = None

    @classmethod
    def of(cls, command: str, **given: Any) -> "Question":
        """Make a question from numbers in any spelling, or raise `InputError`. None means the default."""
        values = {key: value for key, value in given.items() if value is not None}
        for key in values.keys() & {"epsilon", "threshold", "at_least"}:
            values[key] = exact(values[key], _flag(key))
        for key in values.keys() & {"min_length", "max_length", "prefix", "max_edits"}:
            values[key] = whole(values[key], _flag(key))
        return cls(command, **values)

    def __post_init__(self) -> None:
        choose("the command", self.command, COMMANDS)
        choose("--distance", self.distance, DISTANCES)
        choose("--objective", self.objective, OBJECTIVES)
        if self.epsilon < 0:
            raise InputError(f"--epsilon must be 0 or more, not {float(self.epsilon):g}; 0.05 is usual")
        if self.min_length > LONGEST_RUN:
            raise InputError(f"--min-length can be {LONGEST_RUN:,} at most")
        if self.command == "diff" and (self.prefix or 0) > LONGEST_RUN:
            raise InputError(f"--prefix can be {LONGEST_RUN:,} at most for diff; leave it out to compare whole runs")
        if self.longest is not None and self.min_length > self.longest:
            flag = "--prefix" if self.longest == self.prefix else "--max-length"
            raise InputError(f"--min-length {self.min_length} is above {flag} {self.longest}; change one of them")
        if self.threshold is not None and not 0 < self.threshold <= 1:
            raise InputError(f"--threshold must be above 0 and at most 1, not {float(self.threshold):g}")
        if self.threshold is not None and self.epsilon == 0:
            raise InputError("--threshold needs an --epsilon above 0: the discount is what limits the length")
        if self.at_least is not None:
            if self.objective == "edits" and (self.at_least < 0 or self.at_least.denominator > 1):
                raise InputError("with --objective edits, --at-least is a whole number of edits, 0 or more")
            if self.objective == "distance" and not 0 <= self.at_least <= 1:
                raise InputError("--at-least is a distance from 0 to 1; for a number of edits add --objective edits")

    @property
    def metric(self) -> Distance:
        return DISTANCES[self.distance]

    @property
    def longest(self) -> int | None:
        """The limit that the user set on the length of a run."""
        return min((limit for limit in (self.max_length, self.prefix) if limit is not None), default=None)

    def value(self, length: int, size: int, matches: int) -> Fraction:
        """The value of a run of `length` steps against one trace of `size` events."""
        span = self.metric.span(length, size)
        edits = span - self.metric.price * matches
        counted = edits if self.max_edits is None else min(edits, self.max_edits)
        return Fraction(counted, self._divisor(span)) / (1 + self.epsilon) ** length

    def value_without_traces(self, length: int) -> Fraction:
        """An empty log is at distance 1, and explains none of the steps."""
        return self.value(length, 0, 0) if self.objective == "edits" else (1 + self.epsilon) ** -length

    def caps(self, length: int, sizes: Collection[int], goal: Goal) -> list[int]:
        """For each size of trace, the most matches with which a run still meets the goal; negative if it cannot."""
        numerator, denominator = (goal.value * (1 + self.epsilon) ** length).as_integer_ratio()
        metric, caps = self.metric, []
        for size in sizes:
            span = metric.span(length, size)
            floor, rest = divmod(numerator * self._divisor(span), denominator)
            edits = floor + 1 if goal.strict or rest else floor
            countable = self.max_edits is None or edits <= self.max_edits
            caps.append(max(-1, (span - edits) // metric.price) if countable else -1)
        return caps

    def ceiling_from(self, length: int, empty_log: bool) -> Fraction | None:
        """A bound on the value of all runs of this length or more, whatever the net; None if there is none."""
        if self.objective == "edits":
            return None if self.max_edits is None else Fraction(self.max_edits)
        distance = Fraction(1)
        if self.max_edits is not None and not empty_log:
            distance = min(distance, Fraction(self.max_edits, max(1, length)))
        return distance / (1 + self.epsilon) ** length

    def _divisor(self, span: int) -> int:
        return max(1, span) if self.objective == "distance" else 1

    def to_dict(self) -> dict[str, Any]:
        """`Question.of(**question.to_dict())` is the same question."""
        return {key: _spell(value) if isinstance(value, Fraction) else value for key, value in asdict(self).items()}


@dataclass(frozen=True)
class Settings:
    backend: str = "cpsat"
    encoding: str = "auto"
    presolve: bool = True
    time_limit: float = 60
    """In seconds; 0 lifts it."""
    workers: int = 1
    seed: int = 0

    def __post_init__(self) -> None:
        choose("--encoding", self.encoding, ENCODINGS)
        if not isinstance(self.time_limit, Real) or not 0 <= float(self.time_limit) < math.inf:
            raise InputError(f"--time-limit is a number of seconds, or 0 for none, not {self.time_limit!r}")
        if not 1 <= whole(self.workers, "--workers") <= 1024:
            raise InputError(f"--workers must lie between 1 and 1024, not {self.workers}")
        if whole(self.seed, "--seed") >= 2**31:
            raise InputError(f"--seed must be below {2**31}")
        if self.backend == "search" and self.encoding == "token-game":
            raise InputError("--encoding token-game is a model for a solver; choose --backend cpsat or z3")


def exact(number: Number, flag: str) -> Fraction:
    """The fraction that a number's spelling says: 0.05 is 1/20, not the float nearest to it."""
    text = str(number)
    try:
        fraction = Fraction(text) if "/" in text or abs(Decimal(text).adjusted()) <= MOST_DIGITS else None
    except (InvalidOperation, ValueError, ZeroDivisionError):
        raise InputError(f"{flag} must be a number such as 0.05 or 1/20, not {listing([text])}") from None
    if fraction is None or max(abs(fraction.numerator), fraction.denominator) > 10**MOST_DIGITS:
        raise InputError(f"{flag} can have {MOST_DIGITS} digits at most; round {listing([text])}")
    return fraction


def whole(number: object, flag: str) -> int:
    if isinstance(number, bool) or not isinstance(number, Integral) or int(number) < 0:
        raise InputError(f"{flag} must be a whole number, 0 or more, not {number!r}")
    return int(number)


def choose(flag: str, value: object, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{flag} must be one of {', '.join(choices)}, not {listing([str(value)])}")


def _flag(key: str) -> str:
    return "--" + key.replace("_", "-")


def _spell(number: Fraction) -> int | float | str:
    if number.denominator == 1:
        return int(number)
    return float(number) if Fraction(str(float(number))) == number else str(number)
