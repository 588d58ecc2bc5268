"""The engine of the branch and bound: it feeds the kernel, and keeps what that has learnt for later attempts."""

from collections.abc import Mapping, Sequence

import numpy as np

from aa_cp.engines import effort
from aa_cp.engines.farthest.branching import kernel, nodes, positions
from aa_cp.engines.farthest.branching.nodes import OnTheFly, SearchGraph, Unrolled
from aa_cp.engines.farthest.branching.positions import CellTables
from aa_cp.engines.farthest.branching.runner import KernelRunner, load_kernels
from aa_cp.engines.farthest.branching.stack import edges_of_word, slots_of_refutation, widened, with_room
from aa_cp.engines.farthest.branching.team import Helper, NogoodSearcher, Team
from aa_cp.engines.farthest.protocol import Candidate, Engine, Finder, Instance, Outcome, Refuted, Request, Undecided
from aa_cp.language.steps import CACHE_BYTES
from aa_cp.support.clock import Clock

POOL_BYTES = 80_000_000
"""For the nogoods. When they take more, all are forgotten."""
PROOF_POOL_BYTES = 320_000_000
"""For nogoods that a proof file needs, less what the graph, the tables and their caches take."""
LARGEST_STACK = 2**25
"""Depths times slots."""
MOST_LOAD_TO_REUSE = 0.5
"""A memory that is fuller would leave the next length too little room."""
CHOSEN_PER_NEW_TRACE = 32
"""A candidate brings one trace, and one more for each so many that are chosen already."""
SOLO_EFFORT = 0.01
"""A search gets helpers only once it has gone on for so long. Most end sooner, with a word."""

SHARE_ON_WIDE_NETS = 0.08
"""Over markings, the search meets each interleaving of concurrent steps anew, which the solver does not."""
PLACES_PER_DOUBLING = 100
"""With so many places, finding an edge takes twice the effort that it does on a tiny net."""
WORK_PER_EXPANSION = 20
"""What leaving the kernel to expand a node counts as, toward loading the compiled one."""

OUT_OF_MEMORY = Undecided("the search would need too much memory")
INCOMPLETE = Undecided("silent transitions reach more markings than can be listed")


class SearchMemory:
    """What the search keeps from one attempt to the next, at whichever length: graph, tables and nogoods."""

    def __init__(self, graph: SearchGraph, length: int, key: object, runner: KernelRunner) -> None:
        self.graph = graph
        self.key = key
        """It serves the lengths that have the same key."""
        self.runner = runner
        self.tables = CellTables(graph, length, runner)
        self.leader = NogoodSearcher()
        self.helpers: list[Helper] = []

    @property
    def stack(self) -> kernel.ThreatStack:
        return self.leader.stack

    @property
    def pool_bytes(self) -> int:
        """What is left for the nogoods."""
        if not self.stack.registers[kernel.KEEP_HINTS]:
            return POOL_BYTES
        caches = 0 if isinstance(self.graph, Unrolled) else CACHE_BYTES
        return max(POOL_BYTES, PROOF_POOL_BYTES - self.graph.bytes - self.tables.bytes - caches)

    def team(self, cores: int) -> Team:
        """The leader with a helper for each further core."""
        self.helpers += [Helper() for _ in range(len(self.helpers), cores - 1)]
        return Team(self.leader, self.helpers[: cores - 1], self.graph.arrays, self.tables.view(), self.pool_bytes)

    @property
    def load(self) -> float:
        """The share of its limits that is used up."""
        stack = len(self.stack.node) * len(self.tables.owners) / LARGEST_STACK
        return max(stack, self.graph.bytes / nodes.MOST_BYTES, self.tables.bytes / positions.MOST_BYTES)

    @property
    def reusable(self) -> bool:
        """A graph that lacks some edges must not spoil the proofs of other lengths, nor a lost look-ahead slow them."""
        lost_look_ahead = isinstance(self.graph, Unrolled) and not self.tables.looking_ahead
        return self.load < MOST_LOAD_TO_REUSE and self.graph.complete and not lost_look_ahead


class BranchAndBound(Engine):
    """Hands out an attempt for one length, with the memory of earlier ones where that applies."""

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        self.runner = KernelRunner(instance.language.clock)
        self._memories: dict[bool, SearchMemory] = {}
        """One for the unrolled automaton, under True, and one for markings."""

    @classmethod
    def load(cls, clock: Clock) -> None:
        load_kernels(clock)

    @property
    def splits(self) -> bool:
        """Markings are found in Python, which runs one thread at a time."""
        return self.instance.language.has_automaton

    def new_traces(self, chosen: int) -> int:
        """Each trace makes the nogoods longer, and so apply less often."""
        return 1 + chosen // CHOSEN_PER_NEW_TRACE

    def share(self) -> float:
        language = self.instance.language
        if language.has_automaton or self.instance.traces.metric.positional or not language.wide:
            return 1
        return SHARE_ON_WIDE_NETS

    def finder(self, lengths: Sequence[int]) -> Finder:
        length = lengths[0]
        if self.instance.language.lacks(length):
            return _Lacking(length)
        return self._over_automaton(length) or self._over_markings(length)

    def _over_automaton(self, length: int) -> Finder | None:
        """None if the automaton does not reach this length, or is too large to unroll."""
        language = self.instance.language
        if not Unrolled.serves(language, length):
            return None
        memory = self._memory(length, unrolled=True)
        graph = memory.graph
        assert isinstance(graph, Unrolled)
        spent = 0.0
        if length not in graph.roots:
            layers = language.layers(length)
            if not layers:
                return None
            graph.add(layers)
            spent = len(layers.letter) * effort.UNROLLED_EDGE
        return BranchAttempt(self.instance, memory, length, graph.roots[length], spent)

    def _over_markings(self, length: int) -> Finder:
        memory = self._memory(length, unrolled=False)
        assert isinstance(memory.graph, OnTheFly)
        return BranchAttempt(self.instance, memory, length, memory.graph.root(length), 0)

    def _memory(self, length: int, unrolled: bool) -> SearchMemory:
        language = self.instance.language
        positional = self.instance.traces.metric.positional
        unfinished = language.unfinished(length)
        key = (language.automaton if unrolled else None, length if positional else None, unfinished)
        memory = self._memories.get(unrolled)
        if memory is None or memory.key != key or not memory.reusable:
            graph = Unrolled(language, positional) if unrolled else OnTheFly(language, positional, unfinished)
            memory = SearchMemory(graph, length, key, self.runner)
            self._memories[unrolled] = memory
        return memory


class _Lacking(Finder):
    """A length at which the automaton has no word."""

    def __init__(self, length: int) -> None:
        self.lengths = [length]

    def find(self, request: Request, until: float) -> Outcome:
        return Refuted("automaton", [])


class BranchAttempt(Finder):
    """The search at one length."""

    def __init__(self, instance: Instance, memory: SearchMemory, length: int, root: int | None, spent: float) -> None:
        """There is no `root` if the length plainly has no candidate. Building the graph has `spent` some effort."""
        self.lengths = [length]
        self.effort = spent
        self._instance = instance
        self.memory = memory
        self._length = length
        self.root = root
        self._graph = memory.graph
        self._tables = memory.tables
        self._runner = memory.runner
        self._caps: Mapping[int, int] = {}

    @property
    def divisible(self) -> bool:
        """Markings are found in Python, which runs one thread at a time."""
        return isinstance(self._graph, Unrolled)

    def find(self, request: Request, until: float) -> Outcome:
        caps = request.caps(self._length)
        if self.root is None:
            return Refuted("search", []) if self._graph.complete else INCOMPLETE
        for trace in caps:
            if trace not in self._tables:
                self._tables.add(trace, self._instance.traces.letters(trace))
                if self.memory.load > 1:
                    return OUT_OF_MEMORY
        self.effort += self._tables.look_ahead() * effort.TABLE_CELL
        changed = [trace for trace, cap in caps.items() if self._caps.get(trace) != cap]
        self._caps = caps
        for trace in changed:
            if self._tables.unavoidable(self.root, trace) > caps[trace]:
                return Refuted("trace bound", [trace])
        self._restart(self.root)
        started = self._runner.clock.seconds
        try:
            return self._search(until)
        finally:
            self._instance.tally.solve_seconds += self._runner.clock.seconds - started

    def unavoidable(self) -> Mapping[int, int]:
        if self.root is None:
            return {}
        return {trace: self._tables.unavoidable(self.root, trace) for trace in self._caps}

    def _restart(self, root: int) -> None:
        """Go back to the root. The nogoods stay, and lead the search straight past all that it has refuted."""
        # The kernel reads one slot beyond the last.
        stack = with_room(self.memory.stack, self._length, len(self._tables.owners) + 1, self._graph.fan)
        first_threats = (self._tables.first_threat(trace, cap) for trace, cap in self._caps.items())
        threats = sorted(threat for threat in first_threats if threat is not None)
        stack.threat_cells[: stack.slots] = 0
        if threats:
            slots, cells = np.array(threats).T
            stack.threat_slots[: len(threats)] = slots
            stack.threat_cells[slots] = cells
        stack.threats[0] = len(threats)
        stack.node[0] = root
        stack.cursor[0] = kernel.NOT_RANKED
        stack.registers[kernel.DEPTH] = 0
        self.memory.leader.stack = stack

    def _search(self, until: float) -> Outcome:
        cells = self._tables.view()
        has_help = self.cores > 1 and self.divisible
        alone_until = min(until, self.effort + SOLO_EFFORT) if has_help else until
        event = self._run_kernel(cells, alone_until)
        while event == kernel.UNEXPANDED:
            self._expand()
            if self.memory.load > 1:
                return OUT_OF_MEMORY
            event = self._run_kernel(cells, alone_until)
        if event == kernel.PAUSED and has_help:
            return self._search_with_helpers(until)
        return self._outcome(event)

    def _search_with_helpers(self, until: float) -> Outcome:
        clock = self._runner.clock
        team = self.memory.team(self.cores)
        event = kernel.PAUSED
        while event == kernel.PAUSED and self.effort < until:
            clock.check()
            shift = team.work(clock)
            self.effort += shift.effort
            self._instance.tally.nodes += shift.nodes
            event = shift.event
            if event == kernel.FOUND:
                return self._candidate(shift.edges)
        return self._outcome(event)

    def _run_kernel(self, cells: kernel.Cells, until: float) -> int:
        """Call the kernel in portions, until it has an event to report or the effort is spent.

        The effort is settled only at the end, so that it does not depend on the size of the portions.
        """
        runner = self._runner
        runner.clock.check()
        leader = self.memory.leader
        leader.nogoods = self._graph.arrays.nogoods
        registers = leader.stack.registers
        registers[kernel.WORK] = registers[kernel.NODES] = 0
        allowed = min(until - self.effort, effort.UNLIMITED) / effort.KERNEL_WORK
        event = kernel.PAUSED
        done = 0
        while event == kernel.PAUSED and done < allowed:
            runner.clock.check()
            enough = int(min(done + runner.ready_for(0), allowed + 1))
            event = leader.run(self._graph.arrays, cells, enough, self.memory.pool_bytes)
            portion = int(registers[kernel.WORK]) - done
            runner.plain_work += portion
            done += portion
        self.effort += done * effort.KERNEL_WORK
        self._instance.tally.nodes += int(registers[kernel.NODES])
        return event

    def _outcome(self, event: int) -> Outcome:
        stack = self.memory.stack
        if event == kernel.FOUND:
            return self._candidate(edges_of_word(stack))
        if event == kernel.POOL_FULL:
            return OUT_OF_MEMORY
        if event == kernel.PAUSED:
            return Undecided()
        if not self._graph.complete:
            return INCOMPLETE
        traces = [self._tables.owners[slot] for slot in slots_of_refutation(stack)]
        return Refuted("search", list(dict.fromkeys(traces)))

    def _candidate(self, edges: kernel.Array) -> Candidate:
        return Candidate(tuple(map(self._graph.letter, edges)))

    def _expand(self) -> None:
        """Find the edges of the node at which the kernel has stopped."""
        graph = self._graph
        assert isinstance(graph, OnTheFly)
        stack = self.memory.stack
        steps = self._instance.language.steps
        work_before = steps.work
        edges_before = graph.edges
        graph.expand(int(stack.node[stack.registers[kernel.DEPTH]]))
        size_of_net = 1 + len(steps.net.places) / PLACES_PER_DOUBLING
        self.effort += (1 + steps.work - work_before) * effort.MARKING
        self.effort += (graph.edges - edges_before) * effort.EXPANDED_EDGE * size_of_net
        self._runner.plain_work += WORK_PER_EXPANSION
        if graph.fan > stack.fan:
            self.memory.leader.stack = widened(stack, 2 * graph.fan)
