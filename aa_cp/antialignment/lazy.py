"""The lazy loop, which is the same for every engine.

An engine is given only a few *chosen* traces. It finds a candidate that is far from those. The candidate is compared
with the whole log, and the traces to which it is too near are chosen too. More traces can only rule out more runs, so a
refutation against the chosen traces holds for the whole log.
"""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from aa_cp.antialignment.bounds import Bounds
from aa_cp.engines import effort
from aa_cp.engines.farthest.protocol import Candidate, Engine, Finder, Refuted, Request, Undecided
from aa_cp.engines.farthest.scoring import Goal
from aa_cp.language.firings import follow, replay

SHARED_TRACES = 16
"""The most traces that a lane takes over from each other lane before a round."""
TRACES_PER_CHEAP_CANDIDATE = 2
"""For one from a local search. The next costs little, and few traces at a time keep a solver's model small."""
NO_REPLAY = Undecided(
    "a candidate could be neither replayed nor ruled out, as silent transitions reach too many markings"
)


class LazyLoop:
    """Runs the attempts of an engine, remembers which traces mattered, and records the outcomes in the bounds."""

    def __init__(self, bounds: Bounds, proves: bool = True) -> None:
        """Unless it `proves`, it records nothing but runs."""
        self.bounds = bounds
        self.proves = proves
        self.chosen: dict[int, list[int]] = {}
        """For each length tried, the traces to begin with next time."""
        self.carried: list[int] = []
        """The traces that mattered in the last attempt, and so are likely to matter at the next length; latest last."""
        self.unrecorded: set[int] = set()
        """The lengths that were refuted but stay open, because this loop does not prove."""

    def hear(self, carried_by_lanes: Sequence[Sequence[int]]) -> None:
        """Take note of the traces that mattered to other lanes. This lane's own stay the latest."""
        heard = dict.fromkeys(trace for carried in carried_by_lanes for trace in carried[-SHARED_TRACES:])
        new = [trace for trace in heard if trace not in self.carried]
        self.carried = new + self.carried

    def attempt(self, engine: Engine, finder: Finder, until: float, target: Fraction | None = None) -> Undecided | None:
        """Improve the incumbent at the finder's lengths until no better run is left there, and then return None.

        Return `Undecided` if the finder's effort reaches `until` first, or if it meets an obstacle. With a `target`,
        only runs above that value are looked for.
        """
        bounds = self.bounds
        chosen = self._first_traces(engine, finder)
        lengths = finder.lengths
        while True:
            goal = self._goal(target)
            lengths = [length for length in lengths if bounds.is_open(length) and goal.met_by(bounds.ceilings[length])]
            if not lengths:
                kept_open = finder.unreplayed and any(map(bounds.is_open, finder.lengths))
                return NO_REPLAY if kept_open else None
            request = Request(lengths, goal, chosen, bounds.traces, bounds.best.firings if bounds.best else None)
            outcome = _refute_by_sizes(request) or finder.find(request, until)
            if isinstance(outcome, Refuted):
                refuted = outcome.lengths or lengths
                self._record_refutation(replace(request, lengths=refuted), outcome, finder.unreplayed)
                lengths = [length for length in lengths if length not in refuted]
            elif isinstance(outcome, Undecided):
                self._choose_more(chosen, outcome)
                self.carried = list(chosen)
                self._record_trace_bounds(finder, lengths)
                return outcome
            elif not self._take_candidate(engine, finder, outcome, goal, chosen):
                return NO_REPLAY

    def _first_traces(self, engine: Engine, finder: Finder) -> list[int]:
        """The traces that the finder begins or goes on with. The list grows in place."""
        if engine.builds_models and finder.chosen is not None:
            return finder.chosen  # Each trace enlarges a model, so it gets no further guesses.
        length = finder.lengths[0]
        knows_its_needs = engine.builds_models and length in self.chosen
        carried = [] if knows_its_needs else self.carried[-engine.carried_traces :]
        self.chosen[length] = finder.chosen = list(dict.fromkeys([*self.chosen.get(length, ()), *carried]))
        return finder.chosen

    def _goal(self, target: Fraction | None) -> Goal:
        goal = self.bounds.goal
        if target is None or target < goal.value:
            return goal
        return Goal(target, strict=True)

    def _choose_more(self, chosen: list[int], undecided: Undecided) -> None:
        """Add the traces that the finder asks for, the nearest first."""
        best = self.bounds.best
        traces = self.bounds.traces
        word = undecided.near or (best.word if best else None)
        count = undecided.more_traces
        if count and word is not None:
            near = traces.nearest(word, len(chosen) + count, traces.scoring.objective)
            chosen += [trace for trace in near if trace not in chosen][:count]

    def _take_candidate(
        self, engine: Engine, finder: Finder, candidate: Candidate, goal: Goal, chosen: list[int]
    ) -> bool:
        """See to it that the finder's next answer is another: choose more traces, raise the goal, or exclude this one.

        Return False if none of these could be done.
        """
        traces = self.bounds.traces
        finder.effort += traces.effort
        count = engine.new_traces(len(chosen)) if candidate.firings is None else TRACES_PER_CHEAP_CANDIDATE
        too_near = traces.violated(candidate.word, goal, count)
        if too_near:
            assert not set(too_near) & set(chosen), "the candidate breaks a cap that it was to keep"
            chosen += too_near
            engine.instance.tally.traces.update(too_near)
            return True
        if candidate.partial:
            finder.exclude(candidate.word)
            return True
        if self._replay(finder, candidate):
            return True
        # It may be a run, so no later refutation by this finder may bring the ceiling below its value.
        finder.unreplayed += (traces.value(candidate.word),)
        return finder.exclude(candidate.word)

    def _replay(self, finder: Finder, candidate: Candidate) -> bool:
        """Record the candidate if it is a run, or exclude it if it is none. Return False if neither could be done."""
        language = self.bounds.language
        steps = language.steps
        unfinished = language.unfinished(len(candidate.word))
        firings = follow(steps, candidate.plan, unfinished) if candidate.plan else candidate.firings
        if firings is None:
            work_before = steps.work
            firings, impossible_prefix = replay(steps, candidate.word, unfinished)
            finder.effort += (steps.work - work_before) * effort.REPLAYED_MARKING
            if firings is None:
                return impossible_prefix is not None and finder.exclude(impossible_prefix)
        self.bounds.offer(firings)
        return True

    def _record_refutation(self, request: Request, refuted: Refuted, unreplayed: Sequence[Fraction]) -> None:
        """Lower the ceilings of the request's lengths.

        Every run has at least `cap + 1` matches with some trace of the core. Its value is then at most that of
        `cap + 1` matches with this trace, so the greatest such value over the core is a ceiling. The candidates that
        were excluded without a replay escape the refutation, so their values count too. If there is no value at all,
        the length has no run.
        """
        self.carried = list(refuted.core) or self.carried
        if not self.proves:
            self.unrecorded.update(request.lengths)
            self.chosen[request.lengths[0]] = list(refuted.core)
            return
        of_core = replace(request, chosen=refuted.core)
        for length in request.lengths:
            self.chosen[length] = list(request.chosen)
            values = [request.traces.value_at(length, trace, cap + 1) for trace, cap in of_core.caps(length).items()]
            self.bounds.lower(length, max([*values, *unreplayed], default=None), refuted.by)

    def _record_trace_bounds(self, finder: Finder, lengths: Sequence[int]) -> None:
        """If every run has so many matches with a trace, none has a higher value than those matches leave it."""
        if not self.proves or finder.unreplayed:
            return
        unavoidable = finder.unavoidable()
        if not unavoidable:
            return
        traces = self.bounds.traces
        for length in lengths:
            ceiling = min(traces.value_at(length, trace, matches) for trace, matches in unavoidable.items())
            self.bounds.lower(length, ceiling, "trace bound")


def _refute_by_sizes(request: Request) -> Refuted | None:
    """Refute the lengths at which some chosen trace is too near even for a run that has no match with it."""
    too_near = {}
    for length in request.lengths:
        for trace, cap in request.caps(length).items():
            if cap < 0:
                too_near[length] = trace
    if not too_near:
        return None
    return Refuted("trace bound", core=list(dict.fromkeys(too_near.values())), lengths=list(too_near))
