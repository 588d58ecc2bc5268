"""The control flow of a BPMN process, whether it comes from a file or from pm4py."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto

from aa_cp.readers.names import quoted


class Kind(Enum):
    TASK = auto()
    SUBPROCESS = auto()
    START = auto()
    EVENT = auto()
    """An intermediate event, or an end event that ends its own token only."""
    TERMINATE = auto()
    ERROR = auto()
    """An end event that leaves the subprocess through a boundary event."""
    BOUNDARY = auto()
    EXCLUSIVE = auto()
    PARALLEL = auto()
    INCLUSIVE = auto()


@dataclass(eq=False)
class Node:
    id: str
    kind: Kind
    name: str = ""
    repeats: bool = False
    optional: bool = False
    error: str | None = None
    """The error that an event throws or catches: "" for any, and None if it has nothing to do with errors."""
    incoming: list["Flow"] = field(default_factory=list)
    outgoing: list["Flow"] = field(default_factory=list)
    inner: list["Node"] = field(default_factory=list)
    """What a subprocess holds. The process itself is the outermost subprocess."""
    boundary: list["Node"] = field(default_factory=list)
    """The events that interrupt an activity."""

    def __post_init__(self) -> None:
        # Editors break a name into lines to fit its box.
        self.name = " ".join(self.name.split())

    def __str__(self) -> str:
        return quoted(self.id) + (f" ({quoted(self.name)})" if self.name else "")

    def join(self, target: "Node", *, conditional: bool = False, default: bool = False) -> None:
        flow = Flow(self, target, conditional, default)
        self.outgoing.append(flow)
        target.incoming.append(flow)

    def descendants(self) -> Iterator["Node"]:
        for node in self.inner:
            yield node
            yield from node.descendants()

    def starts(self) -> list[list["Node"]]:
        """The ways to start a subprocess: one start event or, if it has none, all that nothing leads to."""
        events = [[node] for node in self.inner if node.kind is Kind.START]
        return events or [[node for node in self.inner if not node.incoming and node.kind is not Kind.BOUNDARY]]

    def successors(self) -> list["Node"]:
        return [flow.target for flow in self.outgoing] + self.boundary

    def is_inclusive_join(self) -> bool:
        return self.kind is Kind.INCLUSIVE and len(self.incoming) > 1

    def forks(self) -> bool:
        """Tell whether a subprocess may hold several tokens at once, leaving aside those of its own subprocesses."""
        splits = any(len(node.outgoing) > 1 and node.kind is not Kind.EXCLUSIVE for node in self.inner)
        return splits or len(self.starts()[0]) > 1


@dataclass(eq=False)
class Flow:
    source: Node
    target: Node
    conditional: bool
    default: bool


def closure(starts: Iterable[Node], neighbours: Mapping[Node, Iterable[Node]]) -> set[Node]:
    """The given nodes and all that can be reached from them."""
    found = set(starts)
    pending = list(found)
    while pending:
        fresh = set(neighbours.get(pending.pop(), ())) - found
        found |= fresh
        pending += fresh
    return found
