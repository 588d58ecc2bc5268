"""The constraint interface: a model as plain data, and what a solver must do with one."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, Protocol

TRUE, FALSE = 1, -1
"""Variable 1 is true in every model."""


class Sum(NamedTuple):
    """`low <= Σ factor × variable <= high`, provided that the literal `when` is true."""

    terms: Mapping[int, int]
    low: int
    high: int
    when: int


@dataclass
class Model:
    """Variables are numbered from 1, and range from 0 to their upper bound. A model only ever grows.

    A variable whose bound is 1 is a Boolean. A *literal* is its number, negative for its negation.
    """

    uppers: list[int] = field(default_factory=lambda: [1])
    """The bound of variable `v` is `uppers[v - 1]`."""
    clauses: list[Sequence[int]] = field(default_factory=lambda: [(TRUE,)])
    """In each, at least one literal is true; none is empty."""
    exclusions: list[Sequence[int]] = field(default_factory=list)
    """In each, at most one variable is true."""
    sums: list[Sum] = field(default_factory=list)
    objective: int | None = None
    """The variable to maximise."""

    def variable(self, upper: int = 1) -> int:
        """Add a variable; `upper` is 1 or more."""
        self.uppers.append(upper)
        return len(self.uppers)

    def require_any(self, literals: Iterable[int]) -> None:
        self.clauses.append(tuple(literals) or (FALSE,))

    def require_one(self, variables: Sequence[int]) -> None:
        self.require_any(variables)
        if len(variables) > 1:
            self.exclusions.append(variables)

    def require_sum(self, terms: Mapping[int, int], low: int, high: int, when: int = TRUE) -> None:
        terms = {variable: factor for variable, factor in terms.items() if factor}
        if terms:
            self.sums.append(Sum(terms, low, high, when))
        elif not low <= 0 <= high:
            self.require_any([-when])

    @property
    def constraints(self) -> int:
        return len(self.clauses) + len(self.exclusions) + len(self.sums)


@dataclass(frozen=True)
class Answer:
    status: Literal["solved", "refuted", "unknown"]
    values: Mapping[int, int]
    """When solved, the variables that were asked for: of the optimum, unless the solver was cut short."""
    effort: float


class Backend(Protocol):
    """A solver at work on one model. *Effort* is in about seconds, but counted so that it is the same in every run."""

    def __init__(self, model: Model, workers: int, seed: int) -> None: ...

    @staticmethod
    def version() -> str: ...

    def load(self, poll: Callable[[], None]) -> None:
        """Take in what the model has gained since the last call. Call `poll` often: it raises when time is up."""

    def solve(self, wanted: Sequence[int], effort: float) -> Answer:
        """Runs in a thread of its own."""

    def stop(self) -> None:
        """Make `solve` return soon. It is called from another thread, again and again until that happens."""

    def dump(self) -> str:
        """The loaded model, in the solver's own text format."""


class News:
    """Hands out, in batches, the part of a model that a backend has not yet seen."""

    BATCH = 10_000

    def __init__(self, model: Model) -> None:
        self._model = model
        self._seen = [0, 0, 0, 0]

    def batches(self, poll: Callable[[], None]) -> Iterable[tuple[int, Model]]:
        """Yield the number of a batch's first variable, and the batch. Variables come before their constraints."""
        for part, name in enumerate(("uppers", "clauses", "exclusions", "sums")):
            items = getattr(self._model, name)
            while self._seen[part] < len(items):
                poll()
                batch, first = Model([], []), self._seen[0] + 1
                getattr(batch, name).extend(items[self._seen[part] : self._seen[part] + self.BATCH])
                self._seen[part] += len(getattr(batch, name))
                yield first, batch
