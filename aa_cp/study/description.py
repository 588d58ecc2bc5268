"""A study described in a TOML file."""

import os
import tomllib
from collections.abc import Collection, Mapping, Sequence
from difflib import get_close_matches
from pathlib import Path
from typing import Any, NamedTuple

from aa_cp.errors import InputError
from aa_cp.files import PathLike
from aa_cp.readers import LogSource, ModelSource, ReadOptions
from aa_cp.readers.options import check_options
from aa_cp.study.grid import KEYS, Grid, several
from aa_cp.text import listing, printable

READING = tuple(key for key in KEYS if key in ReadOptions.__annotations__)
OUTPUTS = ("study", "csv", "plot")


class Source(NamedTuple):
    """A model and a log, not yet read."""

    model: ModelSource | None
    log: LogSource
    reading: Mapping[str, Any]


def read_description(path: PathLike) -> tuple[list[Source], dict[str, Any]]:
    """Return the pairs and the options, with paths taken from the file's folder."""
    name, file = printable(os.fspath(path)), Path(path).expanduser()
    try:
        options = tomllib.loads(file.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise InputError(f"{name}: cannot be read ({error.strerror}); give the TOML file of a study") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name}: not TOML ({printable(str(error))}); correct it, and save it as UTF-8") from None
    place = name
    try:
        # Where jobs are sent is for whoever runs the study to say, not for a file that may be someone else's.
        if "scheduler" in options:
            raise InputError("a file cannot name the scheduler; give it as --scheduler")
        _check_keys(options, [*(key for key in KEYS if key != "scheduler"), "pair"])
        tables = options.pop("pair", None)
        if not (tables and isinstance(tables, list) and all(isinstance(table, dict) for table in tables)):
            raise InputError("no pairs; add a table [[pair]] with the keys model and log")
        options |= {key: _located(options[key], key, file) for key in OUTPUTS if key in options}
        Grid.of(options)
        shared, sources = {key: options[key] for key in READING if key in options}, []
        _check_reading({"discover": "inductive", **shared})
        for number, table in enumerate(tables, 1):
            place = f"{name}, pair {number}"
            sources += _sources(table, shared, file)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    return sources, {key: value for key, value in options.items() if key not in shared}


def _sources(table: dict[str, Any], shared: Mapping[str, Any], file: Path) -> list[Source]:
    _check_keys(table, ["model", "log", *READING])
    reading = {**shared, **{key: table[key] for key in READING if key in table}}
    _check_reading(reading)
    models, logs = ([_located(path, key, file) for path in several(table.get(key, []))] for key in ("model", "log"))
    if not logs or bool(models) == ("discover" in reading):
        raise InputError("give the key log, and either model or discover")
    chosen: Sequence[str | None] = models
    return [Source(model, log, reading) for log in logs for model in chosen or [None]]


def _check_keys(table: Mapping[str, Any], known: Collection[str]) -> None:
    for key in table:
        if key not in known:
            close = get_close_matches(key, known, 1)
            remedy = f"did you mean '{close[0]}'?" if close else f"the keys here are {', '.join(known)}"
            if key in KEYS:
                remedy = "move it above the first [[pair]]"
            raise InputError(f"unknown key {listing([key])}; {remedy}")


def _check_reading(reading: Any) -> None:
    for key, value in reading.items():
        if key == "noise_threshold":
            if not isinstance(value, int | float):
                raise InputError(f"{key} must be a number, not {value!r}")
        elif key in ("silent", "final_marking"):
            if not all(isinstance(item, str) for item in several(value)):
                raise InputError(f"{key} must be a text in quotes or a list of them, not {value!r}")
            reading[key] = several(value)
        elif not isinstance(value, str):
            raise InputError(f"{key} must be a text in quotes, not {value!r}")
    check_options(reading)


def _located(path: object, key: str, file: Path) -> str:
    if not isinstance(path, str) or not path or "\0" in path:
        raise InputError(f"{key} must be a path in quotes, not {path!r}")
    return str(file.parent / os.path.expanduser(path))
