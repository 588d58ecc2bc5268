"""The subset construction: from a net's steps to its minimal automaton, breadth first and within a budget."""

import math
from collections import defaultdict
from collections.abc import Collection

from aa_cp.language.automaton import Automaton, minimise
from aa_cp.language.steps import Steps

MOST_MARKINGS = 300_000
MOST_MEMBERS = 6_000_000
"""Limits that keep the construction within about 1 GB: on markings, and on the subsets' members and edges together."""

MOST_CLOSURE_MEMBERS = 500_000
LARGEST_CLOSURE = 5_000


class Subsets:
    """A state is the set of markings that a word can lead to. The construction can be taken up again."""

    def __init__(self, steps: Steps, longest: int | None, trim: bool) -> None:
        self.steps, self.longest, self.trim = steps, longest, trim
        self.finished = False
        """Whether more effort would add nothing."""
        self._markings = [steps.initial]
        self._numbers = {steps.initial: 0}
        self._moves: dict[int, dict[int, list[int]]] = {}
        self._subsets: list[tuple[int, ...]] = [(0,)]
        self._states = {self._subsets[0]: 0}
        self._depths = [0]
        self._edges: list[dict[int, int]] = []
        self._accepting: list[bool] = []
        self._members, self._most_markings = 0, min(MOST_MARKINGS, steps.packing.most_markings)
        self._silent: dict[int, list[int]] = {}
        self._closures: dict[int, tuple[int, set[int]]] = {}
        self._room = MOST_CLOSURE_MEMBERS

    def grow(self, work: float) -> None:
        """Expand states until `work` is spent, in the units of `Steps.work`."""
        enough = self.steps.work + work
        # An unbounded net with few markings at each depth would be followed to depths that no question needs.
        deep_enough = math.inf if work == math.inf else 2 * (self._depths[-1] + 32 + len(self.steps.net.transitions))
        while not self.finished and self.steps.work < enough and self._depths[-1] < deep_enough:
            self.steps.clock.check()
            room = len(self._markings) < self._most_markings and self._members < MOST_MEMBERS
            self.finished = not (room and self._expand()) or len(self._edges) == len(self._subsets)

    @property
    def horizon(self) -> int | None:
        """The length up to which all words are known; None for all lengths."""
        if len(self._edges) < len(self._subsets):
            return self._depths[len(self._edges)] - 1
        return self.longest if self._depths[-1] == self.longest else None

    def automaton(self) -> Automaton:
        waiting = len(self._subsets) - len(self._edges)
        edges, accepting = self._edges + [{}] * waiting, self._accepting + [False] * waiting
        return minimise(edges, accepting, self.horizon, self.trim, self.steps.clock)

    def _expand(self) -> bool:
        """Give the next state its edges, unless its steps cannot all be known."""
        subset, depth = self._subsets[len(self._edges)], self._depths[len(self._edges)]
        accepting, certain = False, True
        following: dict[int, set[int]] = defaultdict(set)
        for number in subset:
            if not accepting:
                firings, sure = self.steps.ending(self._markings[number])
                accepting, certain = firings is not None, certain and sure
            if depth != self.longest:
                if number not in self._moves and not self._number_moves(number):
                    return False
                for letter, targets in self._moves[number].items():
                    following[letter].update(targets)
        if not (accepting or certain):
            return False
        self._edges.append({letter: self._state(targets, depth + 1) for letter, targets in following.items()})
        self._accepting.append(accepting)
        self._members += len(subset) + 4 * len(following)
        self.steps.work += 1 + len(subset) // 4
        return True

    def _number_moves(self, number: int) -> bool:
        moves = self.steps.moves(self._markings[number])
        if not moves.complete or len(self._markings) > self._most_markings:
            return False
        targets: dict[int, list[int]] = defaultdict(list)
        for letter, marking, _ in moves.steps:
            targets[letter].append(self._number(marking))
        self._moves[number] = {letter: self._essential(numbers) for letter, numbers in targets.items()}
        return True

    def _number(self, marking: int) -> int:
        if marking not in self._numbers:
            self._numbers[marking] = len(self._markings)
            self._markings.append(marking)
        return self._numbers[marking]

    def _essential(self, numbers: Collection[int]) -> list[int]:
        """Drop the markings that another reaches silently: they add no word. Silent loops make most of them so."""
        if len(numbers) == 1 or self._room < 0:
            return list(numbers)
        kept: dict[int, set[int]] = {}
        for number in numbers:
            if not any(number in closure for closure in kept.values()):
                number, closure = self._closure(number)
                kept = {other: kept[other] for other in kept if other not in closure} | {number: closure}
        self.steps.work += len(numbers) * len(kept) // 100
        return list(kept)

    def _closure(self, start: int) -> tuple[int, set[int]]:
        """Some of what a marking reaches silently, and the first marking met that it both reaches and is reached by."""
        if start not in self._closures:
            self.steps.clock.check()
            reached, queue = {start}, [start]
            for number in queue:
                if len(reached) > min(LARGEST_CLOSURE, self._room):
                    break
                if number in self._closures and start in self._closures[number][1]:
                    self._closures[start] = self._closures[number]
                    return self._closures[start]
                if number not in self._silent:
                    self._room -= 20
                    self._silent[number] = list(map(self._number, self.steps.silent_successors(self._markings[number])))
                queue += (new := [other for other in self._silent[number] if other not in reached])
                reached.update(new)
            self._room -= len(reached)
            self._closures[start] = (start, reached)
        return self._closures[start]

    def _state(self, markings: set[int], depth: int) -> int:
        subset = tuple(sorted(set(self._essential(markings))))
        if subset not in self._states:
            self._states[subset] = len(self._subsets)
            self._subsets.append(subset)
            self._depths.append(depth)
            self._members += len(subset)
        return self._states[subset]
