"""The traces that a run is measured against, and the fast comparison of a run with all of them."""

import copy
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray
from rapidfuzz import process
from rapidfuzz.distance import Hamming, LCSseq

from aa_cp.engines import effort
from aa_cp.engines.farthest.scoring import Goal, Scoring
from aa_cp.model.letters import Word
from aa_cp.model.log import Trace
from aa_cp.model.net import Net
from aa_cp.support.clock import Clock

TRACES_PER_POLL = 4096
"""Spelling so many traces takes some milliseconds, and then the clock is polled."""
MORE_THAN_ANY_EDITS = 2**31
"""It stands in for a `max_edits` that is too large for numpy's integers."""


class Traces:
    """The variants of a log, numbered from 0.

    For rapidfuzz each is kept as a text, in which letter `n` of the net is the character `n + 1` and every activity
    that the net lacks is the character 0. So decoding gives −1 for those, as the kernels and the encodings expect.
    """

    growing: ClassVar[bool] = False
    """Whether comparing a run may add traces. Then there can be no `fork`."""

    def __init__(self, net: Net, variants: Mapping[Trace, int], scoring: Scoring, clock: Clock) -> None:
        self.net = net
        self.scoring = scoring
        self.metric = scoring.metric
        self.clock = clock
        self.variants: list[Trace] = []
        self.cases: list[int] = []
        self.sizes: list[int] = []
        """The number of events of each trace. (A run has a *length*, a trace a *size*.)"""
        self._texts: list[str] = []
        self._compared: tuple[Word, NDArray[np.int32]] | None = None
        """The word that was compared last, with its matches."""
        self.add(variants)

    def add(self, variants: Mapping[Trace, int]) -> None:
        characters = _Characters({label: chr(letter + 1) for label, letter in self.net.letters.items()})
        for count, trace in enumerate(variants, 1):
            if count % TRACES_PER_POLL == 0:
                self.clock.check()
            self._texts.append("".join(map(characters.__getitem__, trace)))
        self.variants += variants
        self.cases += variants.values()
        self.sizes += map(len, variants)
        self.distinct_sizes = sorted(set(self.sizes))
        self._size_index = np.searchsorted(self.distinct_sizes, self.sizes)
        """For each trace, the place of its size in `distinct_sizes`. Exact arithmetic is done once for each size."""
        self._compared = None

    def fork(self) -> Self:
        """A copy for another thread. It shares the traces, and remembers its own last comparison."""
        return copy.copy(self)

    @property
    def effort(self) -> float:
        """What one comparison counts as."""
        return effort.of_comparison(len(self.sizes))

    def __contains__(self, trace: Any) -> bool:
        return trace in self.variants

    def letters(self, trace: int) -> list[int]:
        """The events as the net's letters; −1 for other activities."""
        return [ord(character) - 1 for character in self._texts[trace]]

    def joined(self, traces: Iterable[int]) -> NDArray[np.int32]:
        """The `letters` of these traces, end to end."""
        text = "".join([self._texts[trace] for trace in traces])
        return np.frombuffer(text.encode("utf-32-le", "surrogatepass"), np.int32) - 1

    def matches(self, word: Word) -> NDArray[np.int32]:
        """For each trace, its matches with the word."""
        if self._compared is None or self._compared[0] != word:
            scorer = Hamming.similarity if self.metric.positional else LCSseq.similarity
            text = "".join([chr(letter + 1) for letter in word])
            self._compared = word, process.cdist([text], self._texts, scorer=scorer, dtype=np.int32)[0]
        return self._compared[1]

    def value(self, word: Word) -> Fraction:
        """The word's value against the whole log."""
        nearest = self.nearest(word, 1, self.scoring.objective, self.scoring.max_edits)
        if not nearest:
            return self.scoring.value_without_traces(len(word))
        return self.value_at(len(word), nearest[0], int(self.matches(word)[nearest[0]]))

    def value_at(self, length: int, trace: int, matches: int) -> Fraction:
        """The value against one trace of a run that has this length and so many matches with it."""
        return self.scoring.value(length, self.sizes[trace], matches)

    def ceiling(self, length: int) -> Fraction:
        """The value of a run of this length that matches nothing. No run of the length has a higher one."""
        if not self.sizes:
            return self.scoring.value_without_traces(length)
        # With no match, the value only rises or only falls with the size of the trace, from size 1 on. So the least
        # is at size 0, at the next size, or at the greatest.
        sizes = {*self.distinct_sizes[:2], self.distinct_sizes[-1]}
        return min(self.scoring.value(length, size, 0) for size in sizes)

    def nearest(self, word: Word, count: int, objective: str, max_edits: int | None = None) -> list[int]:
        """The nearest traces by the objective. Ties go to the fewest edits, and then to the most cases."""
        matches = self.matches(word)
        spans = np.array([self.metric.span(len(word), size) for size in self.distinct_sizes])[self._size_index]
        edits = spans - self.metric.price * matches
        counted = edits if max_edits is None else np.minimum(edits, min(max_edits, MORE_THAN_ANY_EDITS))
        # Different fractions of integers below 2**26 never round to the same float, so this order is exact.
        keys = counted / np.maximum(spans, 1) if objective == "distance" else counted
        contenders = np.arange(len(keys))
        if len(keys) > count:
            last_key = np.partition(keys, count - 1)[count - 1]
            contenders = np.flatnonzero(keys <= last_key)
        return sorted(map(int, contenders), key=lambda trace: (keys[trace], edits[trace], -self.cases[trace]))[:count]

    def violated(self, word: Word, goal: Goal, count: int) -> list[int]:
        """Up to `count` traces whose caps the word exceeds: the greatest excess for the trace's cost first.

        For Levenshtein distance, an engine's work on a trace grows with the square of its size. Ties go to the shorter.
        """
        matches = self.matches(word)
        caps = np.array(self.scoring.caps(len(word), self.distinct_sizes, goal), int)[self._size_index]
        excess = matches - caps
        too_near = np.flatnonzero(excess > 0)
        sizes = np.maximum(self.distinct_sizes, 1)[self._size_index[too_near]]
        costs = 1 if self.metric.positional else sizes**2
        order = np.lexsort((sizes, -excess[too_near] / costs))
        return [int(trace) for trace in too_near[order[:count]]]


class _Characters(dict[str, str]):
    """The character of each activity. Looking up through `__missing__` keeps the loop over the events in C."""

    def __missing__(self, activity: str) -> str:
        return "\0"
