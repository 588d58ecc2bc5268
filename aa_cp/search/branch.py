"""Branch and bound at one length: the driver that feeds the kernel."""

from collections.abc import Mapping

import numpy as np

from aa_cp.language import Language
from aa_cp.language.automaton import Word
from aa_cp.search import kernel
from aa_cp.search.cells import CellTables
from aa_cp.search.compiler import Kernel
from aa_cp.search.finder import Candidate, Refuted, Tally, Undecided
from aa_cp.search.graphs import OnTheFly, Unrolled, grown
from aa_cp.search.traces import Traces

SECONDS_PER_WORK = 2.5e-9
SECONDS_PER_MARKING = 5e-5
"""What a unit of the compiled kernel's work, and one of `Steps.work`, count as."""

LARGEST_POOL = 2**26
LARGEST_STACK = 2**25
OUT_OF_MEMORY = Undecided("the search would need too much memory")
INCOMPLETE = Undecided("silent transitions reach more markings than can be listed")


class BranchAndBound:
    def __init__(self, language: Language, traces: Traces, length: int, runner: Kernel, tally: Tally) -> None:
        self._language, self._traces, self._runner, self._tally = language, traces, runner, tally
        layers, positional = language.layers(length), traces.metric.positional
        self._walk = (
            Unrolled(layers, len(language.net.labels), positional) if layers else OnTheFly(language, length, positional)
        )
        self._tables = CellTables(self._walk, runner)
        self._stack = _new_stack(length, 1, 1, np.zeros(1024, np.int32), np.array([0, 0, 0, 1, 0], np.int64))
        self.effort = len(self._walk.graph.symbol) * 10 * SECONDS_PER_WORK

    def find(self, caps: Mapping[int, int], until: float) -> Candidate | Refuted | Undecided:
        walk, tables = self._walk, self._tables
        for trace, cap in caps.items():
            if trace not in tables.starts:
                tables.add(trace, self._traces.letters(trace), cap)
        if tables.full or (walk.length + 1) * tables.slots > LARGEST_STACK:
            return OUT_OF_MEMORY
        self.effort += tables.look_ahead() * SECONDS_PER_WORK / 2
        for trace, cap in caps.items():
            if tables.unavoidable(trace) > cap:
                return Refuted("trace bound", [trace])
        if walk.length == 0 and isinstance(walk, OnTheFly):
            return self._empty_run()
        self._restart(caps)
        started = self._runner.clock.seconds
        try:
            return self._search(until)
        finally:
            self._tally.solve_seconds += self._runner.clock.seconds - started

    def unavoidable(self) -> Mapping[int, int]:
        return {trace: self._tables.unavoidable(trace) for trace in self._tables.starts}

    def exclude(self, prefix: Word) -> bool:
        return False

    def _empty_run(self) -> Candidate | Refuted | Undecided:
        firings, certain = self._language.steps.ending(self._language.steps.initial)
        if firings is not None or self._language.unfinished(0):
            return Candidate(())
        return Refuted("search", []) if certain else INCOMPLETE

    def _restart(self, caps: Mapping[int, int]) -> None:
        """Go back to the root. The nogoods stay, and lead the search straight past all that it has refuted."""
        stack, tables = self._stack, self._tables
        if tables.slots >= stack.slots or self._walk.fan > stack.fan:
            stack = _new_stack(stack.length, tables.slots * 3 // 2 + 1, self._walk.fan, stack.pool, stack.registers)
        stack.threat_cells[: stack.slots] = 0
        roots = sorted((tables.starts[trace][0] + cap + 1, tables.starts[trace][1]) for trace, cap in caps.items())
        if roots:
            slots, cells = np.array(roots).T
            stack.threat_slots[: len(slots)], stack.threat_cells[slots] = slots, cells
        stack.threats[0], stack.cursor[0], stack.registers[kernel.DEPTH] = len(roots), -1, 0
        self._stack = stack

    def _search(self, until: float) -> Candidate | Refuted | Undecided:
        walk, runner, cells, registers = self._walk, self._runner, self._tables.view(), self._stack.registers
        while True:
            runner.clock.check()
            # The effort is settled only at events, so that it does not depend on the size of the portions.
            allowed = min(until - self.effort, 1e9) / SECONDS_PER_WORK
            registers[kernel.WORK] = registers[kernel.NODES] = 0
            event = kernel.PAUSED
            while event == kernel.PAUSED and (done := int(registers[kernel.WORK])) < allowed:
                runner.clock.check()
                enough = int(min(done + runner.ready_for(0), allowed + 1))
                event = runner.call(kernel.search, walk.graph, cells, self._stack, enough)
                runner.plain_work += int(registers[kernel.WORK]) - done
            self.effort += int(registers[kernel.WORK]) * SECONDS_PER_WORK
            self._tally.nodes += int(registers[kernel.NODES])
            if event == kernel.FULL:
                self._empty_or_grow_pool()
            elif event == kernel.UNEXPANDED:
                if not self._expand():
                    return OUT_OF_MEMORY
            else:
                return self._outcome(event)

    def _outcome(self, event: int) -> Candidate | Refuted | Undecided:
        stack = self._stack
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
        pool = self._stack.pool
        if 2 * len(pool) <= LARGEST_POOL:
            self._stack = self._stack._replace(pool=grown(pool, len(pool) + 1))
        else:
            self._walk.graph.nogoods[:] = 0
            self._stack.registers[kernel.POOL_END] = 1

    def _expand(self) -> bool:
        walk, stack, steps = self._walk, self._stack, self._language.steps
        assert isinstance(walk, OnTheFly)
        before = steps.work
        walk.expand(int(stack.node[stack.registers[kernel.DEPTH]]))
        self.effort += (1 + steps.work - before) * SECONDS_PER_MARKING
        self._runner.plain_work += 20
        if walk.fan > stack.fan:
            order = np.zeros((stack.length + 1, 2 * walk.fan), np.int32)
            order[:, : stack.fan] = stack.order.reshape(stack.length + 1, stack.fan)
            self._stack = stack._replace(fan=2 * walk.fan, order=order.ravel(), danger=np.zeros(2 * walk.fan, np.int64))
        return not walk.full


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
        danger=np.zeros(fan, np.int64),
        blames=rows(1),
        blame_slots=rows(slots),
        blame_cells=rows(slots),
        pool=pool,
    )
