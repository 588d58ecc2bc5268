"""A study from start to finish: check the options, read the inputs, run the grid, write the files."""

import os
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Unpack

from aa_cp.errors import InputError
from aa_cp.files import PathLike, check_targets, write_text
from aa_cp.readers import LogSource, ModelSource, read_inputs
from aa_cp.study import rows as data
from aa_cp.study.cells import Cell, Pair
from aa_cp.study.cluster import check_dask
from aa_cp.study.description import OUTPUTS, READING, Source, read_description
from aa_cp.study.findings import contradictions, mixed_versions, ranking
from aa_cp.study.grid import KEYS, Grid, StudyOptions
from aa_cp.study.journal import Journal
from aa_cp.study.plot import check_plot, draw_cactus
from aa_cp.study.rows import Row, solver_name
from aa_cp.study.running import run_tasks
from aa_cp.study.tables import to_csv, to_text
from aa_cp.text import listing, printable

Pairs = PathLike | Iterable[tuple[ModelSource | None, LogSource]]


class Study(data.Study):
    """The answer of `compare`. `str` gives the terminal's text, and `to_dict` the JSON."""

    def __str__(self) -> str:
        return to_text(self)


def compare(pairs: Pairs, **options: Unpack[StudyOptions]) -> Study:
    """Answer every combination of pair, question and settings, each in a process of its own.

    `pairs` is a list of `(model, log)`, or the path of a TOML file, whose keys the options override.
    Raises `InputError` for bad input. A job that fails is a row; see to it that `contradictions` is empty.
    """
    return conduct(pairs, options)


def conduct(pairs: Pairs, given: Mapping[str, Any], watch: Callable[[int, int], None] | None = None) -> Study:
    if unknown := sorted(set(given) - set(KEYS)):
        raise TypeError(f"unknown option {listing(unknown)}; compare takes {', '.join(KEYS)}")
    sources, options = read_description(pairs) if isinstance(pairs, str | os.PathLike) else (_sources(pairs), {})
    options |= {key: value for key, value in given.items() if value is not None}
    grid = Grid.of(options)
    if "scheduler" in options:
        check_dask()
    if "plot" in options:
        check_plot(options["plot"])
    check_targets(map(options.get, OUTPUTS), [pairs, *(file for source in sources for file in source[:2])])
    read, warnings = _read(sources, {key: options[key] for key in READING if key in options})
    cells, tasks = [], []
    for pair in read:
        fingerprints = pair.fingerprints()
        own = [Cell(pair, question, settings, grid.cold) for question in grid.questions for settings in grid.settings]
        cells += own
        tasks += [cell.task(grid.memory_limit, fingerprints) for cell in own]
    outcomes = run_tasks(tasks, Journal(options.get("study")), grid.jobs, options.get("scheduler"), grid.retry, watch)
    rows = tuple(map(Cell.row, cells, outcomes))
    study = Study(rows, tuple(contradictions(rows)), tuple(ranking(rows)), (*warnings, *mixed_versions(rows)))
    if "csv" in options:
        write_text(options["csv"], to_csv(study))
    if "plot" in options:
        draw_cactus(_proof_times(rows), options["plot"])
    return study


def _sources(pairs: Iterable[Any]) -> list[Source]:
    listed = list(pairs)
    if not listed or not all(isinstance(pair, tuple | list) and len(pair) == 2 for pair in listed):
        raise InputError("give a list of one or more pairs (model, log), or the path of a TOML file")
    return [Source(model, log, {}) for model, log in listed]


def _read(sources: Sequence[Source], overrides: Mapping[str, Any]) -> tuple[list[Pair], list[str]]:
    """Rows are grouped by the names of their inputs, so inputs that differ get names that differ."""
    pairs: dict[tuple[str, str], Pair] = {}
    warnings: list[str] = []
    namesakes: dict[str, list[object]] = defaultdict(list)

    def unique(given: object, default: str, content: object) -> str:
        name = os.fspath(given) if isinstance(given, str | os.PathLike) else default
        if content not in namesakes[name]:
            namesakes[name].append(content)
        number = namesakes[name].index(content) + 1
        return name if number == 1 else f"{name} #{number}"

    for model, log, reading in sources:
        inputs = read_inputs(model, log, **{**reading, **overrides})
        names = unique(model, inputs.model_name, inputs.net), unique(log, inputs.log_name, inputs.log)
        if names not in pairs:
            pairs[names] = Pair(*names, inputs.net, inputs.log)
            warnings += [printable(f"{names[0]} against {names[1]}: {warning}") for warning in inputs.warnings]
    return list(pairs.values()), warnings


def _proof_times(rows: Iterable[Row]) -> dict[str, list[float | None]]:
    times = defaultdict(list)
    for row in rows:
        times[solver_name(row.settings)].append(row.seconds if row.proven else None)
    return times
