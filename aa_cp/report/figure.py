"""A model with marks on it: as a figure that can be explored in a page, or as an image for a notebook's cell."""

import base64
import re
from collections.abc import Iterator, Sequence

from markupsafe import Markup

from aa_cp.answer import Subject
from aa_cp.report.drawing.bpmn import diagram_drawings
from aa_cp.report.drawing.net import net_drawings
from aa_cp.report.drawing.shapes import Drawing
from aa_cp.report.marks import Marks, Overlay, steps_of
from aa_cp.report.markup import render

LAYOUT_SECONDS = 10.0
CELL_SECONDS = 3.0
CELL_WIDTH = 900
LEGIBLE = 0.7
"""A cell's image shrinks to fit, but not below this scale; then it scrolls."""


class ModelFigures:
    """The views of a model, laid out once for any number of figures."""

    def __init__(self, subject: Subject, fired: Sequence[str] = ()) -> None:
        """The transitions in `fired` are kept in line, and they alone are drawn if the net is too large."""
        self._net = subject.net
        self._drawings = list(_drawings(subject, fired, LAYOUT_SECONDS))

    def figure(self, marks: Marks) -> Markup:
        views = [Overlay(drawing, self._net, marks) for drawing in self._drawings]
        steps = [label for _, label in steps_of(self._net, marks.firing_sequence)]
        return Markup(render("figure.html", views=views, marks=marks, steps=steps))


def cell_image(subject: Subject, marks: Marks) -> Markup:
    """The fullest view, as an image: notebooks that are not trusted drop inline drawings and style sheets."""
    drawing = next(_drawings(subject, [*marks.firing_sequence, *marks.traffic], CELL_SECONDS))
    picture = render("image.svg", view=Overlay(drawing, subject.net, marks))
    # XML cannot hold these two, which `printable` lets through.
    encoded = base64.b64encode(re.sub("[\ufffe\uffff]", "\ufffd", picture).encode()).decode()
    width = drawing.box[2]
    shown = round(min(width, max(CELL_WIDTH, LEGIBLE * width)))
    return Markup(render("image.html", drawing=drawing, encoded=Markup(encoded), width=shown, marks=marks))


def _drawings(subject: Subject, fired: Sequence[str], seconds: float) -> Iterator[Drawing]:
    if subject.diagram:
        return diagram_drawings(subject.diagram, fired, seconds)
    return net_drawings(subject.net, fired, seconds)
