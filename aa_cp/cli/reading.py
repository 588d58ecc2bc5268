"""The options for reading models and logs, declared once for every command."""

import inspect
from collections.abc import Callable
from typing import Any, TypeVar

from aa_cp.cli.groups import Command, group, option
from aa_cp.errors import InputError
from aa_cp.readers.options import ReadOptions

# For each key of ReadOptions: its type on the command line, its placeholder and its help.
_MODEL_OPTIONS: dict[str, tuple[Any, str, str]] = {
    "silent": (list[str], "LABEL", "Make the transitions with this label or id silent. Repeatable."),
    "initial_marking": (str, "PLACES", "Places by id or name, such as 'p1,p2=3'."),
    "final_marking": (list[str], "PLACES", "The same; repeat it for several final markings."),
    "pool": (str, "NAME", "The pool of a BPMN file; by default the one that the log matches."),
}
_DISCOVERY_OPTIONS: dict[str, tuple[Any, str, str]] = {
    "discover": (str, "inductive|split", "Discover the model from the log, which is then the only file."),
    "noise_threshold": (float, "0..1", "How much rare behaviour the miner leaves out."),
    "save_model": (str, "FILE.pnml", "Save the net, as it was discovered or read."),
}
_LOG_OPTIONS: dict[str, tuple[Any, str, str]] = {
    "classifier": (str, "NAME|KEYS", "What names an activity: a classifier of the log, or keys such as 'a,b'."),
    "lifecycle": (str, "STAGES", "Keep only these events, such as 'complete'."),
    "case_column": (str, "NAME", "The column of case ids."),
    "activity_column": (str, "NAME", "The column of activities."),
    "time_column": (str, "NAME", "The column of times; 'none' keeps the order of the rows."),
    "tie_column": (str, "NAME", "The column that orders events of equal time."),
    "date_order": (str, "dmy|mdy|ymd", "How to read dates such as 01/02/24."),
    "separator": (str, "CHAR", "What separates the cells, such as ';' or 'tab'."),
    "sheet": (str, "NAME", "The sheet of a workbook."),
    "text_encoding": (str, "CODEC", "The log's text encoding, such as cp1252. --encoding CODEC does the same."),
}


def reads(*, log: bool = True, encoding_alias: bool = False) -> Callable[[Command], Command]:
    """Add the reading options to a command, which receives those given as its argument `reading: ReadOptions`.

    `log=False` adds the model's options only. `encoding_alias` is for commands with no `--encoding` of their own.
    """
    added = _parameters(_MODEL_OPTIONS | (_DISCOVERY_OPTIONS if log else {}), "Reading the model", encoding_alias)
    return group("reading", added + _parameters(_LOG_OPTIONS if log else {}, "Reading the log", encoding_alias))


def _parameters(options: dict[str, tuple[Any, str, str]], panel: str, encoding_alias: bool) -> list[inspect.Parameter]:
    parameters = []
    for key, (kind, metavar, text) in options.items():
        flags = [f"--{key.replace('_', '-')}", *(["--encoding"] if encoding_alias and key == "text_encoding" else [])]
        parameters.append(option(key, kind | None, None, *flags, metavar=metavar, help=text, rich_help_panel=panel))
    return parameters


File = TypeVar("File")


def model_and_log(first: File | None, second: File | None, reading: ReadOptions) -> tuple[File | None, File]:
    """Resolve the positionals `MODEL LOG`: with `--discover` the only file is the log, and the model is None."""
    if reading.get("discover") is not None:
        if first is None or second is not None:
            raise InputError("--discover takes the place of the model: give the log as the only file")
        return None, first
    if first is None or second is None:
        raise InputError("give a model and a log, in that order; with a log alone, add --discover inductive")
    return first, second
