"""The library's verbs. Each argument is the command-line option of the same name."""

from typing import Unpack

from aa_cp.asking import ask
from aa_cp.files import PathLike
from aa_cp.question import Number, Question
from aa_cp.readers import LogSource, ModelSource, ReadOptions
from aa_cp.result import Result


class Options(ReadOptions, total=False):
    """The keyword arguments that all verbs share: how to read, how to search, and which files to write."""

    backend: str
    encoding: str
    presolve: bool
    time_limit: float
    workers: int
    seed: int
    report: PathLike | None
    export: PathLike | None
    dump_model: PathLike | None
    dump_length: int | None


def precision(
    model: ModelSource | None,
    log: LogSource,
    *,
    distance: str = "levenshtein",
    epsilon: Number = 0.05,
    min_length: int = 0,
    max_length: int | None = None,
    prefix: int | None = None,
    threshold: Number | None = None,
    **options: Unpack[Options],
) -> Result:
    """Find `1 − sup dist(run, log) / (1 + epsilon)^|run|` over the model's runs, and the run that shows it.

    Raises `InputError` for bad input, and `Interrupted`, which holds the best answer so far, on Ctrl-C.
    """
    lengths = {"min_length": min_length, "max_length": max_length, "prefix": prefix}
    question = Question.of("precision", distance=distance, epsilon=epsilon, threshold=threshold, **lengths)
    return ask(model, log, question, options)


def anti_align(
    model: ModelSource | None,
    log: LogSource,
    *,
    distance: str = "levenshtein",
    objective: str = "distance",
    min_length: int = 0,
    max_length: int | None = None,
    prefix: int | None = None,
    max_edits: int | None = None,
    at_least: Number | None = None,
    top: int = 1,
    **options: Unpack[Options],
) -> Result:
    """Find the model's run that is farthest from the log; with `at_least`, the shortest one that is so far."""
    limits = {"min_length": min_length, "max_length": max_length, "prefix": prefix, "max_edits": max_edits}
    question = Question.of("anti-align", distance=distance, objective=objective, at_least=at_least, **limits)
    return ask(model, log, question, options, top)


def diff(
    model: ModelSource,
    other: ModelSource,
    *,
    distance: str = "levenshtein",
    epsilon: Number = 0.05,
    min_length: int = 0,
    max_length: int | None = None,
    prefix: int | None = None,
    threshold: Number | None = None,
    **options: Unpack[Options],
) -> Result:
    """As `precision`, with the runs of `other` as the log. A proven 1 says that `other` allows all of `model`."""
    lengths = {"min_length": min_length, "max_length": max_length, "prefix": prefix}
    question = Question.of("diff", distance=distance, epsilon=epsilon, threshold=threshold, **lengths)
    return ask(model, other, question, options)
