"""Deviations as an XES log, so that those approved as valid behaviour can join the observed ones."""

from lxml import etree

from aa_cp.antialignment.result import Result
from aa_cp.errors import InputError
from aa_cp.text import listing


def to_xes(result: Result) -> str:
    """One trace for each run that is not in the log already."""
    log = etree.Element("log", {"xes.version": "1849-2016", "xmlns": "http://www.xes-standard.org/"})
    concept = {"name": "Concept", "prefix": "concept", "uri": "http://www.xes-standard.org/concept.xesext"}
    etree.SubElement(log, "extension", concept)
    for number, each in enumerate((each for each in result.top if each.distance), 1):
        trace = etree.SubElement(log, "trace")
        etree.SubElement(trace, "string", key="concept:name", value=f"anti-alignment {number}")
        etree.SubElement(trace, "float", key="distance", value=repr(float(each.distance or 0)))
        etree.SubElement(trace, "int", key="edits", value=str(each.edits))
        for label in each.run or ():
            try:
                etree.SubElement(etree.SubElement(trace, "event"), "string", key="concept:name", value=label)
            except ValueError:
                raise InputError(
                    f"--export: XML cannot hold the label {listing([label])}; use --json instead"
                ) from None
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + str(etree.tostring(log, encoding="unicode", pretty_print=True))
