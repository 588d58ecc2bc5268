"""A chain table without cells, for a search that follows chains itself. `chain_table.py` explains points and chains."""

from itertools import pairwise
from typing import NamedTuple

from aa_cp.backends import Model
from aa_cp.encoding.chain_table import MOST_POINTS, EventsWith
from aa_cp.encoding.runs import TooLarge, new_booleans
from aa_cp.model.letters import Word


class Point(NamedTuple):
    position: int
    event: int
    matching: int
    """The literal that says that the event happens with the trace's letter."""


class ImplicitTable:
    """Nothing in the model makes its totals true. Whoever solves the model must see to that, for each of `listed`."""

    certain = 0
    """No matches are known beforehand. The search finds those that every run has before its first decision."""

    def __init__(self, model: Model, events_with: EventsWith, trace: Word, listed: list["ImplicitTable"]) -> None:
        """It adds itself to `listed` when it gets its totals."""
        if sum(len(events_with.get(letter, ())) for letter in trace) > MOST_POINTS:
            raise TooLarge
        self._model = model
        self._listed = listed
        self.points = [
            Point(position, event, matching)
            for position, letter in enumerate(trace)
            for event, _, matching in events_with.get(letter, ())
        ]
        self.totals = range(0)
        """For 1, 2, … matches, a variable that is to be true if there are so many. Each implies the one before."""

    def literals(self, enough: int) -> list[int]:
        """As for a `ChainTable`."""
        if len(self.points) == 1:
            return [self.points[0].matching]
        if not self.totals:
            positions = {point.position for point in self.points}
            events = {point.event for point in self.points}
            self.totals = new_booleans(self._model, max(1, min(enough, len(positions), len(events))))
            self._model.clauses += [(-higher, lower) for lower, higher in pairwise(self.totals)]
            self._listed.append(self)
        return list(self.totals)
