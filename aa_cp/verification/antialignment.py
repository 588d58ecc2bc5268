"""The checks of an answer of `precision`, `anti-align` or `diff`."""

import math
from collections.abc import Container, Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

from aa_cp.answer import Subject
from aa_cp.antialignment import question_of
from aa_cp.antialignment.question import Question
from aa_cp.antialignment.result import Neighbour
from aa_cp.antialignment.witness import examine
from aa_cp.clock import Clock
from aa_cp.log import Log, Trace

_OF_A_RUN = ("run", "firing_sequence", "precision", "value", "distance", "edits", "closest_trace")


def check_shape(saved: Mapping[str, Any]) -> None:
    question = question_of(**saved["question"])
    if question.against_model != ("other_model" in saved["inputs"]):
        raise ValueError("its inputs are not those of its question")
    for each in (saved, *saved.get("top", [])):
        _check_shape(each, question)


def check(saved: Mapping[str, Any], subject: Subject) -> tuple[int, list[str]]:
    question, answers = question_of(**saved["question"]), [saved, *saved.get("top", [])]
    problems = list(_problems(saved, subject, question))
    for number, each in enumerate(answers[1:], 1):
        problems += [
            f"deviation {number}: {problem}"
            for problem in _problems(each, subject, question)
            if number > 1 or not problems
        ]
        if isinstance(subject.reference, Log) and each["run"] is not None:
            subject = replace(subject, reference=Log({tuple(each["run"]): 0, **subject.reference.variants}))
    return max(len(answers) - 1, int(saved["run"] is not None)), problems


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
    return ["value_bounds"] + ["precision_bounds"] * question.gives_precision


def _problems(answer: Mapping[str, Any], subject: Subject, question: Question) -> Iterator[str]:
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
    traces = question.traces(subject, Clock())
    try:
        witness = examine(firings, question, traces)
    except ValueError as error:
        yield str(error)
        return
    value = witness.value
    if loop := answer["loop"]:
        unlimited = (
            question.gives_precision
            and not question.against_model
            and question.epsilon == 0
            and question.longest is None
        )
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
    if question.gives_precision:
        low, high = answer["precision_bounds"]
        claims += [("precision", answer.get("precision"), 1 - true["value"])]
        claims += [("precision_bounds", end, 1 - true["value"]) for end in ([low, high] if tight else [high])]
    for key, claimed, number in claims:
        if not _agrees(claimed, number):
            yield f"{key} should be {float(number):.10g} for this run, not {claimed}"
