"""Checking a saved answer without a solver: its run, and the values claimed for that run. Not its optimality."""

import json
import math
import os
from collections.abc import Container, Iterator, Mapping
from dataclasses import asdict, dataclass, replace
from fractions import Fraction
from pathlib import Path
from typing import Any, Unpack

from aa_cp.asking import read_subject
from aa_cp.clock import Clock
from aa_cp.errors import InputError
from aa_cp.files import PathLike
from aa_cp.log import Log, Trace
from aa_cp.question import Question
from aa_cp.readers import LogSource, ModelSource, ReadOptions
from aa_cp.readers.options import check_options
from aa_cp.result import FORMAT_VERSION, Neighbour, Result, Subject
from aa_cp.text import printable

SCOPE = "This checks the run and its value. It does not check that no run is better, nor the bounds' proven end."
_OF_A_RUN = ("run", "firing_sequence", "precision", "value", "distance", "edits", "closest_trace")


@dataclass(frozen=True)
class Verification:
    runs: int
    """How many runs the answer has. With none there is nothing to replay."""
    problems: tuple[str, ...]
    warnings: tuple[str, ...]

    @property
    def holds(self) -> bool:
        return not self.problems

    def __bool__(self) -> bool:
        return self.holds

    def to_dict(self) -> dict[str, Any]:
        return {"format_version": FORMAT_VERSION, "holds": self.holds, **asdict(self), "scope": SCOPE}

    def _repr_html_(self) -> str:
        from aa_cp.report.markup import render

        return render("verification.html", checked=self, scope=SCOPE)


def verify(
    answer: Result | Mapping[str, Any] | PathLike,
    model: ModelSource | None,
    log: LogSource,
    **options: Unpack[ReadOptions],
) -> Verification:
    """Replay an answer's runs and score them again. The inputs are read as the answer records, unless told otherwise.

    For an answer of `diff`, `log` is the second model.
    """
    name = printable(os.fspath(answer)) if isinstance(answer, str | os.PathLike) else "the answer"
    saved = _load(answer, name)
    try:
        question = Question.of(**saved["question"])
        recorded: Any = {key: value for key, value in saved["inputs"]["reading"].items() if key != "save_model"}
        check_options(recorded)
        answers = [saved, *saved.get("top", [])]
        for each in answers:
            _check_shape(each, question)
        fingerprints = {key: facts["fingerprint"] for key, facts in saved["inputs"].items() if key != "reading"}
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        what = f"it lacks the key {error}" if isinstance(error, KeyError) else printable(str(error))
        raise InputError(f"{name}: not a whole answer ({what}); save it again with --json") from None
    if model is not None and "discover" in recorded:
        recorded = {key: value for key, value in recorded.items() if key not in ("discover", "noise_threshold")}
    subject, _ = read_subject(question.command, model, log, recorded | options)
    warnings = [
        f"The {key.replace('_', ' ')} is not the one that the answer was computed on: its fingerprint differs."
        for key, facts in subject.to_dict().items()
        if key != "reading" and facts["fingerprint"] != fingerprints.get(key)
    ]
    problems = list(_problems(saved, subject, question))
    for number, each in enumerate(answers[1:], 1):
        problems += [
            f"deviation {number}: {problem}"
            for problem in _problems(each, subject, question)
            if number > 1 or not problems
        ]
        if isinstance(subject.reference, Log) and each["run"] is not None:
            subject = replace(subject, reference=Log({tuple(each["run"]): 0, **subject.reference.variants}))
    runs = max(len(answers) - 1, saved["run"] is not None)
    return Verification(int(runs), tuple(map(printable, problems)), tuple(warnings))


def _load(answer: Result | Mapping[str, Any] | PathLike, name: str) -> Mapping[str, Any]:
    saved: Any = answer.to_dict() if isinstance(answer, Result) else answer
    if isinstance(answer, str | os.PathLike):
        try:
            saved = json.loads(Path(answer).expanduser().read_bytes())
        except OSError as error:
            raise InputError(f"{name}: cannot be read ({error.strerror}); give the file that --json printed") from None
        except (ValueError, RecursionError) as error:
            raise InputError(f"{name}: not JSON ({error}); the first file is the answer that --json printed") from None
    if not isinstance(saved, Mapping) or not isinstance(saved.get("format_version"), int):
        raise InputError(f"{name}: not an answer of aa-cp, as it has no format_version; save one with --json")
    if saved["format_version"] > FORMAT_VERSION:
        raise InputError(f"{name}: saved in format {saved['format_version']} by a later aa-cp; upgrade to read it")
    return saved


def _check_shape(answer: Mapping[str, Any], question: Question) -> None:
    for key in ("run", "firing_sequence", "closest_trace"):
        if not (answer[key] is None or _is_texts(answer[key])):
            raise ValueError(f"{key} is not a list of texts")
    if not all(_is_texts(neighbour["trace"]) for neighbour in answer["nearest"]):
        raise ValueError("a trace in nearest is not a list of texts")
    if answer["status"] not in ("optimal", "feasible", "unknown", "infeasible"):
        raise ValueError("its status is not one of the four")
    if (loop := answer["loop"]) is not None and not all(isinstance(cut, int) for cut in loop["first"] + loop["second"]):
        raise ValueError("loop does not hold positions")
    if any(len(answer[key]) != 2 for key in _bounds_keys(question)):
        raise ValueError("bounds have two ends")


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and -1e300 < value < 1e300


def _agrees(claimed: Any, number: Fraction | int) -> bool:
    return _is_number(claimed) and math.isclose(claimed, number, rel_tol=1e-9, abs_tol=1e-12)


def _is_texts(value: object) -> bool:
    return isinstance(value, list) and all(isinstance(item, str) for item in value)


def _bounds_keys(question: Question) -> list[str]:
    return ["value_bounds"] + ["precision_bounds"] * (question.command != "anti-align")


def _problems(answer: Mapping[str, Any], subject: Subject, question: Question) -> Iterator[str]:
    from aa_cp.search.job import traces_of
    from aa_cp.search.witness import examine

    firings, status = answer["firing_sequence"], answer["status"]
    for key in _bounds_keys(question):
        low, high = answer[key]
        if not _is_number(low) or not (high is None or (_is_number(high) and low <= high)):
            yield f"{key} is not an interval"
    if status in ("unknown", "infeasible"):
        if kept := [key for key in _OF_A_RUN if answer.get(key) is not None]:
            yield f"the status is {status}, but the answer has a value for {', '.join(kept)}"
        return
    if firings is None:
        yield f"the status is {status}, but the answer has no firing sequence"
        return
    traces = traces_of(subject, question, Clock())
    try:
        witness = examine(firings, traces)
    except ValueError as error:
        yield str(error)
        return
    value = witness.value
    if loop := answer["loop"]:
        unlimited = question.command == "precision" and question.epsilon == 0 and question.longest is None
        if not (unlimited and subject.net.repeats(firings, loop["first"], loop["second"])):
            yield "the loop does not show that runs get ever farther from the log"
        value = Fraction(1)
    if list(witness.run) != answer["run"]:
        yield "the run is not the visible part of the firing sequence"
    if question.at_least is not None and value < question.at_least:
        yield f"the run's value, {float(value):.10g}, is below --at-least"
    if answer.get("exact_distance") != str(witness.distance):
        yield f"exact_distance is {witness.distance}, not {answer.get('exact_distance')}"
    yield from _wrong_numbers(answer, question, {"distance": witness.distance, "edits": witness.edits, "value": value})
    yield from _wrong_traces(answer, question, witness.run, witness.nearest, traces)


def _wrong_traces(
    answer: Mapping[str, Any], question: Question, run: Trace, true: tuple[Neighbour, ...], traces: Container[Trace]
) -> Iterator[str]:
    metric, closest = question.metric, answer["closest_trace"]
    measure = metric.edits if question.objective == "edits" else metric.between
    if (true or closest is not None) and (
        closest is None or tuple(closest) not in traces or measure(run, closest) != measure(run, true[0].trace)
    ):
        yield "closest_trace is not a nearest trace"
    for number, neighbour in enumerate(answer["nearest"], 1):
        trace = tuple(neighbour["trace"])
        if trace not in traces:
            yield f"trace {number} of nearest is not one that the run is measured against"
        for key, right in (("distance", metric.between(run, trace)), ("edits", metric.edits(run, trace))):
            if not _agrees(neighbour.get(key), right):
                yield f"trace {number} of nearest should have {key} {float(right):.10g}"


def _wrong_numbers(answer: Mapping[str, Any], question: Question, true: Mapping[str, Fraction | int]) -> Iterator[str]:
    claims = [(key, answer.get(key), number) for key, number in true.items()]
    tight = answer["status"] == "optimal" and question.at_least is None
    low, high = answer["value_bounds"]
    claims += [("value_bounds", end, true["value"]) for end in ([low, high] if tight else [low])]
    if question.command != "anti-align":
        low, high = answer["precision_bounds"]
        claims += [("precision", answer.get("precision"), 1 - true["value"])]
        claims += [("precision_bounds", end, 1 - true["value"]) for end in ([low, high] if tight else [high])]
    for key, claimed, number in claims:
        if not _agrees(claimed, number):
            yield f"{key} should be {float(number):.10g} for this run, not {claimed}"
