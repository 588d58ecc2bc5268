"""The verbs `precision`, `anti_align` and `diff`."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Unpack

from aa_cp.antialignment import result as data
from aa_cp.antialignment.bounds import LONGEST_RUN
from aa_cp.antialignment.diff import Diff
from aa_cp.antialignment.farthest import AntiAlignment
from aa_cp.antialignment.precision import Precision
from aa_cp.antialignment.question import Question
from aa_cp.antialignment.search import Search
from aa_cp.antialignment.top import combine, search_top
from aa_cp.api.common import SearchOptions, parse_options, read_subject, read_two_models, with_views
from aa_cp.arguments import Number, whole
from aa_cp.backends import check_backend
from aa_cp.clock import Clock
from aa_cp.errors import InputError, Interrupted
from aa_cp.files import PathLike, check_targets, write_text
from aa_cp.readers import LogSource, ModelSource


class Result(data.Result):
    """The answer of `precision`, `anti_align` or `diff`. `str` gives the terminal's text, and `to_dict` the JSON."""

    def __str__(self) -> str:
        from aa_cp.report.terminal import plain_text

        return plain_text(self)

    def _repr_html_(self) -> str:
        from aa_cp.report.notebook import result_html

        return result_html(self)


class Options(SearchOptions, total=False):
    """The keyword arguments that these verbs share: how to read, how to search, and which files to write."""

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
    question = Precision.of(distance=distance, epsilon=epsilon, threshold=threshold, **lengths)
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
    question = AntiAlignment.of(distance=distance, objective=objective, at_least=at_least, **limits)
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
    question = Diff.of(distance=distance, epsilon=epsilon, threshold=threshold, **lengths)
    return ask(model, other, question, options)


@dataclass(frozen=True)
class Outputs:
    """The files to write beside the answer."""

    report: PathLike | None = None
    export: PathLike | None = None
    dump_model: PathLike | None = None
    dump_length: int | None = None

    @property
    def smt(self) -> bool:
        return self.dump_model is not None and os.fspath(self.dump_model).lower().endswith((".smt2", ".smt"))

    def check(self, question: Question, *inputs: object) -> None:
        check_targets([self.report, self.export, self.dump_model], inputs)
        if self.smt:
            check_backend("z3")
        if self.dump_length is not None:
            longest = LONGEST_RUN if question.longest is None else min(question.longest, LONGEST_RUN)
            if self.dump_model is None:
                raise InputError("--dump-length chooses the length for --dump-model FILE, which is missing")
            if not question.min_length <= whole(self.dump_length, "--dump-length") <= longest:
                raise InputError(f"--dump-length must lie between {question.min_length} and {longest}")


def ask(
    model: ModelSource | None, reference: LogSource, question: Question, options: Mapping[str, Any], top: int = 1
) -> Result:
    """Raise `InputError` for bad input, and `Interrupted` on Ctrl-C once the inputs are read."""
    settings, outputs, reading = parse_options(options, Outputs)
    outputs.check(question, model, reference, reading.get("save_model"))
    if whole(top, "--top") < 1:
        raise InputError("--top must be 1 or more")
    subject = (read_two_models if question.against_model else read_subject)(model, reference, reading)
    clock = Clock(settings.time_limit)
    with clock.catching_interrupts():
        searches = search_top(subject, question, settings, clock, top)
        clock.release()
        found = combine(searches, top)
        result = with_views(Result, found, further=tuple(with_views(Result, each) for each in found.further))
        if not clock.interrupted:
            _write(outputs, result, searches[0])
    if clock.interrupted:
        raise Interrupted(result)
    return result


def _write(outputs: Outputs, result: Result, search: Search) -> None:
    if outputs.dump_model is not None:
        from aa_cp.antialignment.dump import dump_model

        write_text(outputs.dump_model, dump_model(search.scheduler, outputs.dump_length, outputs.smt))
    if outputs.export is not None:
        from aa_cp.report.export import to_xes

        write_text(outputs.export, to_xes(result))
    if outputs.report is not None:
        from aa_cp.report.page import to_html

        write_text(outputs.report, to_html(result))
