"""The loop over lengths. It goes in rounds of growing effort, so that no hard length keeps an easy one waiting.

Effort is counted, not timed: the same input and seed take the same path on every machine.
"""

from collections.abc import Callable
from fractions import Fraction

from aa_cp.language.firings import any_run
from aa_cp.question import Settings
from aa_cp.search.branch import SECONDS_PER_MARKING, Searcher
from aa_cp.search.finder import Finder, Tally
from aa_cp.search.lazy import LazyLoop
from aa_cp.search.ledger import Ledger
from aa_cp.search.solving import Solving

FIRST_EFFORT = 0.005
GROWTH = 4
WARM_START_EFFORT = 2.0
FIRST_EFFORT_WITHOUT_PRESOLVE = 20.0
LEAST_SOLVER_EFFORT = 0.4
"""Less than this does not pay for loading a solver."""
SOLVER_SHARE = 0.1
"""Of the search's effort, where the automaton guides the search. Elsewhere the solver gets as much as the search."""
TIGHTENING_SHARE = 0.1
FIRST_RUN_WORK = 3_000


class Lengths:
    def __init__(self, ledger: Ledger, settings: Settings) -> None:
        self.ledger, self.settings, self.language = ledger, settings, ledger.language
        self.tally = Tally()
        self.lazy = LazyLoop(ledger, self.tally)
        self.length: int | None = None
        """The one being worked on."""
        self.obstacles: dict[tuple[str, int], str] = {}
        """Why the search or the solver has given up on a length."""
        self.searcher = Searcher(self.language, ledger.traces, self.tally)

    def first_run(self) -> None:
        question, steps = self.ledger.question, self.language.steps
        firings = any_run(steps, question.min_length, question.longest, question.prefix, FIRST_RUN_WORK)
        if firings is not None:
            self.ledger.offer(firings)

    def run(self, done: Callable[[], bool] = lambda: False) -> None:
        """Go on until nothing is left that could be proven. `done` is asked before each round."""
        searching = self.settings.presolve or self.settings.backend == "search"
        if not searching and not done():
            self.warm_start()
        effort, reach = FIRST_EFFORT if searching else FIRST_EFFORT_WITHOUT_PRESOLVE, 1
        while not done() and self._worth_another_round(searching):
            most_open = reach * (128 if self.language.has_automaton else 32)
            lengths = self.ledger.sweep(most_open, 4 * most_open)
            if searching:
                spent = sum(self.attempt("search", length, effort) for length in lengths)
                self._share_with_solver(effort, spent)
                self._tighten(spent * TIGHTENING_SHARE)
                self._grow_automaton(spent / 2)
            else:
                for length in lengths:
                    self.attempt("solver", length, effort)
            effort, reach = min(effort * GROWTH, 1e9), min(2 * reach, 1024)

    def warm_start(self) -> None:
        """Let a little search find a good run and the traces that matter. What it refutes is not recorded."""
        ledger, left, effort = self.ledger, WARM_START_EFFORT, FIRST_EFFORT
        finished: set[int] = set()
        for _ in range(4):
            for length in ledger.sweep(256, 256):
                if left > 0 and length not in finished and not self.language.lacks(length):
                    finder = self.finder("search", length)
                    if self.lazy.attempt(finder, length, effort, prove=False) is None:
                        finished.add(length)
                    left -= finder.effort
            effort *= GROWTH

    def finder(self, kind: str, length: int) -> Finder:
        self.length = length
        if kind == "search":
            return self.searcher.at(length)
        return Solving(self.language, self.ledger.traces, length, self.ledger.question, self.settings, self.tally)

    def _worth_another_round(self, searching: bool) -> bool:
        kinds = ["search"] * searching + ["solver"] * (self.settings.backend != "search")
        untried = any((kind, length) not in self.obstacles for length in self.ledger.open for kind in kinds)
        return untried or self.ledger.can_advance

    def attempt(self, kind: str, length: int, effort: float, floor: Fraction | None = None) -> float:
        """Return the effort spent."""
        if kind == "search" and self.language.lacks(length):
            self.ledger.lower(length, None, "automaton")
        if (kind, length) in self.obstacles or not self.ledger.is_open(length):
            return 0
        finder = self.finder(kind, length)
        outcome = self.lazy.attempt(finder, length, effort, floor)
        if outcome and outcome.obstacle and floor is None:
            self.obstacles[kind, length] = outcome.obstacle
        return finder.effort

    def _share_with_solver(self, effort: float, searched: float) -> None:
        """The solver takes the open lengths in turn. What it spends on those that it closes is not held against it."""
        if self.settings.backend == "search":
            return
        budget = searched * (SOLVER_SHARE if self.language.has_automaton else 1)
        for length in self.ledger.open:
            if ("search", length) in self.obstacles:
                self.attempt("solver", length, max(effort, LEAST_SOLVER_EFFORT))
            elif budget >= LEAST_SOLVER_EFFORT:
                spent = self.attempt("solver", length, min(budget, max(GROWTH * effort, LEAST_SOLVER_EFFORT)))
                budget -= spent if self.ledger.is_open(length) else 0

    def _tighten(self, budget: float) -> None:
        """For the sake of the bounds at a time limit, refute values between the best and the ceiling, by bisection."""
        ledger = self.ledger
        if budget < 0.1 or ledger.question.at_least is not None:
            return
        low = ledger.goal.value
        for _ in range(8):
            if not (lengths := ledger.open) or budget <= 0:
                return
            floor = (low + max(ledger.ceilings[length] for length in lengths)) / 2
            for length in (length for length in lengths if ledger.ceilings.get(length, 0) > floor):
                budget -= self.attempt("search", length, budget / 3, floor)
                if ledger.is_open(length) and ledger.ceilings[length] > floor:
                    low = floor
                    break

    def _grow_automaton(self, effort: float) -> None:
        language = self.language
        uncovered = not all(map(language.automaton.covers, self.ledger.open))
        if language.growing and effort >= 0.5 and (uncovered or self.ledger.can_advance):
            language.grow(effort / SECONDS_PER_MARKING)
