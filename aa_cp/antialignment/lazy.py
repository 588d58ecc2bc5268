"""The lazy loop, the same for every engine.

Find a candidate that is far from a few traces; compare it with all; add those to which it is too near. A refutation
against some of the traces holds for the whole log.
"""

from collections.abc import Sequence
from fractions import Fraction

from aa_cp.antialignment.bounds import Bounds
from aa_cp.engines import effort
from aa_cp.engines.protocol import Candidate, Engine, Finder, Refuted, Request, Undecided
from aa_cp.engines.scoring import Goal
from aa_cp.language.firings import follow, replay

NEW_TRACES = 2
"""Added for each candidate."""
CARRIED_TRACES = 64
"""The most that are taken on from one attempt to the next."""
NO_REPLAY = "a candidate could be neither replayed nor ruled out, as silent transitions reach too many markings"


class LazyLoop:
    """Runs the attempts of engines, remembers which traces mattered, and records the outcomes in the bounds."""

    def __init__(self, bounds: Bounds) -> None:
        self.bounds = bounds
        self.chosen: dict[int, list[int]] = {}
        """For each length tried, the traces to begin with next time."""
        self._carried: list[int] = []

    def attempt(
        self, engine: Engine, finder: Finder, until: float, floor: Fraction | None = None, prove: bool = True
    ) -> Undecided | None:
        """Improve the best run until that is refuted, and return None; or until the finder's effort reaches `until`.

        With a `floor`, only runs above it are looked for. Without `prove`, nothing but runs is recorded.
        """
        bounds, traces, first = self.bounds, self.bounds.traces, finder.lengths[0]
        dear = engine.carried_traces < CARRIED_TRACES
        carried = [] if dear and first in self.chosen else self._carried[-engine.carried_traces :]
        chosen = self.chosen[first] = list(dict.fromkeys([*self.chosen.get(first, ()), *carried]))
        unreplayed: list[Fraction] = []
        while lengths := list(filter(bounds.is_open, finder.lengths)):
            goal = bounds.goal if floor is None or floor < bounds.goal.value else Goal(floor, strict=True)
            request = Request(lengths, goal, chosen, traces, bounds.best.firings if bounds.best else None)
            outcome = _hopeless(request) or finder.find(request, until)
            if isinstance(outcome, Refuted):
                self._carried = list(outcome.core[-CARRIED_TRACES:]) or self._carried
                if not prove:
                    self.chosen[first] = list(outcome.core)
                    return None
                self._record(request, outcome, unreplayed)
                return Undecided(NO_REPLAY) if unreplayed and any(map(bounds.is_open, lengths)) else None
            if isinstance(outcome, Undecided):
                self._carried = chosen[-CARRIED_TRACES:]
                if prove and not unreplayed and (matches := finder.unavoidable()):
                    for length in lengths:
                        values = (traces.scoring.value(length, traces.sizes[t], n) for t, n in matches.items())
                        bounds.lower(length, min(values), "trace bound")
                return outcome
            finder.effort += traces.effort
            if violated := traces.violated(outcome.word, goal, NEW_TRACES):
                assert not set(violated) & set(chosen), "the candidate breaks a cap that it was to keep"
                chosen += violated
                engine.instance.tally.traces.update(violated)
            elif not self._replay(finder, outcome):
                unreplayed.append(traces.value(outcome.word))
                if not finder.exclude(outcome.word):
                    return Undecided(NO_REPLAY)
        return None

    def request(self, length: int) -> Request:
        """What the next attempt at a length would be asked."""
        return Request([length], self.bounds.goal, self.chosen.get(length, self._carried), self.bounds.traces)

    def _record(self, request: Request, refuted: Refuted, unreplayed: Sequence[Fraction]) -> None:
        """Every run has a match too many with a trace of the core, except perhaps those that could not be replayed."""
        traces = request.traces
        for length in request.lengths:
            caps = request.caps(length)
            values = [traces.scoring.value(length, traces.sizes[t], caps[t] + 1) for t in refuted.core if t in caps]
            self.bounds.lower(length, max([*values, *unreplayed], default=None), refuted.by)

    def _replay(self, finder: Finder, candidate: Candidate) -> bool:
        """Record the candidate if it is a run, or exclude it if it is none. Return False if neither could be done."""
        language = self.bounds.language
        steps, unfinished = language.steps, language.unfinished(len(candidate.word))
        firings = follow(steps, candidate.plan, unfinished) if candidate.plan else candidate.firings
        if firings is None:
            before = steps.work
            firings, impossible = replay(steps, candidate.word, unfinished)
            finder.effort += (steps.work - before) * effort.REPLAYED_MARKING
            if firings is None:
                return impossible is not None and finder.exclude(impossible)
        self.bounds.offer(firings)
        return True


def _hopeless(request: Request) -> Refuted | None:
    """A refutation if at each length some trace is too near even for a run that has no match with it."""
    core = []
    for length in request.lengths:
        if not (hopeless := [trace for trace, cap in request.caps(length).items() if cap < 0]):
            return None
        core.append(hopeless[0])
    return Refuted("trace bound", core)
