"""The net that has the runs of a BPMN process.

Tasks are the visible transitions. A process is over when its last token is gone, so the final marking is empty.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import combinations
from typing import TypeVar

from aa_cp.readers.nets.diagram import Flow, Kind, Node, closure
from aa_cp.readers.nets.draft import Draft
from aa_cp.readers.nets.emptiness import ROOM, require_empty
from aa_cp.readers.nets.reduction import drop_relays

BRANCH_LIMIT = 10
"""An inclusive gateway has a transition for each subset of its flows."""

Item = TypeVar("Item")


def add_process(draft: Draft, process: Node, *, sink: bool = False) -> Draft:
    """Fill an empty draft. With `sink`, the run ends with exactly one token at an end, as in a workflow net."""
    _Builder(draft).build(process, sink)
    return drop_relays(draft)


def _subsets(items: Sequence[Item]) -> list[tuple[Item, ...]]:
    return [subset for size in range(1, len(items) + 1) for subset in combinations(items, size)]


def _listed(nodes: Sequence[Node]) -> str:
    return ", ".join(map(str, nodes[:6])) + (f" and {len(nodes) - 6:,} more" if len(nodes) > 6 else "")


class _Builder:
    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._parents: dict[Node, Node] = {}
        self._owned: dict[Node, list[str]] = defaultdict(list)
        self._entries: dict[Node | Flow, str] = {}
        self._ends: dict[Node, list[str]] = {}
        """Where the tokens of a subprocess go that reach an end in it."""
        self._running: dict[Node, list[str]] = {}
        """The place that marks a subprocess as running, if its tokens alone do not tell."""
        self._aborts: dict[Node, list[str]] = defaultdict(list)
        """The places that mark a subprocess as being cut short."""
        self._waits: list[tuple[str, Node, list[list[str]]]] = []
        """Transitions, each with its node and the parts that must be empty."""

    def build(self, process: Node, sink: bool) -> None:
        self._parents = {node: scope for scope in [process, *process.descendants()] for node in scope.inner}
        source = self._draft.add_place("source")
        last = [self._draft.add_place("sink")] if sink else []
        self._draft.initial, self._draft.finals = {source: 1}, [dict.fromkeys(last, 1)]
        self._add_scope(process, source, last)
        self._add_waits()

    def _place(self, node: Node, role: str) -> str:
        self._owned[node].append(self._draft.add_place(f"{node.id}:{role}"))
        return self._owned[node][-1]

    def _entry(self, way: Node | Flow) -> str:
        """Where a token waits. Only a gateway that synchronises has to tell its incoming flows apart."""
        node = way.target if isinstance(way, Flow) else way
        key = way if node.kind in (Kind.PARALLEL, Kind.INCLUSIVE) else node
        if key not in self._entries:
            self._entries[key] = self._place(node, f"from:{key.source.id}" if isinstance(key, Flow) else "ready")
        return self._entries[key]

    def _places_in(self, nodes: Iterable[Node]) -> list[str]:
        return [place for node in nodes for part in [node, *node.descendants()] for place in self._owned[part]]

    def _add_scope(self, scope: Node, before: str, after: list[str]) -> None:
        """Add a subprocess or the process."""
        starts = scope.starts()
        if not starts[0]:
            raise self._draft.error(f"{scope} has no start event, and a flow leads to each of its parts; add one")
        reached = closure((node for way in starts for node in way), {node: node.successors() for node in scope.inner})
        if idle := [node for node in scope.inner if node not in reached]:
            self._draft.notes.append(f"No flow leads from a start to {_listed(idle)}, which therefore never happens.")
        is_counted = scope in self._parents and (scope.forks() or bool(scope.boundary))
        self._running[scope] = running = [self._place(scope, "running")] if is_counted else []
        self._ends[scope] = [] if is_counted else after
        for way in starts:
            self._draft.add_step(f"{scope.id}:start", [before], [*map(self._entry, way), *running])
        for node in scope.inner:
            self._add_node(node)
        # By now each flow has its place, which a join must know in order to wait for it.
        for node in filter(Node.is_inclusive_join, scope.inner):
            self._add_inclusive_join(node)
        self._add_exits(scope, after)

    def _add_node(self, node: Node) -> None:
        if node.is_inclusive_join():
            self._leave(node, [self._entry(node)])
        elif node.kind in (Kind.PARALLEL, Kind.INCLUSIVE):
            self._leave(node, [self._entry(flow) for flow in node.incoming] or [self._entry(node)])
        elif node.kind in (Kind.TASK, Kind.SUBPROCESS):
            self._add_activity(node)
        elif node.kind not in (Kind.TERMINATE, Kind.ERROR):
            self._leave(node, [self._entry(node)])

    def _add_activity(self, node: Node) -> None:
        ready, label = self._entry(node), node.name or None
        if node.kind is Kind.TASK:
            for event in node.boundary:
                self._draft.add_step(f"{event.id}:interrupt", [ready], [self._entry(event)])
            if not node.repeats and len(self._choices(node)) == 1:
                self._leave(node, [ready], label)
                return
        done = self._place(node, "done")
        if node.kind is Kind.TASK:
            self._draft.add_step(node.id, [ready], [done], label)
        else:
            self._add_scope(node, ready, [done])
        if node.repeats:
            self._draft.add_step(f"{node.id}:again", [done], [ready])
        if node.optional:
            self._draft.add_step(f"{node.id}:skip", [ready], [done])
        self._leave(node, [done], name=f"{node.id}:leave")

    def _choices(self, node: Node) -> list[tuple[Flow, ...]]:
        """The sets of outgoing flows that may get a token. Conditions are unknown, so each may hold or not."""
        flows = node.outgoing
        if node.kind is Kind.EXCLUSIVE and flows:
            return [(flow,) for flow in flows]
        if node.kind is Kind.PARALLEL or len(flows) < 2:
            return [tuple(flows)]
        default = tuple(flow for flow in flows if flow.default)
        optional = [flow for flow in flows if not flow.default and (flow.conditional or node.kind is Kind.INCLUSIVE)]
        certain = tuple(flow for flow in flows if not flow.default and flow not in optional)
        self._check_branches(node, optional)
        return [certain + chosen for chosen in [*_subsets(optional), default] if certain or chosen]

    def _check_branches(self, node: Node, flows: Sequence[Flow]) -> None:
        if len(flows) > BRANCH_LIMIT:
            raise self._draft.error(
                f"{node} has {len(flows)} inclusive branches, and the limit is {BRANCH_LIMIT}; nest two gateways"
            )

    def _leave(self, node: Node, takes: list[str], label: str | None = None, name: str = "") -> None:
        choices = self._choices(node)
        for flows in choices:
            way = ":to:" + "+".join(flow.target.id for flow in flows) if len(choices) > 1 else ""
            gives = [*map(self._entry, flows)] or self._ends[self._parents[node]]
            self._draft.add_step((name or node.id) + way, takes, gives, label)

    def _add_inclusive_join(self, join: Node) -> None:
        """The join waits for each token that can reach an empty flow of it and none that is already marked."""
        self._check_branches(join, join.incoming)
        siblings = self._parents[join].inner
        predecessors: dict[Node, list[Node]] = defaultdict(list)
        for node in siblings:
            for successor in node.successors():
                if join not in (node, successor):
                    predecessors[successor].append(node)
        upstream = {flow: closure({flow.source} - {join}, predecessors) for flow in join.incoming}
        parts = {frozenset([flow]): [self._entry(flow)] for flow in join.incoming}
        for node in siblings:
            if reach := frozenset(flow for flow in join.incoming if node in upstream[flow]):
                parts.setdefault(reach, []).extend(self._places_in([node]))
        for flows in _subsets(join.incoming):
            name = f"{join.id}:from:" + "+".join(flow.source.id for flow in flows)
            step = self._draft.add_step(name, map(self._entry, flows), [self._entry(join)])
            self._waits.append((step, join, [places for reach, places in parts.items() if reach.isdisjoint(flows)]))

    def _add_exits(self, scope: Node, after: list[str]) -> None:
        """Add the ways out of a subprocess: by running empty, by an end that stops all of it, or by an event."""
        running = self._running[scope]
        exits: list[tuple[Node, list[str], list[str]]] = []
        for node in scope.inner:
            if node.kind in (Kind.TERMINATE, Kind.ERROR):
                exits.append((node, [self._entry(node)], self._destination(node, scope, after)))
        # An error that no end event throws may come from any task.
        thrown_to = {place for _, _, gives in exits for place in gives}
        exits += [(event, [], [self._entry(event)]) for event in scope.boundary if self._entry(event) not in thrown_to]
        if not running and not scope.forks():
            for node, takes, gives in exits:
                self._draft.add_step(node.id, takes, gives)
            return
        inside = self._places_in(scope.inner)
        if running:
            self._waits.append((self._draft.add_step(f"{scope.id}:end", running, after), scope, [inside]))
        for node, takes, gives in exits:
            # Tasks may still fire while the tokens are being removed. That is the run in which the exit came later.
            abort = self._place(scope, f"stopped:{node.id}")
            self._aborts[scope].append(abort)
            self._draft.add_step(f"{node.id}:stop", takes + running, [abort])
            for place in inside:
                self._draft.add_step(f"{node.id}:clear:{place}", [place, abort], [abort])
            self._waits.append((self._draft.add_step(f"{node.id}:stopped", [abort], gives), scope, [inside]))

    def _destination(self, end: Node, scope: Node, after: list[str]) -> list[str]:
        if end.kind is Kind.TERMINATE or scope not in self._parents:
            return after
        catching = [event for event in scope.boundary if event.error == end.error]
        catching += [event for event in scope.boundary if event.error is not None and "" in (event.error, end.error)]
        if not catching:
            raise self._draft.error(f"no boundary event of {scope} catches the error of {end}; add one")
        return [self._entry(catching[0])]

    def _add_waits(self) -> None:
        for _, node, parts in self._waits:
            # Clearing a part must not pass for its having run empty.
            scope = node
            while scope in self._parents:
                scope = self._parents[scope]
                parts.append(self._aborts[scope])
        require_empty(self._draft, {name: parts for name, _, parts in self._waits})
        if waiting := list(dict.fromkeys(node for _, node, _ in self._waits)):
            self._draft.notes.append(
                f"BPMN makes {_listed(waiting)} wait for the tokens that are under way; "
                f"the net does so exactly, provided that these are never more than {ROOM}."
            )
