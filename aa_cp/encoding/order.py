"""The order of events: one literal for each concurrent pair, which says which of the two comes first.

Events that do not happen are ordered too. Any run can be extended by them, as it keeps the order that the net fixes.
"""

from collections.abc import Iterator, Mapping
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

from aa_cp.backends import FALSE, TRUE, Model
from aa_cp.encoding.chain_kernel import ConcurrentPairs
from aa_cp.encoding.runs import check_size
from aa_cp.language.events import Part, bits_of
from aa_cp.support.clock import Clock

MOST_TRIANGLES = 150_000
"""Up to here clauses forbid the cycles of three events, which is fastest. Beyond, each event gets a position."""
CONSTRAINTS_PER_PAIR = 6
"""A guess, to refuse a model that is far too large before building it."""

EventPairs = list[tuple[int, int]]
"""Events by their numbers, the lower first."""


class EventOrder:
    """A total order of the events of a part. Their numbers are their places in `events`, a possible order."""

    def __init__(self, model: Model, whole: Part, clock: Clock, implicit: bool = False) -> None:
        """If `implicit`, nothing in the model makes the order transitive. Whoever solves it must see to that."""
        self._implicit = implicit
        self.events = whole.events
        self.variables: list[int] = []
        self._model = model
        self._clock = clock
        self.numbers = {event: number for number, event in enumerate(whole.events)}
        self.mirrored = {event: place for place, event in enumerate(_mirrored(whole))}
        """Each event's place in the order that takes the parts of each parallel part from last to first."""
        self._literals: dict[tuple[int, int], int] = {}
        """For each concurrent pair, the variable that says that the lower number comes first."""
        check_size(model, CONSTRAINTS_PER_PAIR * whole.pairs)
        series = [whole] if whole.parallel else whole.parts
        for part in series:
            if part.parallel:
                self._encode(part)
        self._concurrent = np.array(list(self._literals), np.int64).reshape(-1, 2).T
        """Beside `variables`, the lower and the higher number of each pair."""
        lower, higher = self._concurrent
        keys = higher * len(self.events) - lower
        self.pairs = ConcurrentPairs(keys, np.array(self.variables, np.int32), len(self.events))
        """The same variables for the kernels. The pairs were made by rising `higher`, and then by falling `lower`."""

    def before(self, first: Part, second: Part) -> int:
        """The literal that says that one event comes before another."""
        return self._before(self.numbers[first], self.numbers[second])

    def _before(self, first: int, second: int) -> int:
        if first < second:
            return self._literals.get((first, second), TRUE)
        return -self._literals.get((second, first), TRUE)

    def matrix(self) -> NDArray[np.int32]:
        """`before` for all pairs of events, by their numbers. No event comes before itself."""
        count = len(self.events)
        matrix = np.where(np.triu(np.ones((count, count), bool), 1), TRUE, FALSE).astype(np.int32)
        lower, higher = self._concurrent
        matrix[lower, higher] = self.pairs.variables
        matrix[higher, lower] = -self.pairs.variables
        return matrix

    def sorted(self, values: Mapping[int, int]) -> list[Part]:
        """The events as a solution orders them. An event's rank is the number of those that come before it."""
        count = len(self.events)
        in_order = np.fromiter(map(values.__getitem__, self.variables), bool, len(self.variables))
        lower, higher = self._concurrent[:, ~in_order]
        ranks = np.arange(count) + np.bincount(lower, minlength=count) - np.bincount(higher, minlength=count)
        return [self.events[number] for number in np.argsort(ranks, kind="stable")]

    def values_like(self, step_of: Mapping[Part, int]) -> dict[int, int]:
        """The values that order events by their steps. An event without a step follows the one numbered before it."""
        steps = np.array(list(accumulate(self.events, lambda last, event: step_of.get(event, last), initial=0))[1:])
        lower, higher = self._concurrent
        return dict(zip(self.variables, (steps[lower] <= steps[higher]).tolist(), strict=True))

    def _encode(self, part: Part) -> None:
        """Order the events of one parallel part. Here and below they are numbered within it, from `start` on."""
        start = self.numbers[part.events[0]]
        # For each event, the set of the concurrent events with lower numbers.
        concurrent = [((1 << event) - 1) & ~earlier for event, earlier in enumerate(part.earlier)]
        pairs = [(lower, event) for event, lowers in enumerate(concurrent) for lower in bits_of(lowers)]
        for lower, higher in pairs:
            variable = self._model.variable()
            self.variables.append(variable)
            self._literals[start + lower, start + higher] = variable
        if self._implicit:
            return
        # The pairs that the net orders, with no event between them.
        fixed = [(last, event) for event, earlier in enumerate(part.earlier) for last in _latest(earlier, part.earlier)]
        self._respect(start, len(part.events), fixed, pairs)
        triangles = sum((concurrent[lower] & concurrent[higher]).bit_count() for lower, higher in pairs)
        if triangles <= MOST_TRIANGLES:
            self._forbid_triangles(start, concurrent, pairs)
        else:
            self._give_positions(start, len(part.events), fixed + pairs)

    def _respect(self, start: int, size: int, fixed: EventPairs, pairs: EventPairs) -> None:
        """What comes after the second event of a fixed pair comes after the first too."""
        partners: list[list[int]] = [[] for _ in range(size)]
        for lower, higher in pairs:
            partners[lower].append(start + higher)
            partners[higher].append(start + lower)
        for first, second in fixed:
            self._clock.check()
            others = set(partners[first]) & set(partners[second])
            self._model.clauses += [
                (-self._before(start + second, other), self._before(start + first, other)) for other in others
            ]

    def _forbid_triangles(self, start: int, concurrent: list[int], pairs: EventPairs) -> None:
        """If every pair is ordered and no three events form a cycle, the order is total."""
        clauses = []
        for second, third in pairs:
            second_third = self._literals[start + second, start + third]
            for first in bits_of(concurrent[second] & concurrent[third]):
                first_second = self._literals[start + first, start + second]
                first_third = self._literals[start + first, start + third]
                clauses.append((-first_second, -second_third, first_third))
                clauses.append((first_second, second_third, -first_third))
        self._model.clauses += clauses

    def _give_positions(self, start: int, size: int, pairs: EventPairs) -> None:
        """Of each pair, the event that comes first has the lower position. That leaves no cycle either."""
        model = self._model
        positions = [model.variable(size) for _ in range(size)]
        for lower, higher in pairs:
            in_order = self._before(start + lower, start + higher)
            model.require_sum({positions[higher]: 1, positions[lower]: -1}, 1, size, when=in_order)
            if in_order != TRUE:
                model.require_sum({positions[lower]: 1, positions[higher]: -1}, 1, size, when=-in_order)


def _mirrored(part: Part) -> Iterator[Part]:
    if not part.parts:
        yield part
    for inner in reversed(part.parts) if part.parallel else part.parts:
        yield from _mirrored(inner)


def _latest(members: int, earlier: list[int]) -> list[int]:
    """The members of a set that come before no other member. Sets are bit masks, and numbers rise along the order."""
    found = []
    while members:
        highest = members.bit_length() - 1
        found.append(highest)
        members &= ~((1 << highest) | earlier[highest])
    return found
