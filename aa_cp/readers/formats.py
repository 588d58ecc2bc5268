"""Which reader a model or a log needs. A file's content decides, never its name."""

import os
import re
from collections.abc import Callable, Collection

from aa_cp.errors import InputError
from aa_cp.net import Net
from aa_cp.readers.decoding import head_text
from aa_cp.readers.logs.delimited import read_delimited
from aa_cp.readers.logs.mxml import read_mxml
from aa_cp.readers.logs.objects import read_object
from aa_cp.readers.logs.parquet import read_parquet
from aa_cp.readers.logs.recording import Recording
from aa_cp.readers.logs.workbook import read_workbook
from aa_cp.readers.logs.xes import read_xes
from aa_cp.readers.names import is_a, quoted
from aa_cp.readers.nets.bpmn import read_bpmn
from aa_cp.readers.nets.bridge import read_pm4py_bpmn, read_pm4py_net, read_pm4py_tree
from aa_cp.readers.nets.draft import Draft
from aa_cp.readers.nets.pnml import read_pnml
from aa_cp.readers.nets.ptml import read_ptml
from aa_cp.readers.options import ReadOptions
from aa_cp.readers.source import MODEL_LIMIT, Source, located_error, open_source
from aa_cp.readers.xml import root_name

_MODEL_READERS = {
    "pnml": read_pnml,
    "net": read_pnml,
    "definitions": read_bpmn,
    "ptml": read_ptml,
    "processTree": read_ptml,
}
_LOG_READERS = {"log": read_xes, "WorkflowLog": read_mxml, "workbook": read_workbook, "parquet": read_parquet}
_MODEL_FORMATS = "a model in PNML, BPMN or PTML"
_LOG_FORMATS = "a log in XES, MXML, CSV, Excel or Parquet"
_SWAPPED = "the model comes first and the log second"
_TABLE_OPTIONS = ("case_column", "activity_column", "time_column", "tie_column", "date_order", "separator", "sheet")


Activities = Callable[[Collection[str]], Collection[str]]
"""Given the labels of all pools, returns the log's activities as they would be matched. It may have to read the log."""


def load_model(model: object, pool: str | None = None, activities: Activities | None = None) -> Draft:
    """`pool` and, failing that, the log's `activities` choose among the pools of a BPMN file."""
    if isinstance(model, Net):
        return Draft.of(model)
    if isinstance(model, str | os.PathLike):
        return _read_model_file(model, pool, activities)
    parts = tuple(model) if isinstance(model, tuple | list) else (model,)
    if 1 <= len(parts) <= 3 and is_a(parts[0], "pm4py", "PetriNet"):
        return read_pm4py_net(*parts)
    if is_a(model, "pm4py", "ProcessTree"):
        return read_pm4py_tree(model, Draft("the given process tree", "pm4py process tree"))
    if is_a(model, "pm4py", "BPMN"):
        note = (
            "pm4py drops loop markers, conditions and call activities from a BPMN file; if it had any, give the file."
        )
        return read_pm4py_bpmn(model, Draft("the given BPMN graph", "pm4py BPMN", notes=[note]))
    raise located_error(
        "the given model",
        f"a {type(model).__name__} is not a model; give a path, or pm4py's (net, initial marking, final marking), "
        f"BPMN or ProcessTree ({_SWAPPED})",
    )


def load_log(log: object, options: ReadOptions, labels: Collection[str]) -> Recording:
    """The model's labels help to recognise a code page."""
    if isinstance(log, str | os.PathLike):
        with open_source(log) as source:
            recording = _read_log_file(source, options, labels)
    else:
        recording = read_object(log, options)
    if "columns" not in recording.details:
        idle = [f"--{key.replace('_', '-')}" for key in _TABLE_OPTIONS if options.get(key) is not None]
        if idle:
            recording.notes.append(
                f"Options for tables have no effect on {recording.name}: {', '.join(idle)}; "
                "its events keep their order, and --classifier chooses what names them."
            )
    return recording


def _read_model_file(path: str | os.PathLike[str], pool: str | None, activities: Activities | None) -> Draft:
    # A log that was given as the model should be called that, not too large: the limit applies once it is known.
    with open_source(path) as source:
        kind = _kind(source)
        if kind in _MODEL_READERS:
            source.restrict(MODEL_LIMIT)
            if kind == "definitions":
                return read_bpmn(source)
            return _MODEL_READERS[kind](source)
        first_lines = head_text(source).splitlines()[:20]
        is_table = kind == "text" and sum(bool(re.search(r"\w.*[,;\t|].*\w", line)) for line in first_lines) > 1
        if kind in _LOG_READERS or is_table:
            raise source.error(
                f"this looks like an event log, not {_MODEL_FORMATS}; {_SWAPPED} "
                "(with a log alone, use --discover inductive)"
            )
        raise _unknown(source, kind, _MODEL_FORMATS)


def _read_log_file(source: Source, options: ReadOptions, labels: Collection[str]) -> Recording:
    kind = _kind(source)
    if kind in _LOG_READERS:
        return _LOG_READERS[kind](source, options)
    if kind == "text":
        return read_delimited(source, options, labels)
    if kind in _MODEL_READERS:
        raise source.error(f"this is a model, not an event log; {_SWAPPED}")
    raise _unknown(source, kind, _LOG_FORMATS)


def _kind(source: Source) -> str:
    """The name of the root element for XML; otherwise "workbook", "parquet", "JSON", "PDF" or "text"."""
    if source.head.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return "workbook"
    if source.head.startswith(b"PAR1"):
        return "parquet"
    if source.head.startswith(b"%PDF"):
        return "PDF"
    if source.head.startswith(b"\x1f\x8b"):
        raise source.error("the file is packed twice; unpack it once")
    text = head_text(source)[:2000].lstrip()
    if re.match(r"<!doctype\s+html|<(html|head|body|meta|div|script|table)\b", text, re.IGNORECASE):
        return "html"
    if re.match(r"""\{\s*["}]|\[\s*[\[{]""", text):
        return "JSON"
    return root_name(source) or "text"


def _unknown(source: Source, kind: str, wanted: str) -> InputError:
    if kind.lower() == "html":
        return source.error(
            f"this is an HTML page, not {wanted}; download the file itself (the raw file), not its page"
        )
    if kind == "text":
        return source.error(f"this is not {wanted}: it begins with {quoted(head_text(source).strip()[:30])}")
    found = kind if kind in ("JSON", "PDF") else f"XML with the root element {quoted(kind)}"
    return source.error(f"this is {found}, not {wanted}; export it in one of those")
