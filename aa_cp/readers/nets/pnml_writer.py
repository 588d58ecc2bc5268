"""Writing a net as PNML, in the dialect of ProM and pm4py."""

import os
from itertools import count
from pathlib import Path

from lxml import etree

from aa_cp.net import Net
from aa_cp.readers.nets.pnml import INVISIBLE, OWN_TOOL
from aa_cp.readers.source import located_error
from aa_cp.readers.xml import Element


def write_pnml(net: Net, path: str | os.PathLike[str]) -> None:
    """Save a net with its ids, silent transitions, weights and markings."""
    try:
        document = etree.tostring(_document(net), encoding="UTF-8", xml_declaration=True, pretty_print=True)
    except ValueError:
        raise located_error(
            os.fspath(path), "a label holds a control character, which XML forbids; rename it"
        ) from None
    try:
        Path(path).expanduser().write_bytes(document)
    except OSError as error:
        raise located_error(os.fspath(path), f"the net cannot be saved there ({error.strerror})") from None


def _add_label(parent: Element, name: str, value: object, **attributes: str) -> None:
    etree.SubElement(etree.SubElement(parent, name, attributes), "text").text = str(value)


def _document(net: Net) -> Element:
    # PNML has one space of ids. Transitions keep theirs, because answers name them.
    transition_ids = {transition.id for transition in net.transitions}
    taken = transition_ids.union(net.places)
    fresh = (name for number in count(1) if (name := f"n{number}") not in taken)
    places = [next(fresh) if place in transition_ids else place for place in net.places]

    root = etree.Element("pnml")
    body = etree.SubElement(root, "net", id=next(fresh), type="http://www.pnml.org/version-2009/grammar/pnmlcoremodel")
    etree.SubElement(body, "toolspecific", tool=OWN_TOOL, version="1")
    page = etree.SubElement(body, "page", id=next(fresh))
    for place, name, tokens in zip(places, net.places, net.initial, strict=True):
        node = etree.SubElement(page, "place", id=place)
        _add_label(node, "name", name)
        if tokens:
            _add_label(node, "initialMarking", tokens)
    for transition in net.transitions:
        node = etree.SubElement(page, "transition", id=transition.id)
        _add_label(node, "name", transition.id if transition.label is None else transition.label)
        if transition.label is None:
            etree.SubElement(node, "toolspecific", tool="ProM", version="6.4", activity=INVISIBLE)
    for transition in net.transitions:
        arcs = [(places[place], transition.id, weight) for place, weight in transition.takes]
        arcs += [(transition.id, places[place], weight) for place, weight in transition.gives]
        for start, end, weight in arcs:
            node = etree.SubElement(page, "arc", id=next(fresh), source=start, target=end)
            if weight != 1:
                _add_label(node, "inscription", weight)
    finals = etree.SubElement(body, "finalmarkings")
    for final in net.finals:
        marking = etree.SubElement(finals, "marking")
        for place, tokens in zip(places, final, strict=True):
            if tokens:
                _add_label(marking, "place", tokens, idref=place)
    return root
