"""The candidates of several lengths in one model: events, the order of each pair, and caps that depend on the length.

A model with a variable for each step learns each fact again for every interleaving. This one does not.
"""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from functools import cached_property
from itertools import pairwise

from aa_cp.backends import FALSE, TRUE, Model
from aa_cp.encoding.block_events import BlockEvents
from aa_cp.encoding.chains import Chains
from aa_cp.encoding.order import Order
from aa_cp.encoding.runs import check_size, literal_for_any, literal_for_both
from aa_cp.encoding.thread_events import ThreadEvents
from aa_cp.language import Language
from aa_cp.language.automaton import Word
from aa_cp.language.events import Part, project


class PartialOrder:
    """With a `width`, it is a *projection*: only so many concurrent threads are ordered, and only those can match."""

    def __init__(self, model: Model, language: Language, lengths: Collection[int], width: int | None = None) -> None:
        self._model, self._language, self._clock = model, language, language.clock
        self.lengths = sorted(lengths)
        longest, threads = self.lengths[-1], None
        if language.blocks and not language.unfinished(longest):
            whole = BlockEvents(model, language.net, self._clock).unroll(language.blocks, longest)
        else:
            threads = ThreadEvents(model, language.net, longest, language.unfinished(longest), self._clock)
            whole = threads.whole
        self._whole = whole or Part()
        kept = project(self._whole, width or self._whole.width)
        # What leaves out little is about as large as the whole, and harder to refute.
        kept = self._whole if 2 * kept.pairs > self._whole.pairs else kept
        self.projected = kept is not self._whole
        self._order = Order(model, kept, self._clock)
        self._chains = Chains(model, kept, self._order, self._clock)
        self._reaches = self._tie_length()
        if threads:
            threads.require_ending(unless=self._reaches[longest] if language.unfinished(longest) else FALSE)
            threads.require_tokens(self._order)

    @cached_property
    def _shown(self) -> list[int]:
        """The literals of all events."""
        return [literal for event in self._whole.events for literal in event.literals.values()]

    def _tie_length(self) -> dict[int, int]:
        """For each length, the literal that says that the run has at least so many steps."""
        model, shortest = self._model, self.lengths[0]
        reaches = {length: TRUE if length == shortest else model.variable() for length in self.lengths}
        terms = Counter(self._shown)
        for shorter, longer in pairwise(self.lengths):
            model.require_any([-reaches[longer], reaches[shorter]])
            terms[reaches[longer]] -= longer - shorter
        certain = terms.pop(TRUE, 0)
        model.require_sum(terms, shortest - certain, shortest - certain)
        return reaches

    def keep(self, lengths: Collection[int]) -> None:
        """Rule out all other lengths."""
        longer = dict(pairwise(self._reaches))
        for length in self.lengths:
            if length not in lengths:
                self._model.require_any([-self._reaches[length], self._reaches.get(longer.get(length, -1), FALSE)])
        self.lengths = [length for length in self.lengths if length in lengths]

    def cap(self, trace: Sequence[int], caps: Mapping[int, int], positional: bool) -> None:
        """A run of each length has so many matches at most. `caps` has all of `lengths`."""
        if positional:
            terms = Counter(step[event] for step, event in zip(self.steps, trace, strict=False) if event in step)
        else:
            terms = self._chains.count(trace, max(caps.values()) + 1)
        for shorter, longer in pairwise(self.lengths):
            terms[self._reaches[longer]] -= caps[longer] - caps[shorter]
        most = caps[self.lengths[0]] - terms.pop(TRUE, 0)
        self._model.require_sum(terms, min(most, -sum(map(abs, terms.values()))), most)

    @cached_property
    def steps(self) -> list[dict[int, int]]:
        """For each step, the variable of each letter that can stand there. Not for a projection."""
        model, longest, events = self._model, self.lengths[-1], [e for e in self._whole.events if e.literals]
        check_size(model, len(events) * (4 * len(events) + 4 * longest))
        happens = {event: literal_for_any(model, list(event.literals.values())) for event in events}
        steps: list[dict[int, int]] = [{} for _ in range(longest)]
        for event in events:
            self._clock.check()
            rank: Counter[int] = Counter()
            for other in events:
                if other is not event and (before := self._order.before(other, event)) != FALSE:
                    rank[literal_for_both(model, happens[other], before)] += 1
            stands = {at: model.variable() for at in range(rank[TRUE], min(longest, rank.total() + 1))}
            model.require_one([*stands.values(), absent := model.variable()])
            model.clauses += [(absent, happens[event]), (-absent, -happens[event])]
            certain = rank.pop(TRUE, 0)
            model.require_sum({**rank, **{x: -at for at, x in stands.items()}}, -certain, -certain, happens[event])
            for at, there in stands.items():
                for letter, shows in event.literals.items():
                    if letter not in steps[at]:
                        steps[at][letter] = model.variable()
                    model.require_any([-there, -shows, steps[at][letter]])
        model.exclusions += [list(step.values()) for step in steps if len(step) > 1]
        return steps

    @property
    def variables(self) -> list[int]:
        return [*dict.fromkeys(self._shown), *self._order.variables]

    def word(self, values: Mapping[int, int]) -> Word:
        """The steps that a projection leaves out come last, with a letter that matches nothing."""
        events = self._order.sorted(values)
        word = tuple(letter for event in events for letter, literal in event.literals.items() if values[literal])
        return word + (len(self._language.net.labels),) * (sum(values[x] for x in self._shown) - len(word))

    def exclude(self, values: Mapping[int, int]) -> None:
        """Rule out the solutions in which the same events show the same letters in the same order."""
        events = [event for event in self._order.sorted(values) if any(values[x] for x in event.literals.values())]
        others = [-literal if values[literal] else literal for literal in dict.fromkeys(self._shown)]
        self._model.require_any([*others, *(self._order.before(second, first) for first, second in pairwise(events))])
