"""The candidates of several lengths in one model: events, the order of each pair, and caps that depend on the length.

A model with a variable for each step learns each fact again for every interleaving. This one does not.
"""

from collections import Counter, defaultdict, deque
from collections.abc import Collection, Mapping, Sequence
from functools import cached_property
from itertools import pairwise

from aa_cp.backends import FALSE, TRUE, Model
from aa_cp.encoding.block_events import BlockEvents
from aa_cp.encoding.chains import Chains
from aa_cp.encoding.order import EventOrder
from aa_cp.encoding.runs import check_size, literal_for_any, literal_for_both
from aa_cp.encoding.thread_events import ThreadEvents
from aa_cp.language import Language
from aa_cp.language.events import Part, project
from aa_cp.model.letters import Word

CONSTRAINTS_PER_PLACING = 4
"""About so many for each event with each other event, and with each step."""


class PartialOrder:
    """With a `width`, it is a *projection*: only so many concurrent threads are ordered, and only those can match.

    A projection counts too few matches, if anything. So if no solution keeps the caps, no run does.
    """

    def __init__(
        self,
        model: Model,
        language: Language,
        lengths: Collection[int],
        width: int | None = None,
        implicit: bool = False,
    ) -> None:
        """An `implicit` model lacks the clauses for transitivity and for chains. It is for `engines/learning`."""
        self._model = model
        self._language = language
        self._clock = language.clock
        self.lengths = sorted(lengths)
        longest = self.lengths[-1]
        unfinished = language.unfinished(longest)
        blocks = threads = None
        if language.blocks and not unfinished:
            blocks = BlockEvents(model, language.net, self._clock)
            whole = blocks.unroll(language.blocks, longest)
        else:
            threads = ThreadEvents(model, language.net, longest, unfinished, self._clock)
            whole = threads.whole
        self._whole = whole or Part()
        ordered = _projection(self._whole, width)
        self.projected = ordered is not self._whole
        self.letters = ordered.letters
        """Those that the ordered events can show; no others can match."""
        self.order = EventOrder(model, ordered, self._clock, implicit)
        self._chains = Chains(model, ordered, self.order, self._clock, implicit)
        self.implicit_tables = self._chains.implicit_tables
        self._reaches = self._tie_length(blocks.steps if blocks else Counter(self._shown))
        if threads:
            threads.require_ending(unless=self._reaches[longest] if unfinished else FALSE)
            threads.require_tokens(self.order)

    @cached_property
    def _shown(self) -> list[int]:
        """The literals of all events. Each that is true is one step of the run."""
        return [literal for event in self._whole.events for literal in event.literals.values()]

    def _tie_length(self, steps: Counter[int]) -> dict[int, int]:
        """For each length, the literal that says that the run has at least so many steps.

        The sum of `steps` is the shortest length, plus the gap to each longer length that is reached.
        """
        model = self._model
        shortest = self.lengths[0]
        reaches = {length: TRUE if length == shortest else model.variable() for length in self.lengths}
        terms = steps.copy()
        for shorter, longer in pairwise(self.lengths):
            model.require_any([-reaches[longer], reaches[shorter]])
            terms[reaches[longer]] -= longer - shorter
        certain = terms.pop(TRUE, 0)
        model.require_sum(terms, shortest - certain, shortest - certain)
        return reaches

    def keep(self, lengths: Collection[int]) -> None:
        """Rule out all other lengths: a run that reaches one of those must reach the next too."""
        reaches_next = {shorter: self._reaches[longer] for shorter, longer in pairwise(self._reaches)}
        for length in self.lengths:
            if length not in lengths:
                self._model.require_any([-self._reaches[length], reaches_next.get(length, FALSE)])
        self.lengths = [length for length in self.lengths if length in lengths]

    def cap(self, trace: Sequence[int], caps: Mapping[int, int], positional: bool) -> None:
        """Allow a run of each length so many matches at most. `caps` has all of `lengths`.

        The cap is that of the shortest length, plus the difference to each longer length that is reached.
        """
        if positional:
            terms = Counter(step[event] for step, event in zip(self.steps, trace, strict=False) if event in step)
        else:
            terms = self._chains.count(trace, max(caps.values()) + 1)
        for shorter, longer in pairwise(self.lengths):
            terms[self._reaches[longer]] -= caps[longer] - caps[shorter]
        most = caps[self.lengths[0]] - terms.pop(TRUE, 0)
        no_limit_below = min(most, -sum(map(abs, terms.values())))
        self._model.require_sum(terms, no_limit_below, most)

    @cached_property
    def steps(self) -> list[dict[int, int]]:
        """For each step, the variable of each letter that can stand there. Not for a projection."""
        model = self._model
        longest = self.lengths[-1]
        events = [event for event in self._whole.events if event.literals]
        check_size(model, CONSTRAINTS_PER_PLACING * len(events) * (len(events) + longest))
        happens = {event: literal_for_any(model, list(event.literals.values())) for event in events}
        steps: list[dict[int, int]] = [{} for _ in range(longest)]
        for event in events:
            self._clock.check()
            for position, stands_there in self._positions(event, happens, longest).items():
                step = steps[position]
                for letter, shows in event.literals.items():
                    if letter not in step:
                        step[letter] = model.variable()
                    model.require_any([-stands_there, -shows, step[letter]])
        model.exclusions += [list(step.values()) for step in steps if len(step) > 1]
        return steps

    def _positions(self, event: Part, happens: Mapping[Part, int], longest: int) -> dict[int, int]:
        """A variable for each position at which the event can stand: the number of events that happen before it."""
        model = self._model
        earlier: Counter[int] = Counter()
        for other in happens:
            before = FALSE if other is event else self.order.before(other, event)
            if before != FALSE:
                earlier[literal_for_both(model, happens[other], before)] += 1
        certain = earlier.pop(TRUE, 0)
        possible = range(certain, min(longest, certain + earlier.total() + 1))
        positions = {position: model.variable() for position in possible}
        absent = model.variable()
        model.require_one([*positions.values(), absent])
        model.clauses += [(absent, happens[event]), (-absent, -happens[event])]
        less_position = {variable: -position for position, variable in positions.items()}
        model.require_sum({**earlier, **less_position}, -certain, -certain, when=happens[event])
        return positions

    @property
    def variables(self) -> list[int]:
        """Those whose values `word` and `exclude` need."""
        return [*dict.fromkeys(self._shown), *self.order.variables]

    def word(self, values: Mapping[int, int]) -> Word:
        """A solution's word. The steps that a projection leaves out come last, with a letter that matches nothing."""
        events = self.order.sorted(values)
        word = tuple(letter for event in events for letter, literal in event.literals.items() if values[literal])
        length = sum(values[literal] for literal in self._shown)
        blank = len(self._language.net.labels)
        return word + (blank,) * (length - len(word))

    def values_like(self, word: Word) -> dict[int, int]:
        """A guess at the values that spell a word: each step is given to the first free event that can show it."""
        steps_with: dict[int, deque[int]] = defaultdict(deque)
        for step, letter in enumerate(word):
            steps_with[letter].append(step)
        values = dict.fromkeys(self._shown, 0)
        step_of = {}
        for event in self._whole.events:
            for letter, literal in event.literals.items():
                if steps_with[letter]:
                    step_of[event] = steps_with[letter].popleft()
                    values[literal] = 1
                    break
        return values | self.order.values_like(step_of)

    def exclude(self, values: Mapping[int, int]) -> None:
        """Rule out the solutions in which the same events show the same letters in the same order."""

        def happens(event: Part) -> bool:
            return any(values[literal] for literal in event.literals.values())

        events = filter(happens, self.order.sorted(values))
        other_letter = [-literal if values[literal] else literal for literal in dict.fromkeys(self._shown)]
        other_order = [self.order.before(second, first) for first, second in pairwise(events)]
        self._model.require_any([*other_letter, *other_order])


def _projection(whole: Part, width: int | None) -> Part:
    """One that keeps over half of the concurrent pairs is about as large as the whole, and harder to refute."""
    kept = project(whole, width or whole.width)
    return whole if 2 * kept.pairs > whole.pairs else kept
