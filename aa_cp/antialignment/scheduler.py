"""Shares the effort among engines and lengths, in growing rounds, so that no hard length keeps an easy one waiting."""

from collections.abc import Sequence
from fractions import Fraction

from aa_cp.antialignment.bounds import Bounds
from aa_cp.antialignment.lazy import LazyLoop
from aa_cp.engines.effort import MARKING
from aa_cp.engines.protocol import Engine

GROWTH = 4
WARM_START_EFFORT = 2.0
TIGHTENING_SHARE = 0.1


class Scheduler:
    """The first engine that applies *leads*: it tries every open length. The others get shares of what it spent."""

    def __init__(self, bounds: Bounds, engines: Sequence[Engine], presolve: bool = True) -> None:
        """Without `presolve`, the engines that use no solver only find a first run and the traces that matter."""
        self.bounds, self.engines, self._presolve = bounds, engines, presolve
        self.lazy = LazyLoop(bounds)
        self.length: int | None = None
        """The one being worked on."""
        self.obstacles: dict[tuple[Engine, int], str] = {}
        """Why an engine has given up on a length."""
        self._rounds = 0

    def next_round(self) -> bool:
        """Do a round, or return False if nothing is left that could be proven."""
        bounds = self.bounds
        engines = [engine for engine in self.engines if engine.share() and (self._presolve or engine.uses_solver)]
        untried = any((engine, length) not in self.obstacles for length in bounds.open for engine in engines)
        if bounds.proven or not (untried or bounds.can_advance):
            return False
        if not self._presolve and not self._rounds:
            self._warm_start(next(engine for engine in self.engines if not engine.uses_solver))
        lead, *others = engines
        effort = min(lead.first_effort * GROWTH ** min(self._rounds, 20), 1e9)
        most_open = min(2**self._rounds, 1024) * (128 if bounds.language.has_automaton else 32)
        self._rounds += 1
        spent = sum(self.attempt(lead, [length], effort) for length in bounds.sweep(most_open, 4 * most_open))
        for engine in others:
            self._follow(engine, lead, effort, spent * engine.share())
        if self._presolve:
            self._tighten(lead, spent * TIGHTENING_SHARE)
            self._grow_automaton(spent / 2)
        return True

    def attempt(self, engine: Engine, lengths: Sequence[int], effort: float, floor: Fraction | None = None) -> float:
        """Return the effort spent."""
        if (engine, lengths[0]) in self.obstacles or not self.bounds.is_open(lengths[0]):
            return 0
        self.length = lengths[0]
        finder = engine.finder(lengths)
        outcome = self.lazy.attempt(engine, finder, effort, floor)
        if outcome and outcome.obstacle and floor is None:
            self.obstacles.update({(engine, length): outcome.obstacle for length in finder.lengths})
        return finder.effort

    def _warm_start(self, engine: Engine) -> None:
        """What this refutes is not recorded."""
        left, effort = WARM_START_EFFORT, engine.first_effort
        finished: set[int] = set()
        for _ in range(4):
            for length in self.bounds.sweep(256, 256):
                if left > 0 and length not in finished and not self.bounds.language.lacks(length):
                    self.length, finder = length, engine.finder([length])
                    if self.lazy.attempt(engine, finder, effort, prove=False) is None:
                        finished.add(length)
                    left -= finder.effort
            effort *= GROWTH

    def _follow(self, engine: Engine, lead: Engine, effort: float, budget: float) -> None:
        """Take the open lengths in turn. What is spent on those that get closed is not held against the engine."""
        for length in self.bounds.open:
            if (lead, length) in self.obstacles:
                self.attempt(engine, [length], max(effort, engine.least_effort))
            elif budget >= engine.least_effort:
                spent = self.attempt(engine, [length], min(budget, max(GROWTH * effort, engine.least_effort)))
                budget -= spent if self.bounds.is_open(length) else 0

    def _tighten(self, engine: Engine, budget: float) -> None:
        """For the sake of the bounds at a time limit, refute values between the best and the ceiling, by bisection."""
        bounds = self.bounds
        if budget < 0.1 or bounds.scope.at_least is not None:
            return
        low = bounds.goal.value
        for _ in range(8):
            if not (lengths := bounds.open) or budget <= 0:
                return
            floor = (low + max(bounds.ceilings[length] for length in lengths)) / 2
            for length in (length for length in lengths if bounds.ceilings.get(length, 0) > floor):
                budget -= self.attempt(engine, [length], budget / 3, floor)
                if bounds.is_open(length) and bounds.ceilings[length] > floor:
                    low = floor
                    break

    def _grow_automaton(self, effort: float) -> None:
        language = self.bounds.language
        uncovered = not all(map(language.automaton.covers, self.bounds.open))
        if language.growing and effort >= 0.5 and (uncovered or self.bounds.can_advance):
            language.grow(effort / MARKING)
