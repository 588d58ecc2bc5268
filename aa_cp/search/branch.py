"""Branch and bound at one length: the driver that feeds the kernel."""

from collections.abc import Mapping

import numpy as np

from aa_cp.language import Language
from aa_cp.language.automaton import Word
from aa_cp.search import cells, graphs, kernel
from aa_cp.search.cells import CellTables
from aa_cp.search.compiler import Kernel
from aa_cp.search.finder import Candidate, Refuted, Tally, Undecided
from aa_cp.search.graphs import OnTheFly, Unrolled, Walk, grown
from aa_cp.search.traces import Traces

SECONDS_PER_WORK = 6e-9
SECONDS_PER_MARKING = 6e-5
"""What a unit of the compiled kernel's work, and one of `Steps.work`, count as."""

LARGEST_POOL = 2**26
LARGEST_STACK = 2**25
OUT_OF_MEMORY = Undecided("the search would need too much memory")
INCOMPLETE = Undecided("silent transitions reach more markings than can be listed")


class Memory:
    """What the search keeps from one attempt to the next, at whichever length: graph, tables and nogoods."""

    def __init__(self, walk: Walk, length: int, key: object, runner: Kernel) -> None:
        self.walk, self.key = walk, key
        self.tables = CellTables(walk, length, runner)
        self.stack = _new_stack(0, 1, 1, np.zeros(1024, np.int32), np.array([0, 0, 0, 1, 0], np.int64))

    @property
    def load(self) -> float:
        """The share of its limits that is used up."""
        stack = len(self.stack.node) * len(self.tables.owners) / LARGEST_STACK
        return max(stack, self.walk.bytes / graphs.MOST_BYTES, self.tables.bytes / (2 * cells.MOST_BYTES))


class Searcher:
    """Hands out a `BranchAndBound` for each attempt, with the memory of earlier ones where that applies."""

    def __init__(self, language: Language, traces: Traces, tally: Tally) -> None:
        self.language, self.traces, self.tally = language, traces, tally
        self.runner = Kernel(language.clock)
        self._memories: dict[bool, Memory] = {}

    def at(self, length: int) -> "BranchAndBound":
        if Unrolled.serves(self.language, length):
            memory = self._memory(length, unrolled=True)
            walk, effort = memory.walk, 0.0
            assert isinstance(walk, Unrolled)
            if length not in walk.roots and (layers := self.language.layers(length)):
                walk.add(layers)
                effort = len(layers.letter) * 8 * SECONDS_PER_WORK
            if length in walk.roots:
                return BranchAndBound(self, memory, length, walk.roots[length], effort)
        memory = self._memory(length, unrolled=False)
        assert isinstance(memory.walk, OnTheFly)
        return BranchAndBound(self, memory, length, memory.walk.root(length), 0)

    def _memory(self, length: int, unrolled: bool) -> Memory:
        language, positional = self.language, self.traces.metric.positional
        key = (unrolled and language.automaton, positional and length, language.unfinished(length))
        known = self._memories.pop(unrolled, None)
        # A graph that lacks some edges must not spoil the proofs of other lengths.
        usable = known and known.key == key and known.load < 0.5 and known.walk.complete
        if not known or not usable or (unrolled and not known.tables.looking_ahead):
            walk = Unrolled(language, positional) if unrolled else OnTheFly(language, positional, key[2])
            known = Memory(walk, length, key, self.runner)
        self._memories[unrolled] = known
        return known


class BranchAndBound:
    cheap_traces = True

    def __init__(self, searcher: Searcher, memory: Memory, length: int, root: int | None, effort: float) -> None:
        self._searcher, self._memory, self._length, self._root = searcher, memory, length, root
        self._walk, self._tables, self._runner = memory.walk, memory.tables, searcher.runner
        self._caps: Mapping[int, int] = {}
        self.effort = effort

    def find(self, caps: Mapping[int, int], until: float) -> Candidate | Refuted | Undecided:
        if self._root is None:
            return Refuted("search", []) if self._walk.complete else INCOMPLETE
        for trace in caps:
            if trace not in self._tables:
                self._tables.add(trace, self._searcher.traces.letters(trace))
                if self._memory.load > 1:
                    return OUT_OF_MEMORY
        self.effort += self._tables.look_ahead() * SECONDS_PER_WORK / 3
        fresh, self._caps = [trace for trace, cap in caps.items() if self._caps.get(trace) != cap], caps
        for trace in fresh:
            if self._tables.unavoidable(self._root, trace) > caps[trace]:
                return Refuted("trace bound", [trace])
        self._restart(self._root)
        started = self._runner.clock.seconds
        try:
            return self._search(until)
        finally:
            self._searcher.tally.solve_seconds += self._runner.clock.seconds - started

    def unavoidable(self) -> Mapping[int, int]:
        return {trace: self._tables.unavoidable(self._root or 0, trace) for trace in self._caps}

    def exclude(self, prefix: Word) -> bool:
        return False

    def _restart(self, root: int) -> None:
        """Go back to the root. The nogoods stay, and lead the search straight past all that it has refuted."""
        stack, slots, fan = self._memory.stack, len(self._tables.owners), self._walk.fan
        if slots >= stack.slots or fan > stack.fan or self._length >= len(stack.node):
            deepest = max(self._length + 8, len(stack.node) - 1)
            stack = _new_stack(deepest, slots * 3 // 2 + 1, fan, stack.pool, stack.registers)
        stack.threat_cells[: stack.slots] = 0
        threats = sorted(filter(None, map(self._tables.first_threat, self._caps, self._caps.values())))
        if threats:
            set_slots, first_cells = np.array(threats).T
            stack.threat_slots[: len(threats)], stack.threat_cells[set_slots] = set_slots, first_cells
        stack.node[0], stack.threats[0], stack.cursor[0], stack.registers[kernel.DEPTH] = root, len(threats), -1, 0
        self._memory.stack = stack._replace(length=self._length)

    def _search(self, until: float) -> Candidate | Refuted | Undecided:
        walk, runner, view, registers = self._walk, self._runner, self._tables.view(), self._memory.stack.registers
        while True:
            runner.clock.check()
            # The effort is settled only at events, so that it does not depend on the size of the portions.
            allowed = min(until - self.effort, 1e9) / SECONDS_PER_WORK
            registers[kernel.WORK] = registers[kernel.NODES] = 0
            event = kernel.PAUSED
            while event == kernel.PAUSED and (done := int(registers[kernel.WORK])) < allowed:
                runner.clock.check()
                enough = int(min(done + runner.ready_for(0), allowed + 1))
                event = runner.call(kernel.search, walk.graph, view, self._memory.stack, enough)
                runner.plain_work += int(registers[kernel.WORK]) - done
            self.effort += int(registers[kernel.WORK]) * SECONDS_PER_WORK
            self._searcher.tally.nodes += int(registers[kernel.NODES])
            if event == kernel.FULL:
                self._empty_or_grow_pool()
            elif event == kernel.UNEXPANDED:
                if not self._expand():
                    return OUT_OF_MEMORY
            else:
                return self._outcome(event)

    def _outcome(self, event: int) -> Candidate | Refuted | Undecided:
        stack = self._memory.stack
        if event == kernel.FOUND:
            edges = stack.order[np.arange(stack.length) * stack.fan + stack.cursor[: stack.length]]
            return Candidate(tuple(map(self._walk.letter, edges)))
        if event == kernel.PAUSED:
            return Undecided()
        if not self._walk.complete:
            return INCOMPLETE
        record = stack.registers[kernel.CORE]
        slots = stack.pool[record + 2 : record + 2 + 2 * stack.pool[record + 1] : 2]
        return Refuted("search", list(dict.fromkeys(self._tables.owners[slot] for slot in sorted(slots))))

    def _empty_or_grow_pool(self) -> None:
        pool = self._memory.stack.pool
        if 2 * len(pool) <= LARGEST_POOL:
            self._memory.stack = self._memory.stack._replace(pool=grown(pool, len(pool) + 1))
        else:
            self._walk.graph.nogoods[:] = 0
            self._memory.stack.registers[kernel.POOL_END] = 1

    def _expand(self) -> bool:
        walk, stack, steps = self._walk, self._memory.stack, self._searcher.language.steps
        assert isinstance(walk, OnTheFly)
        before = steps.work
        walk.expand(int(stack.node[stack.registers[kernel.DEPTH]]))
        self.effort += (1 + steps.work - before) * SECONDS_PER_MARKING
        self._runner.plain_work += 20
        if walk.fan > stack.fan:
            wider = ((0, 0), (0, 2 * walk.fan - stack.fan))
            order, culprit = (np.pad(a.reshape(-1, stack.fan), wider).ravel() for a in (stack.order, stack.culprit))
            danger = np.zeros(2 * walk.fan, np.int64)
            self._memory.stack = stack._replace(fan=2 * walk.fan, order=order, culprit=culprit, danger=danger)
        return self._memory.load <= 1


def _new_stack(length: int, slots: int, fan: int, pool: kernel.Array, registers: kernel.Array) -> kernel.Stack:
    def rows(width: int) -> kernel.Array:
        return np.zeros((length + 1) * width, np.int32)

    return kernel.Stack(
        length=length,
        slots=slots,
        fan=fan,
        registers=registers,
        node=rows(1),
        threats=rows(1),
        threat_slots=rows(slots),
        threat_cells=rows(slots),
        children=rows(1),
        cursor=rows(1),
        order=rows(fan),
        culprit=rows(fan),
        danger=np.zeros(fan, np.int64),
        blames=rows(1),
        blame_slots=rows(slots),
        blame_cells=rows(slots),
        pool=pool,
    )
