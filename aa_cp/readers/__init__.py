"""Reading models and logs, from files or from Python objects."""

import os
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias, Unpack

from aa_cp.errors import InputError
from aa_cp.log import Log
from aa_cp.net import Net
from aa_cp.readers.formats import load_log, load_model
from aa_cp.readers.logs.matching import mismatch_notes, to_log
from aa_cp.readers.nets.discovery import discover
from aa_cp.readers.nets.draft import Draft
from aa_cp.readers.nets.pnml_writer import write_pnml
from aa_cp.readers.options import ReadOptions, check_options
from aa_cp.text import printable

__all__ = ["Inputs", "LogSource", "ModelInput", "ModelSource", "ReadOptions", "read_inputs", "read_model", "write_pnml"]

ModelSource: TypeAlias = str | os.PathLike[str] | Net | tuple[Any, ...] | Any
"""A path, a `Net`, or pm4py's `(net, im, fm)`, `BPMN` or `ProcessTree`, which are untyped."""

LogSource: TypeAlias = str | os.PathLike[str] | Log | Iterable[Iterable[str]] | Any
"""A path, a `Log`, lists of activity names, a pandas `DataFrame` or a pm4py `EventLog`."""


@dataclass(frozen=True)
class ModelInput:
    """A model that was read by itself."""

    net: Net
    warnings: tuple[str, ...]
    name: str
    format: str
    reading: Mapping[str, Any]
    """The options that an answer records, so that the model can be read again in the same way."""
    diagram: Any = None
    """The user's own drawing, if the model is BPMN."""


@dataclass(frozen=True)
class Inputs:
    """A model and a log whose activities have been matched."""

    net: Net
    log: Log
    warnings: tuple[str, ...]
    model_name: str
    log_name: str
    model_format: str
    log_format: str
    log_details: Mapping[str, str]
    """The choices made in reading the log: columns, encoding, order of dates and so on."""
    reading: Mapping[str, Any]
    """The options that an answer records, so that the inputs can be read again in the same way."""
    diagram: Any = None
    """The user's own drawing, if the model is BPMN."""


def read_model(model: ModelSource, **options: Unpack[ReadOptions]) -> ModelInput:
    """Read a model by itself, or raise `InputError`."""
    check_options(options)
    if options.get("discover") is not None:
        raise InputError("--discover needs a log to discover the model from")
    result = _finish(load_model(model, options.get("pool")), options)
    _save(result.net, options, model)
    return result


def read_inputs(model: ModelSource | None, log: LogSource, **options: Unpack[ReadOptions]) -> Inputs:
    """Read a model and a log and match their activities, or raise `InputError`. With `discover`, `model` is None."""
    check_options(options)
    miner = options.get("discover")
    if (model is None) == (miner is None):
        raise InputError("give either a model, or --discover inductive or split to discover one from the log")

    def activities(labels: Collection[str]) -> Collection[str]:
        return to_log(load_log(log, options, labels), labels, options).activities

    given = None if model is None else _finish(load_model(model, options.get("pool"), activities), options)
    labels = frozenset(given.net.labels if given else ())
    recording = load_log(log, options, labels)
    traces = to_log(recording, labels, options)
    if given is None:
        given = _finish(discover(traces, recording.name, miner or "", options.get("noise_threshold")), options)
    _save(given.net, options, model, log)
    notes = map(printable, [*recording.notes, *mismatch_notes(given.net.labels, traces)])
    details = {key: text for key, text in recording.details.items() if text}
    return Inputs(
        given.net,
        traces,
        (*given.warnings, *notes),
        given.name,
        recording.name,
        given.format,
        recording.format,
        details,
        given.reading,
        given.diagram,
    )


def _finish(draft: Draft, options: ReadOptions) -> ModelInput:
    net = draft.finish(options)
    return ModelInput(
        net,
        tuple(map(printable, draft.notes)),
        draft.name,
        draft.format,
        _recorded(options),
        getattr(draft, "diagram", None),
    )


def _recorded(options: ReadOptions) -> dict[str, Any]:
    return {key: value for key, value in options.items() if value is not None and key not in ("save_model", "case_ids")}


def _save(net: Net, options: ReadOptions, *inputs: object) -> None:
    if (path := options.get("save_model")) is None:
        return
    target = os.path.expanduser(path)
    files = [os.path.expanduser(given) for given in inputs if isinstance(given, str | os.PathLike)]
    if os.path.exists(target) and any(os.path.samefile(target, file) for file in files):
        raise InputError(f"--save-model {printable(path)} would overwrite an input; choose another name")
    write_pnml(net, path)
