"""One engine at work on a question: which lengths it attempts in which order, for a proof and for tighter bounds.

A lane goes over the open lengths in *passes*. Each pass allows an attempt more effort than the one before, so no hard
length keeps an easy one waiting. Passes are independent of rounds: an attempt that the end of a turn interrupts goes on
in the next turn, with the same finder.
"""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from aa_cp.antialignment.bounds import Bounds
from aa_cp.antialignment.lazy import LazyLoop
from aa_cp.antialignment.scheduling.gain import Baseline
from aa_cp.antialignment.scheduling.tightening import CLOSE_ENOUGH, Gap, Ladder, tightening_share
from aa_cp.engines.effort import ATTEMPT
from aa_cp.engines.farthest.protocol import Engine, Finder

GROWTH = 4
"""The factor by which the effort for an attempt grows from one pass to the next."""
MOST_GROWTHS = 15
"""After so many passes an attempt may take months, so its effort grows no further."""
OPEN_WITH_AUTOMATON = 128
OPEN_WITHOUT_AUTOMATON = 32
"""The first pass takes up no new length once so many have stayed open. Each later pass allows twice as many."""
MOST_DOUBLINGS = 10
"""By then a pass allows more open lengths than are ever searched."""
NEW_PER_OPEN = 4
"""A pass takes up at most so many new lengths for each that may stay open."""
GOLDEN_RATIO = 0.618034
"""The fractional parts of its multiples are spread evenly, even if only every second or third multiple is taken."""


class PlannedAttempt(NamedTuple):
    """A finder, and the effort that the pass allows it in all."""

    finder: Finder
    allowance: float


class TurnReport(NamedTuple):
    """What a lane has spent in a turn, and what it has gained."""

    effort: float
    gain: float


class Lane:
    """An engine with its own bounds. It shares nothing that another thread changes, so each lane can have a thread."""

    def __init__(self, engine: Engine, bounds: Bounds, part: int = 0, proves: bool = True) -> None:
        """`part` numbers the lanes of one kind of engine. Unless the lane `proves`, it records nothing but runs."""
        self.engine = engine
        self.bounds = bounds
        self.lazy = LazyLoop(bounds, proves)
        self.part = part
        self.parts = 1
        """How many lanes of this kind of engine split the lengths."""
        self.length: int | None = None
        """The length that is being worked on."""
        self.obstacles: dict[int, str] = {}
        """The lengths that the engine has given up, each with the reason."""
        self.spent = 0.0
        """All the effort so far."""
        self.cores = 1
        """How many it may use in this round."""
        self.last_turn = TurnReport(0, 0)
        self._ladder = Ladder()
        self._tightening_engine = type(engine)(engine.instance)
        self._tightening_loop = LazyLoop(bounds, proves)
        """Both apart from the proof's: a higher value is refuted much faster with only the traces that it needs."""
        self.tightened_with: dict[int, list[int]] = {}
        """For each length whose ceiling tightening has lowered, the traces that last did so."""
        self._owed_to_tightening = 0.0
        self._tightening: tuple[Fraction, Finder] | None = None
        """The target that is being refuted, with the finder that is at it."""
        self._passes_begun = 0
        self._pass: Iterator[PlannedAttempt] = iter(())
        self._interrupted: PlannedAttempt | None = None
        self._set_aside: Finder | None = None
        """The first finder with a model that has used up its allowance. The next pass goes on with that model."""
        self._advance = 0.0
        """What its finders have completed of refutations that are not yet whole, in this turn."""
        self.divisible = False
        """Whether its last attempt at a proof could have used more than one core."""

    def learn(self, known: Bounds) -> None:
        """Take in what is known elsewhere. No other thread may be changing `known`."""
        self.bounds.language.follow(known.language)
        self.bounds.merge(known)

    @property
    def has_work(self) -> bool:
        return self._can_prove or self._gap() is not None

    def work(self, effort: float) -> None:
        """Take a turn: work on tighter bounds as far as that is due, and on the proof."""
        baseline = Baseline(self.bounds)
        start = self.spent
        until = start + effort
        self._advance = 0.0
        gap = self._gap()
        share = tightening_share(self.spent * self.parts, gap) if gap else 0

        self.tighten(min(effort, self._owed_to_tightening))
        tightened = self.spent - start
        self.prove(until - self.spent)
        self._owed_to_tightening += share * (self.spent - start) - tightened
        self.tighten(until - self.spent)  # Effort is left only if nothing can be proven.

        gain = baseline.gain() + self._advance / max(1, len(self.bounds.open))
        self.last_turn = TurnReport(self.spent - start, gain)

    def prove(self, effort: float) -> None:
        """Go on with the passes over the open lengths."""
        until = self.spent + effort
        while self.spent < until and self._can_prove:
            attempt = self._interrupted or next(self._pass, None)
            if attempt is None:
                self._pass = self._attempts_of_pass(self._passes_begun)
                self._passes_begun += 1
                continue
            finder = attempt.finder
            if not any(map(self._owns, finder.lengths)):  # The lengths have been dealt out since it began.
                self._interrupted = None
                continue
            end_of_turn = finder.effort + until - self.spent  # On the finder's own count of effort.
            advance_before = finder.advance
            settled = self._attempt(finder, min(attempt.allowance, end_of_turn))
            self._advance += finder.advance - advance_before
            self.divisible = finder.divisible
            self._interrupted = None
            if not settled and finder.effort < attempt.allowance:
                self._interrupted = attempt
            elif not settled and self.engine.builds_models and not self._has_set_aside:
                self._set_aside = finder

    def tighten(self, effort: float) -> None:
        """Refute values between the incumbent's and the ceiling; see `tightening.py`."""
        until = self.spent + effort
        while self.spent < until:
            gap = self._gap()
            if gap is None:
                self._tightening = None
                return
            spent_before = self.spent
            refuted = self._refute_above(self._ladder.target(gap), until)
            self._ladder.record(self.spent - spent_before, refuted)

    @property
    def _can_prove(self) -> bool:
        return self.bounds.can_advance or any(map(self._can_attempt, self.bounds.open))

    def _can_attempt(self, length: int) -> bool:
        if length in self.obstacles or length in self.lazy.unrecorded:
            return False
        return self._owns(length) and self.bounds.is_open(length)

    def _owns(self, length: int) -> bool:
        """The lengths are dealt out among the lanes of an engine, unless each of its attempts takes all."""
        return self.engine.takes_all_lengths or int(length * GOLDEN_RATIO % 1 * self.parts) == self.part

    def _attempts_of_pass(self, number: int) -> Iterator[PlannedAttempt]:
        """Each attempt is chosen only when the one before has ended, since that may have closed other lengths."""
        allowance = self.engine.first_effort * GROWTH ** min(number, MOST_GROWTHS)
        most_open = OPEN_WITH_AUTOMATON if self.bounds.language.has_automaton else OPEN_WITHOUT_AUTOMATON
        most_open *= 2 ** min(number, MOST_DOUBLINGS)
        lengths = filter(self._can_attempt, self.bounds.sweep(most_open, NEW_PER_OPEN * most_open))
        if self.engine.takes_all_lengths:
            finders = self._finders_for_ranges(list(lengths))
        else:
            finders = (self._finder([length]) for length in lengths)
        for finder in finders:
            yield PlannedAttempt(finder, allowance)

    @property
    def _has_set_aside(self) -> bool:
        return self._set_aside is not None and any(map(self._can_attempt, self._set_aside.lengths))

    def _finder(self, lengths: Sequence[int]) -> Finder:
        """The finder that was set aside, if it has the first of these lengths; else a new one."""
        finder = self._set_aside
        if finder and lengths[0] in finder.lengths:
            self._set_aside = None
            return finder
        return self.engine.finder(lengths)

    def _finders_for_ranges(self, lengths: list[int]) -> Iterator[Finder]:
        """Each finder takes as many of the lengths as it can."""
        left = lengths
        while left := list(filter(self._can_attempt, left)):
            finder = self._finder(left)
            yield finder
            left = [length for length in left if length > finder.lengths[-1]]

    def _gap(self) -> Gap | None:
        """What this lane could tighten, if anything."""
        bounds = self.bounds
        records_refutations = self.engine.refutes and self.lazy.proves
        maximises = bounds.scope.at_least is None
        if not (records_refutations and maximises and bounds.best):
            return None
        if not any(map(self._owns, bounds.open)):
            return None  # Its core is of more use as a helper.
        low = max(bounds.best.value, self._ladder.hopeless)
        high = max(bounds.ceilings[length] for length in bounds.open)
        return Gap(low, high) if low < high * CLOSE_ENOUGH else None

    def _refute_above(self, target: Fraction, until: float) -> bool:
        """Try to bring every open length's ceiling down to the target. Give up at the first that stays above it."""
        while lengths := self._open_above(target, self.bounds.open):
            if self._tightening is None or self._tightening[0] != target:
                self._tightening = None  # Free the old finder's memory first.
                self._tightening_loop.chosen.clear()
                self._tightening = (target, self._tightening_engine.finder(self._from_own_place(lengths)))
            _, finder = self._tightening
            if not self._attempt_target(finder, finder.effort + until - self.spent, target):
                return False
            self._tightening = None
            if self._open_above(target, finder.lengths):
                return False
        return True

    def _attempt_target(self, finder: Finder, until: float, target: Fraction) -> bool:
        ceilings_before = dict(self.bounds.ceilings)
        settled = self._attempt(finder, until, target)
        for length in finder.lengths:
            if self.bounds.ceilings.get(length) != ceilings_before.get(length):
                self.tightened_with[length] = list(finder.chosen or ())
        return settled

    def _from_own_place(self, lengths: list[int]) -> list[int]:
        """Neighbouring lengths share most of a refutation, so in tightening they are not dealt out.

        Instead the first lane takes the shortest that is left, the last lane the longest, and others those between.
        """
        return lengths[(len(lengths) - 1) * self.part // max(1, self.parts - 1) :]

    def _open_above(self, target: Fraction, lengths: Iterable[int]) -> list[int]:
        bounds = self.bounds
        return [length for length in lengths if bounds.is_open(length) and bounds.ceilings[length] > target]

    def _attempt(self, finder: Finder, until: float, target: Fraction | None = None) -> bool:
        """Run the finder until its effort reaches `until`. Return whether more effort would add nothing."""
        self.length = finder.lengths[0]
        finder.cores = self.cores
        effort_before = finder.effort
        lazy = self.lazy if target is None else self._tightening_loop
        undecided = lazy.attempt(self.engine, finder, until, target)
        self.spent += finder.effort - effort_before + ATTEMPT
        if undecided is None:
            return True
        if undecided.obstacle is None:
            return False
        if target is None:
            self.obstacles.update(dict.fromkeys(finder.lengths, undecided.obstacle))
        else:
            self._ladder.hopeless = max(self._ladder.hopeless, target)
        return True
