"""One thread's search: it keeps the learnt clauses and the variables' activities while the model grows."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from aa_cp.backends import Model
from aa_cp.encoding.order import EventOrder
from aa_cp.engines.learning.arrays import Lists, Problem, State
from aa_cp.engines.learning.kernel import HELPERS
from aa_cp.engines.learning.kernel.loop import FULL, PAUSED, search
from aa_cp.engines.learning.kernel.trail import CHOICES_FAILED, CLAUSES, CONFLICTS, NONE, WORK
from aa_cp.engines.learning.problem import Layout, lists_of, numbers
from aa_cp.engines.learning.state import first_state
from aa_cp.language.events import Part
from aa_cp.support.clock import Clock
from aa_cp.support.compiler import Kernel

FIRST_ROOM = 1_000
ROOM_GROWTH = 300
"""There is room for so many new clauses, and for so many more each time that it has been used up."""
LITERALS_PER_CLAUSE = 40
"""The room for each. Most need less."""
FIRST_ACTIVITY = 1e-3
"""Less than a single conflict adds."""
NOT_DECIDED = -1.0
"""The activity of a total until it is in a conflict. Once all else has a value, the totals follow."""

PORTION = 20_000_000
PLAIN_SLOWDOWN = 100
"""The work between two looks at the clock, and how much slower it goes with numba's compiler switched off."""

NO_CLAUSES = lists_of([])


def _example() -> tuple[Any, ...]:
    model = Model()
    problem = Layout(model, EventOrder(model, Part(), Clock()), []).problem(lambda: None)
    return problem, first_state(problem, np.zeros(0), np.zeros(0, np.int8), NO_CLAUSES), numbers([]), 0


SEARCH = Kernel(search, _example, HELPERS, family="farthest")


class Searcher:
    """`begin` must be called first, and again whenever the model has grown."""

    def __init__(self, seed: int | None) -> None:
        """With a seed, its first decisions are drawn at random."""
        self._chance = None if seed is None else np.random.default_rng(seed)
        self._problem: Problem | None = None
        self._given = NO_CLAUSES
        self._room = FIRST_ROOM
        self._told = 0
        """The clauses before this one have been passed on, or have come from others."""
        self._state: State | None = None
        self._first_choices = numbers([])
        self.favoured: Mapping[int, int] = {}
        """Values to try first for some variables, each time that it begins anew."""
        self.conflicts = 0

    @property
    def state(self) -> State:
        assert self._state
        return self._state

    def begin(self, problem: Problem, given: Lists) -> None:
        """`given` are the model's clauses. What was learnt before still follows from them."""
        self._restart(problem, given, self.learnt)

    @property
    def learnt(self) -> Lists:
        return self._clauses_from(len(self._given.first) - 1)

    def run(self, work: int, clock: Clock) -> tuple[int, int]:
        """Search for about so much work. Return the kernel's event, which is never `FULL`, and the work done."""
        portion = PORTION if SEARCH.fast else PORTION // PLAIN_SLOWDOWN
        done = 0
        event = PAUSED
        while event == PAUSED and done < work:
            clock.check()
            registers = self.state.registers
            registers[WORK] = 0
            conflicts_before = registers[CONFLICTS]
            event = SEARCH(self._problem, self.state, self._first_choices, min(portion, work - done))
            done += int(registers[WORK])
            self.conflicts += int(registers[CONFLICTS] - conflicts_before)
            if event == FULL:
                self._forget_longer_half()
                event = PAUSED
        return event, done

    def steer(self, first_choices: Sequence[int]) -> None:
        """From its next restart on, decide these codes first."""
        self._first_choices = numbers(first_choices)
        self.state.registers[CHOICES_FAILED] = 0

    @property
    def on_course(self) -> bool:
        """Whether it has first choices, and has not refuted them."""
        return len(self._first_choices) > 0 and not self.state.registers[CHOICES_FAILED]

    def most_active(self, count: int) -> list[int]:
        """So many variables, leaving out those whose value is known for good."""
        trail = self.state.trail
        is_fixed = (trail.value[::2] != 0) & (trail.level == 0)
        activity = np.where(is_fixed, NOT_DECIDED, self.state.analysis.activity)
        ranked = np.argsort(-activity, kind="stable")[:count]
        return [int(variable) for variable in ranked if activity[variable] > 0]

    def leanings(self, wanted: Sequence[int]) -> dict[int, int]:
        """Each variable's value or, if it has none, its last one."""
        return dict(zip(wanted, (1 - _last_negated(self.state)[wanted]).tolist(), strict=True))

    def news(self) -> Lists:
        """The clauses that it has learnt since the last call."""
        news = self._clauses_from(self._told)
        self._told += len(news.first) - 1
        return news

    def adopt(self, clauses: Lists) -> None:
        """Take in the `news` of another searcher of the same model. Its own must have been fetched before."""
        if not self._append(clauses):
            self._forget_longer_half()
            self._append(clauses)
        self._told = int(self.state.registers[CLAUSES])

    def _clauses_from(self, start: int) -> Lists:
        if self._state is None:
            return NO_CLAUSES
        codes = self._state.clauses.codes
        first = codes.first[start : self._state.registers[CLAUSES] + 1]
        return Lists(first - first[0], codes.items[first[0] : first[-1]].copy())

    def _append(self, clauses: Lists) -> bool:
        """Return False if there is no room for them."""
        codes = self.state.clauses.codes
        count = int(self.state.registers[CLAUSES])
        start = int(codes.first[count])
        if count + len(clauses.first) > len(codes.first) or start + len(clauses.items) > len(codes.items):
            return False
        codes.first[count : count + len(clauses.first)] = start + clauses.first
        codes.items[start : start + len(clauses.items)] = clauses.items
        self.state.registers[CLAUSES] += len(clauses.first) - 1
        return True

    def _forget_longer_half(self) -> None:
        """Of equally long clauses, the older go first. Forgetting costs only time."""
        assert self._problem
        learnt = self.learnt
        sizes = np.diff(learnt.first)
        by_worth = np.lexsort((-np.arange(len(sizes)), sizes))
        kept = np.zeros(len(sizes), bool)
        kept[by_worth[: len(sizes) // 2]] = True
        self._room += ROOM_GROWTH
        self._restart(self._problem, self._given, selected(learnt, kept))

    def _restart(self, problem: Problem, given: Lists, learnt: Lists) -> None:
        activity, negated = self._preferences(problem)
        clauses = len(given.first) + len(learnt.first) + self._room
        literals = len(given.items) + len(learnt.items) + LITERALS_PER_CLAUSE * self._room + len(activity)
        room = Lists(np.zeros(clauses, np.int32), np.zeros(literals, np.int32))
        self._problem = problem
        self._given = given
        self._state = first_state(problem, activity, negated, room)
        self._append(given)
        self._append(learnt)
        self._told = int(self._state.registers[CLAUSES])

    def _preferences(self, problem: Problem) -> tuple[NDArray[np.float64], NDArray[np.int8]]:
        """The activities, scaled to a bump of 1, and the last values. Old variables keep theirs."""
        is_total = problem.tables.totalled != NONE
        activity = np.zeros(len(is_total))
        negated = np.ones(len(is_total), np.int8)
        if self._chance:
            activity = self._chance.random(len(is_total)) * FIRST_ACTIVITY
            negated = (is_total | self._chance.integers(2, size=len(is_total))).astype(np.int8)
        activity[is_total] = NOT_DECIDED
        activity[0] = NOT_DECIDED  # Variables are numbered from 1.
        if self._state:
            old = self._state.analysis
            activity[: len(old.activity)] = np.where(old.activity < 0, NOT_DECIDED, old.activity / old.bump[0])
            negated[: len(old.negated)] = _last_negated(self._state)
        negated[list(self.favoured)] = [not value for value in self.favoured.values()]
        return activity, negated


def _last_negated(state: State) -> NDArray[np.int8]:
    value = state.trail.value[::2]
    return np.asarray(np.where(value == 0, state.analysis.negated, value < 0), np.int8)


def selected(clauses: Lists, kept: NDArray[np.bool_]) -> Lists:
    sizes = np.diff(clauses.first)
    return Lists(numbers(np.cumsum([0, *sizes[kept]])), clauses.items[np.repeat(kept, sizes)])
