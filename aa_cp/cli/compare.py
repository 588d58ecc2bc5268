"""The command `aa-cp compare`."""

import inspect
import json
import logging
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Annotated, Any

import typer
from rich.console import Console

from aa_cp.arguments import choose
from aa_cp.cli.groups import group, option
from aa_cp.cli.reading import reads
from aa_cp.errors import InputError
from aa_cp.readers import ReadOptions
from aa_cp.study.comparison import Pairs, conduct
from aa_cp.text import counted, listing, printable

_MODEL_ENDINGS = (".pnml", ".apnml", ".bpmn", ".bpmn2", ".ptml", ".pnml.xml", ".bpmn.xml", ".bpmn20.xml")
_WHOLE = ("min_length", "max_length", "prefix", "max_edits", "workers", "seed")
_GRID, _JOBS, _OUTPUT = "The grid: repeat an option, or give it several values with commas", "The jobs", "Output"

# Each has a placeholder and help. No option has a default here, since that would override the TOML file.
_AXES = {
    "backend": ("NAMES", "cpsat, z3, search or an added one. By default those three, as far as installed."),
    "encoding": ("NAMES", "auto (the default), automaton or token-game."),
    "presolve": ("on,off", "Whether search may close lengths for a solver; on by default."),
    "distance": ("NAMES", "levenshtein (the default) or hamming."),
    "epsilon": ("E", "The discount for each step; 0.05 by default."),
    **dict.fromkeys(("min_length", "max_length", "prefix", "workers", "seed"), ("N", "As for precision.")),
    "threshold": ("M", "As for precision."),
    "objective": ("NAMES", "As for anti-align."),
    "max_edits": ("D", "As for anti-align."),
    "at_least": ("M", "As for anti-align."),
}
_SINGLE = {
    "question": (str, "NAME", "precision (the default) or anti-align.", _JOBS),
    "no_presolve": (bool, None, "The same as --presolve off.", _JOBS),
    "time_limit": (float, "S", "Seconds for each job; 60 by default, 0 for no limit.", _JOBS),
    "memory_limit": (float, "MB", "Resident memory for each job; 2048 by default, 0 for no limit.", _JOBS),
    "cold": (bool, None, "Count the loading of the solver and the compiled search in a job's time.", _JOBS),
    "jobs": (int, "N", "How many jobs run at once on this machine; 1 by default.", _JOBS),
    "scheduler": (str, "ADDRESS", "Run the jobs on this Dask cluster.", _JOBS),
    "study": (str, "FILE.jsonl", "Save each row here as it finishes, and resume from the rows already here.", _OUTPUT),
    "retry": (bool, None, "Run the saved jobs again that crashed or were ended at a cap.", _OUTPUT),
    "csv": (str, "FILE.csv", "Write the rows for a spreadsheet.", _OUTPUT),
    "plot": (str, "FILE.svg", "Draw a cactus plot, as SVG, PNG or PDF.", _OUTPUT),
    "json": (bool, None, "Print one JSON object and nothing else.", _OUTPUT),
}


def _option(name: str, kind: Any, metavar: str | None, text: str, panel: str) -> inspect.Parameter:
    flag = f"--{name.replace('_', '-')}"
    return option(name, kind | None, None, flag, metavar=metavar, help=text, rich_help_panel=panel)


@reads()
@group("options", [_option(name, *details) for name, details in _SINGLE.items()])
@group("axes", [_option(name, list[str], *details, _GRID) for name, details in _AXES.items()])
def compare_command(
    files: Annotated[
        list[str],
        typer.Argument(metavar="FILE", help="Models and then their log, any number of times; or one STUDY.toml."),
    ],
    *,
    axes: dict[str, list[str]],
    options: dict[str, Any],
    reading: ReadOptions,
) -> None:
    """Run a grid of models, logs, backends and settings. Exit 1 if two answers contradict each other."""
    if "save_model" in reading:
        raise InputError("--save-model is for one model at a time; use it with aa-cp inspect")
    if "scheduler" in options:
        # Dask would print tracebacks for a lost connection, which is reported in one line.
        logging.getLogger("distributed.client").disabled = True
    as_json = options.pop("json", False)
    if options.pop("no_presolve", False):
        axes["presolve"] = [*axes.get("presolve", []), "off"]
    for key, texts in axes.items():
        options[key] = [_value(key, part.strip()) for text in texts for part in text.split(",")]
    try:
        with _progress() as watch:
            study = conduct(_pairs(files, "discover" in reading), {**reading, **options}, watch)
    except KeyboardInterrupt:
        typer.echo("aa-cp: interrupted; a study with --study FILE resumes when it is run again", err=True)
        raise typer.Exit(130) from None
    typer.echo(json.dumps(study.to_dict()) if as_json else str(study))
    if study.contradictions:
        count = counted(len(study.contradictions), "contradiction")
        typer.echo(f"aa-cp: {count}, so a proof is wrong: {study.contradictions[0]}", err=True)
        raise typer.Exit(1)


def _value(key: str, text: str) -> object:
    if key == "presolve":
        choose("--presolve", text, ("on", "off"))
        return text == "on"
    return int(text) if key in _WHOLE and text.isdecimal() and len(text) < 20 else text


def _pairs(files: Sequence[str], discover: bool) -> Pairs:
    if descriptions := [file for file in files if file.lower().endswith(".toml")]:
        if len(files) > 1:
            raise InputError(f"{printable(descriptions[0])} names the models and logs itself; give no other file")
        return files[0]
    if discover:
        return [(None, log) for log in files]
    pairs: list[tuple[str, str]] = []
    models, paired = [files[0]], False
    for file in files[1:]:
        if file.lower().removesuffix(".gz").endswith(_MODEL_ENDINGS):
            models, paired = [file] if paired else [*models, file], False
        else:
            pairs, paired = [*pairs, *((model, file) for model in models)], True
    if not paired:
        raise InputError(f"no log follows {listing(models)}; give models and then their log, or one TOML file")
    return pairs


@contextmanager
def _progress() -> Iterator[Callable[[int, int], None] | None]:
    console = Console(stderr=True)
    if not console.is_terminal:
        yield None
        return
    with console.status("reading", spinner="line") as status:
        yield lambda done, total: status.update(f"{done:,} of {counted(total, 'job')} done")
