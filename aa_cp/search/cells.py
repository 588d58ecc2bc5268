"""The tables about the chosen traces that the kernel reads."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from aa_cp.search import kernel
from aa_cp.search.compiler import Kernel
from aa_cp.search.graphs import Unrolled, Walk, grown

MOST_BYTES = 400_000_000
"""Beyond this, the search does without `least`, its look-ahead."""


class CellTables:
    def __init__(self, walk: Walk, runner: Kernel) -> None:
        self._walk, self._runner = walk, runner
        symbols = walk.letters * (walk.length if walk.positional else 1)
        self._advance, self._retreat = np.zeros((symbols, 1), np.int32), np.zeros((symbols, 1), np.int32)
        self._room, self._end, self._need = (np.zeros(1, np.int32) for _ in range(3))
        self._least = np.zeros((len(walk.graph.first) if isinstance(walk, Unrolled) else 1, 1), np.uint8)
        self._count = self._filled = 1
        self.slots = 0
        self.owners: list[int] = []
        """For each slot, its trace."""
        self.starts: dict[int, tuple[int, int]] = {}
        """For each trace, its slot of need 0 and its first cell."""

    @property
    def full(self) -> bool:
        return 8 * self._advance.size > MOST_BYTES

    def add(self, trace: int, events: Sequence[int], cap: int) -> None:
        """Events are letters; negative for activities that the net lacks. The cap may later only fall."""
        walk, start = self._walk, self._count
        known = np.array(events[: walk.length] if walk.positional else [e for e in events if e >= 0], np.int32)
        size = 1 if walk.positional else len(known) + 1
        self._make_room(start + size)
        here = slice(start, start + size)
        if walk.positional:
            positions = np.flatnonzero(known >= 0)
            symbols = positions * walk.letters + known[positions]
            self._advance[symbols, start] = self._retreat[symbols, start] = start
            self._room[start] = len(positions)
        else:
            positions, none = np.arange(len(known)), np.iinfo(np.int32).max
            ahead = np.full((walk.letters, size), none, np.int32)
            ahead[known, positions] = start + positions + 1
            self._advance[:, here] = np.minimum.accumulate(ahead[:, ::-1], axis=1)[:, ::-1] % none
            self._retreat[known, start + positions + 1] = start + positions
            self._retreat[:, here] = np.maximum.accumulate(self._retreat[:, here], axis=1)
            self._room[here] = np.arange(size)[::-1]
        self._end[here] = start + size - 1
        self._count += size
        self.starts[trace] = (self.slots, start)
        self._need = grown(self._need, self.slots + cap + 3)
        self._need[self.slots : self.slots + cap + 2] = np.arange(cap + 2)
        self.owners += [trace] * (cap + 2)
        self.slots += cap + 2

    def _make_room(self, cells: int) -> None:
        if cells > len(self._room):
            width = max(64, cells * 3 // 2)
            if len(self._least) * width > MOST_BYTES:
                self._least = np.zeros((1, 1), np.uint8)
            self._advance, self._retreat = _widened(self._advance, width), _widened(self._retreat, width)
            self._room, self._end = _widened(self._room, width), _widened(self._end, width)
            self._least = _widened(self._least, width)

    def view(self) -> kernel.Cells:
        width = len(self._room)
        stride = width if len(self._least) > 1 else 0
        advance, retreat, least = self._advance.ravel(), self._retreat.ravel(), self._least.ravel()
        return kernel.Cells(width, advance, retreat, self._room, self._end, stride, least, self._need)

    def look_ahead(self) -> int:
        """Fill in `least` for the traces added since the last call, and return the work that took."""
        graph, cells, new = self._walk.graph, self.view(), self._count - self._filled
        work = len(graph.symbol) * new if cells.stride else 0
        if work:
            nodes = max(1, len(graph.first) * self._runner.ready_for(work) // work)
            self._runner.plain_work += work
            for last in range(len(graph.first), 0, -nodes):
                self._runner.clock.check()
                self._runner.call(
                    kernel.fill_least, graph, cells, max(0, last - nodes), last, self._filled, self._count
                )
        self._filled = self._count
        return work

    def unavoidable(self, trace: int) -> int:
        """Matches with this trace that every candidate has."""
        return int(self._least[0, self.starts[trace][1]])


def _widened(array: NDArray[Any], width: int) -> NDArray[Any]:
    wider = np.zeros((*array.shape[:-1], width), array.dtype)
    wider[..., : array.shape[-1]] = array
    return wider
