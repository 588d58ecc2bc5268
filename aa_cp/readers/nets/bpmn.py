"""Processes in BPMN 2.0 XML."""

from aa_cp.errors import InputError
from aa_cp.readers.names import quoted, quoted_list, tidy
from aa_cp.readers.nets.diagram import Kind, Node
from aa_cp.readers.nets.diagram_net import add_process
from aa_cp.readers.nets.draft import Draft
from aa_cp.readers.source import Source
from aa_cp.readers.xml import Element, child, children, parse, tag

_KINDS = {
    "task": Kind.TASK,
    "callActivity": Kind.TASK,
    "subProcess": Kind.SUBPROCESS,
    "startEvent": Kind.START,
    "intermediateCatchEvent": Kind.EVENT,
    "intermediateThrowEvent": Kind.EVENT,
    "endEvent": Kind.EVENT,
    "boundaryEvent": Kind.BOUNDARY,
    "exclusiveGateway": Kind.EXCLUSIVE,
    "eventBasedGateway": Kind.EXCLUSIVE,
    "parallelGateway": Kind.PARALLEL,
    "inclusiveGateway": Kind.INCLUSIVE,
}
_REFUSED = {
    "complexGateway": "a complex gateway",
    "adHocSubProcess": "an ad-hoc subprocess",
    "transaction": "a transaction",
}


def read_bpmn(source: Source, pool: str | None = None) -> Draft:
    root = parse(source)
    draft = Draft(source.name, "BPMN", notes=source.notes)
    called = {_reference(call, "calledElement") for call in root.iter("{*}callActivity")}
    processes = [process for process in children(root, "process") if _members(process)]
    processes = [process for process in processes if process.get("id") not in called] or processes
    if not processes:
        raise draft.error("the file holds no BPMN process with a task or an event; export the model again")
    if len(processes) > 1:
        pools = {_reference(pool, "processRef"): pool.get("name") for pool in root.iter("{*}participant")}
        names = [pools.get(each.get("id")) or each.get("name") or each.get("id", "") for each in processes]
        raise draft.error(
            f"the file holds {len(names)} processes (pools), {quoted_list(names)}; "
            "save the one that the log records by itself"
        )
    process = Node(processes[0].get("id") or "process", Kind.SUBPROCESS)
    _Reader(draft).read(processes[0], process)
    return add_process(draft, process)


def _kind(element: Element) -> Kind | None:
    return Kind.TASK if tag(element).endswith("Task") else _KINDS.get(tag(element))


def _members(scope: Element) -> list[Element]:
    return [part for part in scope if _kind(part) or tag(part) in _REFUSED]


def _reference(element: Element, attribute: str) -> str:
    """An id, which some tools write with a namespace prefix."""
    name: str = element.get(attribute, "")
    return name.strip().rpartition(":")[2]


def _is_set(element: Element, attribute: str, default: str = "false") -> bool:
    return element.get(attribute, default).strip().lower() in ("true", "1")


def _refusal(element: Element) -> str | None:
    """Name what the element is, if a net cannot do the same."""
    if _is_set(element, "triggeredByEvent"):
        return "an event subprocess"
    if _is_set(element, "isForCompensation") or child(element, "compensateEventDefinition") is not None:
        return "a compensation"
    if not _is_set(element, "cancelActivity", "true"):
        return "a boundary event that does not interrupt"
    if element.get("eventGatewayType") == "Parallel":
        return "a parallel event-based gateway"
    if any(element.get(count, "1").strip() not in ("0", "1") for count in ("startQuantity", "completionQuantity")):
        return "an activity that takes or gives several tokens"
    instances = child(element, "multiInstanceLoopCharacteristics")
    if instances is not None and not _is_set(instances, "isSequential") and _members(element):
        return "a subprocess with parallel instances"
    return _REFUSED.get(tag(element))


class _Reader:
    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._ids: set[str] = set()
        self._notes: dict[str, list[str]] = {}

    def read(self, element: Element, process: Node) -> None:
        self._fill(element, process)
        self._draft.notes += [f"{note}: {quoted_list(names)}." for note, names in self._notes.items()]

    def _note(self, note: str, node: Node) -> None:
        self._notes.setdefault(note, []).append(node.name or node.id)

    def _error(self, element: Element, problem: str) -> InputError:
        return self._draft.error(problem, element.sourceline)

    def _fill(self, container: Element, scope: Node) -> None:
        elements = {self._node(element): element for element in _members(container)}
        scope.inner = list(elements)
        nodes = {node.id: node for node in elements}

        def find(element: Element, attribute: str) -> Node:
            name = element.get(attribute, "").strip()
            node = nodes.get(name) or nodes.get(_reference(element, attribute))
            if node is None:
                raise self._error(
                    element,
                    f"the {tag(element)} {quoted(element.get('id', ''))} is dangling: "
                    f"{quoted(name)} is no task, gateway or event beside it; correct or remove it",
                )
            return node

        for flow in children(container, "sequenceFlow"):
            start, end = find(flow, "sourceRef"), find(flow, "targetRef")
            is_default = "id" in flow.attrib and elements[start].get("default") == flow.get("id")
            condition = child(flow, "conditionExpression")
            start.join(end, conditional=condition is not None, default=is_default)
        for node, element in elements.items():
            if node.kind is Kind.BOUNDARY:
                host = find(element, "attachedToRef")
                if host.kind not in (Kind.TASK, Kind.SUBPROCESS):
                    raise self._error(element, f"the boundary event {node} is not on an activity; move or remove it")
                host.boundary.append(node)
                if host.kind is Kind.TASK:
                    self._note("A task that a boundary event interrupts leaves no event in the run", host)
            elif node.kind is Kind.TASK and len(node.outgoing) > 1 and not any(f.conditional for f in node.outgoing):
                self._note("Several flows out of a task, with no gateway, run in parallel", node)
        self._join_links(elements)

    def _join_links(self, elements: dict[Node, Element]) -> None:
        """A pair of link events stands for a flow."""
        links = {node: child(element, "linkEventDefinition") for node, element in elements.items()}
        names = {node: link.get("name") or node.name for node, link in links.items() if link is not None}
        targets = {name: node for node, name in names.items() if tag(elements[node]) == "intermediateCatchEvent"}
        for node, name in names.items():
            if tag(elements[node]) != "intermediateCatchEvent":
                if name not in targets:
                    raise self._error(elements[node], f"no event catches the link {quoted(name)} of {node}; add one")
                node.join(targets[name])

    def _node(self, element: Element) -> Node:
        node = Node(element.get("id", "").strip(), _kind(element) or Kind.TASK, tidy(element.get("name", "")))
        if not node.id or node.id in self._ids:
            raise self._error(element, f"the id {quoted(node.id)} is empty or used twice; make ids unique")
        self._ids.add(node.id)
        if what := _refusal(element):
            raise self._error(element, f"{node} is {what}, which cannot be honoured; model it with plain gateways")
        if node.kind is Kind.SUBPROCESS and _members(element):
            self._fill(element, node)
        elif node.kind is Kind.SUBPROCESS or tag(element) == "callActivity":
            node.kind = Kind.TASK
            self._note("A call activity or an empty subprocess counts as one activity", node)
        self._read_loop(element, node)
        self._read_event(element, node)
        return node

    def _read_loop(self, element: Element, node: Node) -> None:
        for loop in children(element, "standardLoopCharacteristics", "multiInstanceLoopCharacteristics"):
            node.repeats, node.optional = True, _is_set(loop, "testBefore")
            if loop.get("loopMaximum", "0") != "0" or tag(loop).startswith("multi"):
                self._note("Numbers of instances and limits on loops are ignored, so these may repeat freely", node)

    def _read_event(self, element: Element, node: Node) -> None:
        is_end = tag(element) == "endEvent"
        if (error := child(element, "errorEventDefinition")) is not None:
            node.error = _reference(error, "errorRef")
            node.kind = Kind.ERROR if is_end else node.kind
        if node.kind is Kind.BOUNDARY and child(element, "escalationEventDefinition") is not None:
            self._note("An escalation may interrupt its activity at any moment, wherever it is thrown", node)
        if is_end and child(element, "terminateEventDefinition") is not None:
            node.kind = Kind.TERMINATE
