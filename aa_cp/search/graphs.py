"""The graph that the branch and bound walks: an unrolled automaton, or markings found on the fly."""

import numpy as np
from numpy.typing import NDArray

from aa_cp.language import Language
from aa_cp.language.automaton import Layers
from aa_cp.search.kernel import Graph

MOST_BYTES = 400_000_000


class Walk:
    """A step's *symbol* is its letter, and when matches are positional its depth too."""

    graph: Graph
    fan: int
    """The most edges that a node has."""
    complete = True
    """Whether no edge has been left out."""

    def __init__(self, length: int, letters: int, positional: bool) -> None:
        self.length, self.letters, self.positional = length, letters, positional

    def letter(self, edge: int) -> int:
        return int(self.graph.symbol[edge]) % self.letters


class Unrolled(Walk):
    def __init__(self, layers: Layers, letters: int, positional: bool) -> None:
        super().__init__(int(layers.depth[-1]), letters, positional)
        degrees = np.diff(layers.first)
        symbol = layers.letter + np.repeat(layers.depth, degrees) * (letters if positional else 0)
        self.graph = Graph(layers.first[:-1], layers.first[1:], symbol, layers.target, np.zeros_like(layers.depth))
        self.fan = int(degrees.max())


class OnTheFly(Walk):
    """A node is a marking at a depth, and gets its edges when the search first comes to it."""

    def __init__(self, language: Language, length: int, positional: bool) -> None:
        super().__init__(length, len(language.net.labels), positional)
        self._steps, self._unfinished = language.steps, language.unfinished(length)
        self._nodes = [(self._steps.initial, 0)]
        self._numbers = {self._nodes[0]: 0}
        self._edges = 0
        self.graph = Graph(np.full(1, -1, np.int32), *(np.zeros(1, np.int32) for _ in range(4)))
        self.fan = 1

    @property
    def full(self) -> bool:
        return len(self._nodes) * (250 + self._steps.packing.bytes) + 16 * self._edges > MOST_BYTES

    def expand(self, node: int) -> None:
        marking, depth = self._nodes[node]
        moves = self._steps.moves(marking)
        self.complete &= moves.complete
        offset = depth * self.letters if self.positional else 0
        left = self.length - depth - 1
        edges = [
            (offset + letter, self._node(after, depth + 1))
            for letter, after, _ in moves.steps
            if self._may_end(after, left)
        ]
        start, self._edges = self._edges, self._edges + len(edges)
        first, last, symbol, target, nogoods = self.graph
        first, last, nogoods = (grown(a, len(self._nodes), fill) for a, fill in ((first, -1), (last, 0), (nogoods, 0)))
        symbol, target = grown(symbol, self._edges), grown(target, self._edges)
        first[node], last[node] = start, self._edges
        if edges:
            symbol[start : self._edges], target[start : self._edges] = zip(*edges, strict=True)
        self.graph = Graph(first, last, symbol, target, nogoods)
        self.fan = max(self.fan, len(edges))

    def _may_end(self, marking: int, left: int) -> bool:
        if self._unfinished:
            return True
        if left:
            return self._steps.fewest_steps(marking) <= left
        firings, certain = self._steps.ending(marking)
        self.complete &= certain
        return firings is not None

    def _node(self, marking: int, depth: int) -> int:
        number = self._numbers.setdefault((marking, depth), len(self._nodes))
        if number == len(self._nodes):
            self._nodes.append((marking, depth))
        return number


def grown(array: NDArray[np.int32], size: int, fill: int = 0) -> NDArray[np.int32]:
    """The same array, or a copy with room for twice the size."""
    if size <= len(array):
        return array
    return np.concatenate([array, np.full(2 * size - len(array), fill, np.int32)])
