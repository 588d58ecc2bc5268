"""The commands that search: `precision`, `anti-align` and `diff`."""

import inspect
import json
from fractions import Fraction
from typing import Annotated, Any

import typer
from rich.console import Console

from aa_cp.asking import ask
from aa_cp.cli.groups import group, option
from aa_cp.cli.progress import progress_line
from aa_cp.cli.reading import model_and_log, reads
from aa_cp.errors import InputError
from aa_cp.question import ENCODINGS, Question, exact
from aa_cp.readers import ReadOptions
from aa_cp.readers.options import check_options
from aa_cp.report.terminal import lines
from aa_cp.result import Interrupted, Result
from aa_cp.text import listing


def _panel(title: str, *rows: tuple[str, Any, Any, str | None, str]) -> list[inspect.Parameter]:
    """Each row has an option's name, type, default, placeholder and help."""
    return [
        option(name, kind, default, f"--{name.replace('_', '-')}", metavar=metavar, help=text, rich_help_panel=title)
        for name, kind, default, metavar, text in rows
    ]


_LIMITS = _panel(
    "The question",
    ("distance", str, "levenshtein", "NAME", "levenshtein or hamming."),
    ("min_length", int, 0, "N", "Only runs of at least N steps."),
    ("max_length", int | None, None, "N", "Only runs of at most N steps."),
    ("prefix", int | None, None, "N", "An easier question: compare only the first N steps."),
)
_DISCOUNT = _panel(
    "The question",
    ("epsilon", str, "0.05", "E", "The discount for each step of a run; 0 for none."),
    ("threshold", str | None, None, "M", "Stop at the length where the discount alone falls below M."),
)
_FARTHEST = _panel(
    "The question",
    ("objective", str, "distance", "NAME", "What to maximise: distance, which is normalised, or edits."),
    ("max_edits", int | None, None, "D", "An easier question: count no more than D edits to a trace."),
    ("at_least", str | None, None, "M", "Find the shortest run whose distance, or edits, reach M."),
    ("top", int, 1, "K", "Find K deviations, each the farthest from the log and those before it."),
)
_SEARCH = _panel(
    "The search",
    ("backend", str, "cpsat", "NAME", "cpsat, z3 or search."),
    ("encoding", str, "auto", "NAME", "The net as the solver gets it: auto, automaton or token-game."),
    ("no_presolve", bool, False, None, "Leave every proof to the solver."),
    ("time_limit", float, 60, "S", "Seconds, from when the files are read; 0 for no limit."),
    ("workers", int, 1, "N", "CP-SAT's threads."),
    ("seed", int, 0, "N", "The solver's random seed."),
)
_OUTPUT = _panel(
    "Output",
    ("json", bool, False, None, "Print one JSON object and nothing else."),
    ("report", str | None, None, "FILE.html", "Write a page that explains the answer."),
    ("export", str | None, None, "FILE.xes", "Write the deviations as traces."),
    ("dump_model", str | None, None, "FILE", "Write the model of one length: CP-SAT's, or SMT-LIB for FILE.smt2."),
    ("dump_length", int | None, None, "N", "The length for --dump-model, if not the answer's."),
)
_GATE = _panel(
    "Output", ("fail_under", str | None, None, "X", "Exit 1 if precision is below X; 3 if the bounds leave it open.")
)

Model = Annotated[str | None, typer.Argument(metavar="MODEL", help="A model in PNML, BPMN or PTML.")]
Log = Annotated[str | None, typer.Argument(metavar="LOG", help="A log in XES, MXML, CSV, Excel or Parquet.")]
Values = dict[str, Any]


@reads()
@group("options", _SEARCH + _OUTPUT + _GATE)
@group("asked", _LIMITS + _DISCOUNT)
def precision_command(
    model: Model = None, log: Log = None, *, asked: Values, options: Values, reading: ReadOptions
) -> None:
    """Find a model's precision against a log, and the run that shows it."""
    _answer("precision", *model_and_log(model, log, reading), asked, {**reading, **options})


@reads()
@group("options", _SEARCH + _OUTPUT)
@group("asked", _LIMITS + _FARTHEST)
def anti_align_command(
    model: Model = None, log: Log = None, *, asked: Values, options: Values, reading: ReadOptions
) -> None:
    """Find the run of a model that is farthest from a log."""
    _answer("anti-align", *model_and_log(model, log, reading), asked, {**reading, **options})


@reads(log=False)
@group("options", _SEARCH + _OUTPUT + _GATE)
@group("asked", _LIMITS + _DISCOUNT)
def diff_command(
    model: Annotated[str, typer.Argument(metavar="MODEL_A", help="The model whose runs are searched.")],
    other: Annotated[str, typer.Argument(metavar="MODEL_B", help="The model whose runs stand for the log.")],
    *,
    asked: Values,
    options: Values,
    reading: ReadOptions,
) -> None:
    """Find the run of one model that is farthest from every run of another, or prove that the other allows all."""
    _answer("diff", model, other, asked, {**reading, **options})


def _answer(command: str, model: str | None, reference: str, asked: Values, options: Values) -> None:
    top, as_json = asked.pop("top", 1), options.pop("json")
    question = Question.of(command, **asked)
    gate = exact(options.pop("fail_under"), "--fail-under") if "fail_under" in options else None
    if gate is not None and not 0 <= gate <= 1:
        raise InputError(f"--fail-under is a precision from 0 to 1, not {float(gate):g}")
    options["presolve"] = not options.pop("no_presolve")
    if options["encoding"] not in ENCODINGS:
        options["text_encoding"] = _text_encoding(options.pop("encoding"))
    try:
        with progress_line(question) as watch:
            result = ask(model, reference, question, options, top, watch)
    except Interrupted as interrupt:
        _show(interrupt.result, as_json)
        raise typer.Exit(130) from None
    except KeyboardInterrupt:
        typer.echo("aa-cp: interrupted before there was an answer", err=True)
        raise typer.Exit(130) from None
    _show(result, as_json)
    if gate is not None:
        _hold_to(gate, result)


def _text_encoding(name: str) -> str:
    """`--encoding` also takes the name of a text encoding, for the log."""
    try:
        check_options({"text_encoding": name})
    except InputError:
        raise InputError(
            f"--encoding must be {', '.join(ENCODINGS)} or a text encoding such as cp1252, not {listing([name])}"
        ) from None
    return name


def _show(result: Result, as_json: bool) -> None:
    if as_json:
        typer.echo(json.dumps(result.to_dict()))
        return
    console = Console(soft_wrap=True)
    for line in lines(result):
        console.print(line)


def _hold_to(gate: Fraction, result: Result) -> None:
    assert result.precision_bounds
    low, high = result.precision_bounds
    if high < gate:
        typer.echo(f"aa-cp: precision is proven to be below {float(gate):g}", err=True)
        raise typer.Exit(1)
    if low < gate:
        typer.echo(f"aa-cp: the bounds leave it open whether precision is below {float(gate):g}", err=True)
        raise typer.Exit(3)
