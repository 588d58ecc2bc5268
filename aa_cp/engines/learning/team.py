"""The search on one core or several.

Each core has a *member*, which searches the whole model. But each begins with other values for the same few variables,
its *first choices*, so they work on different parts. When one has refuted its part, new first choices are dealt out.

All work side by side for a short *shift*, and then each takes in the short clauses that the others have learnt. Such a
clause follows from the model, whatever the first choices. So it holds for all members, and any member's answer is the
team's. Shifts end after a counted amount of work, so the outcome repeats.
"""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np

from aa_cp.backends import Answer, Model
from aa_cp.backends.clauses import clause_arrays
from aa_cp.encoding.implicit_table import ImplicitTable
from aa_cp.encoding.order import EventOrder
from aa_cp.engines import effort
from aa_cp.engines.inequalities import codes_of
from aa_cp.engines.learning.arrays import Lists, Problem
from aa_cp.engines.learning.kernel.loop import REFUTED, SOLVED
from aa_cp.engines.learning.problem import MOST_BYTES, Layout, numbers
from aa_cp.engines.learning.searcher import SEARCH, Searcher, selected
from aa_cp.engines.parallel import side_by_side
from aa_cp.engines.tally import Tally
from aa_cp.support.clock import Clock

SHIFT = 0.01
"""The effort for which the members work without waiting for each other."""
SOLO_EFFORT = 0.01
"""The first member gets help only once it has been at the same model for so long. Most calls end sooner."""
ROOMY_BYTES = MOST_BYTES // 5
"""Below this, traces may join that the search does not strictly need."""
CONFLICTS_PER_EXCHANGE = 25
"""For each member, at least. Taking in clauses sends it back to its first decision."""
LONGEST_SHARED = 12
"""In literals."""


def load_kernel(clock: Clock) -> None:
    SEARCH.load(clock)


class Team:
    """Add to the model, then `load` and `solve`, as often as needed."""

    def __init__(
        self, model: Model, order: EventOrder, tables: Sequence[ImplicitTable], seed: int, tally: Tally, clock: Clock
    ) -> None:
        """All variables must be Booleans. `tables` is the list to which the model's tables are added."""
        self._model = model
        self._layout = Layout(model, order, tables)
        self._seed = seed
        self._tally = tally
        self._clock = clock
        self._loaded: tuple[Problem, Lists] | None = None
        self._loaded_size = (0, 0)
        self._members = [Searcher(seed or None)]
        self._unshared = 0
        """The conflicts of all members since their last exchange."""
        self._current = 0
        """So many members have begun on the loaded model."""
        self._refuted = False
        """The model only grows, so it stays refuted. The kernel keeps no note of that, and must not run again."""
        self.stalled = 0.0
        """The effort since the model last grew."""

    def load(self) -> float:
        """Take in what the model has gained, and return the effort. Raise `TooLarge` if there is no room for it."""
        model = self._model
        size = (len(model.uppers), model.constraints)
        if size == self._loaded_size:
            return 0
        assert max(model.uppers) == 1
        load_kernel(self._clock)
        literals, offsets = clause_arrays(model)
        problem = self._layout.problem(self._clock.check)
        self._loaded = problem, Lists(numbers(offsets), codes_of(literals))
        self._loaded_size = size
        self._current = 0
        self.stalled = 0
        terms = len(problem.tables.position) + len(problem.sums.lowest)
        return effort.LAYOUT + terms * effort.LAID_OUT_TERM + len(problem.tables.precedes) * effort.LAID_OUT_PAIR

    @property
    def has_room(self) -> bool:
        """Whether the model can gain some traces without coming near its limit."""
        assert self._loaded
        return bool(self._loaded[0].tables.precedes.nbytes < ROOMY_BYTES)

    def lean(self, values: Mapping[int, int]) -> None:
        """Let the first member try these values first, whenever it begins on the grown model."""
        self._members[0].favoured = values

    def leanings(self, wanted: Sequence[int]) -> dict[int, int]:
        """The values that the variables have now, or would be given next. They need not be a solution."""
        return self._members[0].leanings(wanted)

    def solve(self, wanted: Sequence[int], allowance: float, cores: int) -> Answer:
        """Search for so much effort on each core. If the answer is unknown, the next call goes on from there."""
        started = self._clock.seconds
        try:
            return self._solve(wanted, allowance, cores)
        finally:
            self._tally.solve_seconds += self._clock.seconds - started

    def _solve(self, wanted: Sequence[int], allowance: float, cores: int) -> Answer:
        spent = 0.0
        while spent < allowance and not self._refuted:
            members = self._muster(1 if self.stalled < SOLO_EFFORT else cores)
            shift = min(SOLO_EFFORT if self.stalled < SOLO_EFFORT else SHIFT, allowance - spent)
            outcomes = self._work_shift(members, shift)
            cost = max(work for _, work in outcomes) * effort.LEARNING_WORK
            spent += cost
            self.stalled += cost
            for member, (event, _) in zip(members, outcomes, strict=True):
                if event == SOLVED:
                    return Answer("solved", member.leanings(wanted), spent)
                self._refuted |= event == REFUTED
        return Answer("refuted" if self._refuted else "unknown", {}, spent)

    def _muster(self, cores: int) -> list[Searcher]:
        """A member for each core, at work on the loaded model."""
        assert self._loaded
        self._members += [Searcher(self._seed + number) for number in range(len(self._members), cores)]
        for member in self._members[self._current : cores]:
            member.begin(*self._loaded)
        self._current = max(self._current, cores)
        return self._members[:cores]

    def _work_shift(self, members: Sequence[Searcher], shift: float) -> list[tuple[int, int]]:
        """For each member, the kernel's event and the work done."""
        if len(members) == 1:
            members[0].steer([])
        elif self._unshared >= CONFLICTS_PER_EXCHANGE * len(members):
            self._confer(members)
        conflicts_before = sum(member.conflicts for member in members)
        jobs = [partial(member.run, int(shift / effort.LEARNING_WORK) + 1, self._clock) for member in members]
        outcomes = side_by_side(jobs, len(members), self._clock)
        conflicts = sum(member.conflicts for member in members) - conflicts_before
        self._tally.nodes += conflicts
        self._unshared += conflicts
        return outcomes

    def _confer(self, members: Sequence[Searcher]) -> None:
        _exchange(members)
        self._unshared = 0
        if not all(member.on_course for member in members):
            _steer_apart(members)


def _steer_apart(members: Sequence[Searcher]) -> None:
    """Give each member other values for the variables that are most active in the first. That keeps its own."""
    variables = members[0].most_active((len(members) - 1).bit_length())
    codes = [2 * variable + 1 - value for variable, value in members[0].leanings(variables).items()]
    for number, member in enumerate(members):
        member.steer([code ^ (number >> bit & 1) for bit, code in enumerate(codes)])


def _exchange(members: Sequence[Searcher]) -> None:
    news = [member.news() for member in members]
    short = [selected(clauses, np.diff(clauses.first) <= LONGEST_SHARED) for clauses in news]
    for number, member in enumerate(members):
        for clauses in short[:number] + short[number + 1 :]:
            member.adopt(clauses)
