"""The lazy loop at one length, the same for the search and for every solver.

Find a candidate that is far from a few traces; compare it with all; add those to which it is too near. A refutation
against some of the traces holds for the whole log.
"""

from fractions import Fraction

from aa_cp.language.firings import follow, replay
from aa_cp.question import Goal
from aa_cp.search.finder import Candidate, Finder, Refuted, Tally, Undecided
from aa_cp.search.ledger import Ledger

NEW_TRACES = 2
"""Added for each candidate."""
CARRIED_TRACES = 64
"""Taken on from one attempt to the next."""
CARRIED_TO_SOLVER = 12
"""A trace costs a solver far more than it costs the search."""
SECONDS_PER_REPLAYED_MARKING = 3e-5
NO_REPLAY = "a candidate could be neither replayed nor ruled out, as silent transitions reach too many markings"


class LazyLoop:
    def __init__(self, ledger: Ledger, tally: Tally) -> None:
        self.ledger, self.tally = ledger, tally
        self.chosen: dict[int, list[int]] = {}
        """For each length tried, the traces to begin with next time."""
        self._carried: list[int] = []

    def attempt(
        self, finder: Finder, length: int, effort: float, floor: Fraction | None = None, prove: bool = True
    ) -> Undecided | None:
        """Improve the best run at this length until that is refuted, and return None; or until the effort is spent.

        With a `floor`, only runs above it are looked for. Without `prove`, nothing but runs is recorded.
        """
        ledger, traces = self.ledger, self.ledger.traces
        carried = (
            self._carried
            if finder.cheap_traces
            else []
            if length in self.chosen
            else self._carried[-CARRIED_TO_SOLVER:]
        )
        chosen = self.chosen[length] = list(dict.fromkeys([*self.chosen.get(length, ()), *carried]))
        doubt: Fraction | None = None
        while ledger.is_open(length):
            goal = ledger.goal if floor is None or floor < ledger.goal.value else Goal(floor, strict=True)
            caps = self.caps(length, goal)
            hopeless = [trace for trace, cap in caps.items() if cap < 0]
            outcome = Refuted("trace bound", hopeless[:1]) if hopeless else finder.find(caps, effort)
            if isinstance(outcome, Refuted):
                self._carried = list(outcome.core[-CARRIED_TRACES:]) or self._carried
                if not prove:
                    self.chosen[length] = list(outcome.core)
                    return None
                # Every run has a match too many with one of these traces, except for those in doubt.
                ceilings = [ledger.question.value(length, traces.sizes[t], caps[t] + 1) for t in outcome.core]
                ledger.lower(length, max(ceilings + ([] if doubt is None else [doubt]), default=None), outcome.by)
                return Undecided(NO_REPLAY) if doubt is not None and ledger.is_open(length) else None
            if isinstance(outcome, Undecided):
                self._carried = chosen[-CARRIED_TRACES:]
                if prove and doubt is None and (matches := finder.unavoidable()):
                    bound = min(ledger.question.value(length, traces.sizes[t], count) for t, count in matches.items())
                    ledger.lower(length, bound, "trace bound")
                return outcome
            finder.effort += traces.effort
            if violated := traces.violated(outcome.word, goal, NEW_TRACES):
                assert not set(violated) & set(chosen), "the candidate breaks a cap that it was to keep"
                chosen += violated
                self.tally.traces.update(violated)
            elif not self._replay(finder, outcome):
                doubt = max(doubt or Fraction(0), traces.value(outcome.word))
                if not finder.exclude(outcome.word):
                    return Undecided(NO_REPLAY)
        return None

    def caps(self, length: int, goal: Goal) -> dict[int, int]:
        """The caps of the chosen traces, but for those that no run of this length can break."""
        chosen, sizes = self.chosen.get(length, self._carried), self.ledger.traces.sizes
        caps = self.ledger.question.caps(length, [sizes[trace] for trace in chosen], goal)
        return {trace: cap for trace, cap in zip(chosen, caps, strict=True) if cap < min(length, sizes[trace])}

    def _replay(self, finder: Finder, candidate: Candidate) -> bool:
        """Record the candidate if it is a run, or exclude it if it is none. Return False if neither could be done."""
        language = self.ledger.language
        steps, unfinished = language.steps, language.unfinished(len(candidate.word))
        firings = follow(steps, candidate.plan, unfinished) if candidate.plan else None
        if firings is None:
            before = steps.work
            firings, impossible = replay(steps, candidate.word, unfinished)
            finder.effort += (steps.work - before) * SECONDS_PER_REPLAYED_MARKING
            if firings is None:
                return impossible is not None and finder.exclude(impossible)
        self.ledger.offer(firings)
        return True
