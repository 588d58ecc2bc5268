"""The user's own BPMN diagram as a drawing."""

import math
from collections.abc import Iterator, Mapping, Sequence

from aa_cp.diagram import Bounds, Diagram, Flow
from aa_cp.report.drawing.bpmn_layout import Placement, place, process_of
from aa_cp.report.drawing.bpmn_signs import caption, node_of
from aa_cp.report.drawing.layout import Point
from aa_cp.report.drawing.shapes import Arrow, Drawing, Passage


def diagram_drawings(diagram: Diagram, fired: Sequence[str], seconds: float) -> Iterator[Drawing]:
    """At its own coordinates, if it has them; and laid out, if it has none or they hide the inside of a subprocess."""
    own = {node.id: node.bounds for node in diagram.nodes if node.bounds and not node.page}
    subprocesses = {node.id for node in diagram.nodes if node.kind == "subprocess"}
    process = process_of(diagram)
    hidden = [node for node in process if node.id not in own]
    if usable := bool(own) and all(node.parent in subprocesses for node in hidden):
        yield _draw("Your diagram", diagram, Placement(own, {}, []), as_drawn=True)
    if hidden or not usable:
        placement = place(diagram, set(diagram.path(fired)), seconds)
        yield _draw("Subprocesses opened" if usable else "Your diagram, laid out", diagram, placement, as_drawn=False)


def _draw(name: str, diagram: Diagram, placement: Placement, as_drawn: bool) -> Drawing:
    bounds = placement.bounds
    # A boundary event lies on its activity, so it is drawn after it.
    shown = sorted((node for node in diagram.nodes if node.id in bounds), key=lambda node: node.kind == "boundary")
    opened = {node.parent for node in shown}
    nodes = [
        node_of(node, bounds[node.id], node.label_bounds if as_drawn else None, node.id in opened) for node in shown
    ]
    node_at = {node.id: number for number, node in enumerate(shown)}
    for node in diagram.nodes:
        if node.id not in node_at and node.parent in node_at:
            node_at[node.id] = node_at[node.parent]
    flows = [flow for flow in diagram.flows if flow.source in bounds and flow.target in bounds]
    arrow_at = {flow.id: number for number, flow in enumerate(flows)}
    passages = {
        transition: Passage(
            [node_at[element] for element in elements if element in node_at],
            [arrow_at[element] for element in elements if element in arrow_at],
        )
        for transition, elements in diagram.passes.items()
    }
    homes = {transition: node_at[task] for transition, task in diagram.tasks.items() if task in node_at}
    arrows = [_arrow(flow, placement, as_drawn) for flow in flows]
    return Drawing(name, nodes, arrows, passages, homes, notes=placement.notes)


def _arrow(flow: Flow, placement: Placement, as_drawn: bool) -> Arrow:
    curve = placement.curves.get(flow.id)
    points = curve or (flow.waypoints if as_drawn and not flow.page else ()) or _direct(flow, placement.bounds)
    first, second = points[(len(points) - 1) // 2], points[len(points) // 2]
    middle = ((first[0] + second[0]) / 2, (first[1] + second[1]) / 2)
    lettering = caption(flow.name, flow.label_bounds if as_drawn else None, middle) if flow.name else None
    return Arrow(points, bool(curve), flow.kind, lettering, flow.name)


def _direct(flow: Flow, bounds: Mapping[str, Bounds]) -> list[Point]:
    source, target = bounds[flow.source], bounds[flow.target]
    if source == target:
        x, y = source.x + source.width / 2, source.y
        return [(x + 10, y), (x + 10, y - 18), (x - 10, y - 18), (x - 10, y)]
    return [_border(source, _centre(target)), _border(target, _centre(source))]


def _centre(bounds: Bounds) -> Point:
    return bounds.x + bounds.width / 2, bounds.y + bounds.height / 2


def _border(bounds: Bounds, toward: Point) -> Point:
    """Where the line from a rectangle's centre to a point leaves it."""
    x, y = _centre(bounds)
    right, down = toward[0] - x, toward[1] - y
    share = min(1, bounds.width / 2 / abs(right) if right else math.inf, bounds.height / 2 / abs(down) if down else 1)
    return x + share * right, y + share * down
