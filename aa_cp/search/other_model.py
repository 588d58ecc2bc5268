"""Another model's runs in the place of a log: its nearest run to a candidate becomes a trace when it is needed."""

from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from aa_cp.language import Language
from aa_cp.language.automaton import Word
from aa_cp.net import Net
from aa_cp.question import Question
from aa_cp.search.traces import Traces

_UNREACHED = -(2**30)


class OtherModel(Traces):
    """With a prefix, the other model's candidates follow the same rule as the first's."""

    def __init__(self, net: Net, other: Language, question: Question) -> None:
        super().__init__(net, {}, question, other.clock)
        self._other, self.automaton = other.net, other.automaton
        self.their_letter = {net.letters[label]: n for label, n in other.net.letters.items() if label in net.letters}
        # With one trace at hand, no length is taken for one that has only an empty log to beat.
        self.matches(())

    @property
    def effort(self) -> float:
        return super().effort + 1e-3 + 1e-5 * len(self.automaton.letter)

    def __contains__(self, trace: Any) -> bool:
        state, prefix = 0, self.question.prefix
        for label in trace:
            if (state := self.automaton.edges[state].get(self._other.letters.get(label, -1), -1)) < 0:
                return False
        return len(trace) == prefix or (self.automaton.accepting[state] and (prefix is None or len(trace) < prefix))

    def matches(self, word: Word) -> NDArray[np.int32]:
        if self._compared is None or self._compared[0] != word:
            self._add_nearest_run(word, "distance")
        return super().matches(word)

    def nearest(self, word: Word, count: int, objective: str, max_edits: int | None = None) -> list[int]:
        if objective == "edits":
            self._add_nearest_run(word, objective)
        return super().nearest(word, count, objective, max_edits)

    def _add_nearest_run(self, word: Word, objective: str) -> None:
        run = self._nearest_run(word, objective)
        trace = None if run is None else tuple(self._other.labels[letter] for letter in run)
        if trace is not None and trace not in self.variants:
            self.add({trace: 0})

    def _nearest_run(self, word: Word, objective: str) -> Word | None:
        """For each size in turn, find the most matches of a path to each state with each prefix of the word."""
        automaton, metric, length, prefix = self.automaton, self.metric, len(word), self.question.prefix
        accepting = np.array(automaton.accepting)
        same = automaton.letter[:, None] == np.array([self.their_letter.get(letter, -1) for letter in word], int)
        tables = [np.full((len(automaton.edges), length + 1), _UNREACHED, np.int32)]
        tables[0][0] = 0
        best: tuple[Fraction, int, int] | None = None
        while tables[-1].max() >= 0:
            self.clock.check()
            size = len(tables) - 1
            divisor = max(1, metric.span(length, size)) if objective == "distance" else 1
            # No run of this size or more is nearer than its surplus of events. And if any whole run has a match at
            # all, then so has one that leads to that step and on to the end without repeating a state.
            if best and (
                Fraction(size - length, divisor) >= best[0]
                or (best[0] == 1 and prefix is None and size > length + 2 * len(accepting))
            ):
                break
            ends = np.where(accepting | (size == prefix), tables[-1][:, length], _UNREACHED)
            if (matches := int(ends.max())) >= 0:
                found = (
                    Fraction(metric.span(length, size) - metric.price * matches, divisor),
                    size,
                    int(ends.argmax()),
                )
                best = min(best or found, found)
            if size == prefix:
                break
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
