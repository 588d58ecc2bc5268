"""A net as shapes with positions, and a run as the shapes that it passes through."""

import textwrap
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from rich.cells import cell_len

from aa_cp.net import Net, Transition
from aa_cp.report import layout
from aa_cp.text import counted, printable

MOST_TRANSITIONS = 600
MOST_ARCS = 3_000
MARGIN = 28
LINE_HEIGHT = 15


@dataclass
class Node:
    kind: str
    """One of "place", "visible" and "silent"."""
    name: str
    """The id in the model's file."""
    label: str
    lines: list[str]
    """What is written inside: the label, or the tokens at the start."""
    width: float
    height: float
    final: bool = False
    x: float = 0
    y: float = 0


class Arrow(NamedTuple):
    ends: layout.Arc
    path: str
    weight: int
    middle: layout.Point


class Highlight(NamedTuple):
    badges: dict[int, str]
    """For each node that the run passes through, the numbers of its steps; empty for a place or a silent firing."""
    arrows: list[Arrow]
    steps: list[int | None]
    """For each step its node, if that is drawn."""


class Drawing:
    def __init__(self, net: Net, fired: Sequence[str], *, only_fired: bool = False) -> None:
        """The transitions in `fired` are kept in line, and they alone are drawn if the net is too large."""
        self._by_id = {transition.id: transition for transition in net.transitions}
        of_runs = {name: self._by_id[name] for name in fired}
        transitions = _that_fit((of_runs if only_fired else of_runs | self._by_id).values())
        self.whole = whole = len(transitions) == len(net.transitions)
        self.notes = []
        if not whole and not only_fired:
            transitions = _that_fit(of_runs.values())
            part = "the part that the run fires" if len(transitions) == len(of_runs) else "the beginning of the run"
            shown = f"; this is {part}" if transitions else ""
            self.notes.append(f"The net has {counted(len(net.transitions), 'transition')}, too much to draw{shown}.")
        places = [place for place, tokens in enumerate(net.initial) if tokens][:MOST_ARCS] if whole else []
        places += [place for transition in transitions for place, _ in transition.takes + transition.gives]
        places += range(len(net.places)) if whole and len(net.places) <= MOST_ARCS else ()
        index = {place: node for node, place in enumerate(dict.fromkeys(places))}
        self.nodes = [_place(net, place) for place in index] + [_box(transition) for transition in transitions]
        self._index = {transition.id: node for node, transition in enumerate(transitions, len(index))}
        weights: dict[layout.Arc, int] = {}
        for node, transition in enumerate(transitions, len(index)):
            weights |= {(index[place], node): weight for place, weight in transition.takes}
            weights |= {(node, index[place]): weight for place, weight in transition.gives}
        # Transitions come after places, so the larger end of an arc is its transition.
        pulls = {arc: 6 if self.nodes[max(arc)].name in of_runs else 1 for arc in weights}
        shapes = [layout.Shape(node.width, node.height, node.kind == "place") for node in self.nodes]
        if (laid_out := layout.by_graphviz(shapes, pulls)) is None:
            self.notes.append("Graphviz gave no layout in time, so the nodes are simply set in columns.")
        self._settle(laid_out or layout.in_columns(shapes, list(weights)), weights)

    def _settle(self, laid_out: layout.Layout, weights: dict[layout.Arc, int]) -> None:
        extremes = [point for curve in laid_out.curves.values() for point in curve]
        for node, (x, y) in zip(self.nodes, laid_out.centres, strict=True):
            node.x, node.y = x, y
            extremes += [(x + side * node.width / 2, y + side * node.height / 2) for side in (-1, 1)]
        xs, ys = zip(*extremes or [(0, 0)], strict=True)
        self.left, self.top = min(xs) - MARGIN, min(ys) - MARGIN
        self.width, self.height = max(xs) + MARGIN - self.left, max(ys) + MARGIN - self.top
        self.arrows = []
        for arc, curve in laid_out.curves.items():
            start, *rest = (f"{x:.1f},{y:.1f}" for x, y in curve)
            self.arrows.append(Arrow(arc, f"M{start}C{' '.join(rest)}", weights[arc], curve[len(curve) // 2]))

    def highlight(self, firing_sequence: Sequence[str]) -> Highlight:
        fired = {self._index[name] for name in firing_sequence if name in self._index}
        arrows = [arrow for arrow in self.arrows if max(arrow.ends) in fired]
        steps = [self._index.get(name) for name in firing_sequence if self._by_id[name].label is not None]
        numbers = defaultdict(list)
        for number, node in enumerate(steps, 1):
            numbers[node].append(number)
        passed = sorted(fired.union(*(arrow.ends for arrow in arrows)))
        return Highlight({node: ranges(numbers[node], most=3) for node in passed}, arrows, steps)


def ranges(numbers: Iterable[int], most: int = 8) -> str:
    """Spell rising numbers as "1, 3–7", and count them if they make more than `most` groups."""
    groups: list[list[int]] = []
    for number in numbers:
        if not groups or groups[-1][-1] != number - 1:
            groups.append([])
        groups[-1].append(number)
    spelt = ", ".join(f"{group[0]}–{group[-1]}" if group[1:] else str(group[0]) for group in groups[:most])
    return spelt + (f" … ×{sum(map(len, groups))}" if len(groups) > most else "")


def _that_fit(transitions: Iterable[Transition]) -> list[Transition]:
    kept: list[Transition] = []
    arcs = 0
    for transition in transitions:
        arcs += len(transition.takes) + len(transition.gives)
        if arcs > MOST_ARCS or len(kept) == MOST_TRANSITIONS:
            break
        kept.append(transition)
    return kept


def _place(net: Net, place: int) -> Node:
    tokens, final = net.initial[place], any(marking[place] for marking in net.finals)
    return Node("place", net.places[place], "", ["●" if tokens == 1 else str(tokens)] if tokens else [], 24, 24, final)


def _box(transition: Transition) -> Node:
    if transition.label is None:
        return Node("silent", transition.id, "", [], 10, 26)
    words = textwrap.wrap(printable(transition.label[:200]), 15, break_long_words=False)
    lines = [line[start : start + 22] for line in words for start in range(0, len(line), 22)]
    if len(lines) > 4:
        lines[3:] = [lines[3] + "…"]
    width = max(map(_width, lines), default=0)
    return Node("visible", transition.id, transition.label, lines, max(36, width + 14), LINE_HEIGHT * len(lines) + 20)


def _width(line: str) -> float:
    """An estimate for a sans-serif font of 13 pixels."""
    return sum(12 if char in "MWmw@%" else 9 if char.isupper() else 6.6 * cell_len(char) for char in line)
