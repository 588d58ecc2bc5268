"""Another model's runs in the place of a log: its nearest run to a candidate becomes a trace when it is needed."""

from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from aa_cp.language import Language
from aa_cp.language.automaton import Word
from aa_cp.language.difference import cut
from aa_cp.net import Net
from aa_cp.question import Question
from aa_cp.search.traces import Traces

_UNREACHED = -(2**30)


class OtherModel(Traces):
    def __init__(self, net: Net, other: Language, question: Question) -> None:
        super().__init__(net, {}, question, other.clock)
        self._labels = other.net.labels
        self.automaton = cut(other.automaton, question.prefix) if any(other.automaton.accepting) else other.automaton
        self.their_letter = {net.letters[label]: n for label, n in other.net.letters.items() if label in net.letters}
        # With one trace at hand, no length is taken for one that has only an empty log to beat.
        self.matches(())

    @property
    def effort(self) -> float:
        return super().effort + 1e-3 + 1e-5 * len(self.automaton.letter)

    def matches(self, word: Word) -> NDArray[np.int32]:
        if self._compared is None or self._compared[0] != word:
            run = self._nearest_run(word)
            trace = None if run is None else tuple(self._labels[letter] for letter in run)
            if trace is not None and trace not in self.variants:
                self.add({trace: 0})
        return super().matches(word)

    def _nearest_run(self, word: Word) -> Word | None:
        """For each size in turn, find the most matches of a path to each state with each prefix of the word."""
        automaton, metric, length = self.automaton, self.metric, len(word)
        accepting = np.flatnonzero(automaton.accepting)
        same = automaton.letter[:, None] == np.array([self.their_letter.get(letter, -1) for letter in word], int)
        tables = [np.full((len(automaton.edges), length + 1), _UNREACHED, np.int32)]
        tables[0][0] = 0
        best: tuple[Fraction, int, int] | None = None
        while len(accepting) and tables[-1].max() >= 0:
            self.clock.check()
            size, span = len(tables) - 1, max(1, metric.span(length, len(tables) - 1))
            # No run of this size or more is nearer than its surplus of events. And if any run has a match at all,
            # then so has one that leads to that step and on to the end without repeating a state.
            if best and (
                Fraction(size - length, span) >= best[0] or (best[0] == 1 and size > length + 2 * len(tables[0]))
            ):
                break
            state = int(accepting[tables[-1][accepting, length].argmax()])
            if (matches := int(tables[-1][state, length])) >= 0:
                found = (Fraction(metric.span(length, size) - metric.price * matches, span), size, state)
                best = min(best or found, found)
            tables.append(np.full_like(tables[0], _UNREACHED))
            np.maximum.at(tables[-1], automaton.target, self._after_edges(tables[-2], same, size))
        return None if best is None else self._trace_back(tables[: best[1] + 1], same, best[2])

    def _after_edges(self, table: NDArray[np.int32], same: NDArray[np.bool_], size: int) -> NDArray[np.int32]:
        rows = table[self.automaton.source]
        gain = same & (np.arange(same.shape[1]) == size) if self.metric.positional else same
        rows[:, 1:] = np.maximum(rows[:, 1:], rows[:, :-1] + gain)
        return np.maximum.accumulate(rows, axis=1)

    def _trace_back(self, tables: list[NDArray[np.int32]], same: NDArray[np.bool_], state: int) -> Word:
        automaton, steps, letters = self.automaton, same.shape[1], []
        for size in range(len(tables) - 1, 0, -1):
            matches = tables[size][state, steps]
            steps = int(np.argmax(tables[size][state] == matches))
            fitting = (automaton.target == state) & (
                self._after_edges(tables[size - 1], same, size - 1)[:, steps] == matches
            )
            edge = int(fitting.argmax())
            state = int(automaton.source[edge])
            steps -= int(tables[size - 1][state, steps] < matches)
            letters.append(int(automaton.letter[edge]))
        return tuple(reversed(letters))
