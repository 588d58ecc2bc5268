"""The rounds of a search: ask the policy for a plan, run it, and merge what the lanes have found."""

from collections.abc import Sequence
from fractions import Fraction
from functools import partial

from aa_cp.antialignment.bounds import Bounds
from aa_cp.antialignment.scheduling.lane import Lane
from aa_cp.antialignment.scheduling.lanes import Lanes
from aa_cp.antialignment.scheduling.policy import Policy, Turn
from aa_cp.antialignment.scheduling.threads import Race
from aa_cp.engines.effort import MARKING
from aa_cp.engines.farthest.protocol import Engine, Instance
from aa_cp.engines.tally import Tally
from aa_cp.support.errors import InputError

AUTOMATON_SHARE = 0.5
"""The first lane spends this share of its effort again on an unfinished automaton."""
LEAST_AUTOMATON_EFFORT = 0.5
"""With less, the automaton would gain little over what was built before the first round."""


class Scheduler:
    """Improves `bounds` a round at a time. It knows the engines by their protocol alone."""

    def __init__(self, bounds: Bounds, instance: Instance, kinds: Sequence[type[Engine]]) -> None:
        self.bounds = bounds
        """What all lanes together knew at the end of the last round. It does not change during a round."""
        self.instance = instance
        self.lanes = Lanes(bounds.scope, instance, kinds)
        self._policy = Policy(bounds, self.lanes)
        self.without_solver: str | None = None
        """Why the solver could not be loaded. The other engines then go on alone."""
        self.threaded = False
        """Whether lanes have run side by side. How far one got before it was stopped depends on the machine."""
        self._automaton_effort = 0.0

    @property
    def length(self) -> int | None:
        """A length that is being worked on, if there is one."""
        return next((lane.length for lane in self.lanes if lane.lazy.proves and lane.length is not None), None)

    @property
    def best_value(self) -> Fraction:
        """For the progress line: the best value so far, with the runs that were found in this round."""
        incumbents = [self.bounds.best, *(lane.bounds.best for lane in self.lanes)]
        return max((best.value for best in incumbents if best), default=Fraction(0))

    @property
    def tally(self) -> Tally:
        return sum((lane.engine.instance.tally for lane in self.lanes), Tally())

    def next_round(self) -> bool:
        """Do a round, or return False if nothing is left that could be proven."""
        if self.bounds.proven:
            return False
        for turns in self._policy.warm_up():
            self._run(turns)
        if self.bounds.proven:
            return True
        turns = self._policy.plan()
        if not turns:
            return False
        self._run(turns)
        self._policy.learn(turns)
        return True

    def _run(self, turns: Sequence[Turn]) -> None:
        """Lanes exchange what they know only here, before and after the race."""
        clock = self.bounds.language.clock
        carried = [lane.lazy.carried for lane in self.lanes]
        for turn in turns:
            turn.lane.learn(self.bounds)
            turn.lane.lazy.hear(carried)

        if len(turns) > 1:
            self.threaded = True
        # The first lane works on the question's own language, so it must be the one in the calling thread.
        assert all(turn.lane is not self.lanes.first for turn in turns[1:])
        jobs = [partial(self._take_turn, turn) for turn in turns]
        turns_to_merge = Race(jobs, self.bounds.best, clock).run()

        for turn in turns[:turns_to_merge]:
            self.bounds.merge(turn.lane.bounds)
        if not self.bounds.proven:
            # The race ends quietly at the time limit, so that what the lanes have found is merged first.
            clock.check()

    def _take_turn(self, turn: Turn) -> Bounds:
        lane = turn.lane
        lane.cores = turn.cores
        try:
            lane.work(turn.effort)
        except InputError as error:
            can_do_without = self.lanes.presolve and lane.engine.uses_solver
            if not can_do_without:
                raise
            self.without_solver = str(error)
            self.lanes.drop_solvers()
        if lane is self.lanes.first and self.lanes.presolve:
            self._grow_automaton(lane)
        return lane.bounds

    def _grow_automaton(self, lane: Lane) -> None:
        """Build more of it, if some length that still matters may need that. Each time is as long as all before it."""
        bounds = lane.bounds
        language = bounds.language
        effort = AUTOMATON_SHARE * lane.spent - self._automaton_effort
        if not language.growing or language.wide or effort < max(LEAST_AUTOMATON_EFFORT, self._automaton_effort):
            return
        self._automaton_effort += effort
        covers_open_lengths = all(map(language.automaton.covers, bounds.open))
        if bounds.can_advance or not covers_open_lengths:
            language.grow(effort / MARKING)
