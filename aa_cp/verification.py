"""Checking a saved answer without a solver: its run, and the values claimed for that run. Not its optimality."""

import json
import math
import os
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, replace
from fractions import Fraction
from pathlib import Path
from typing import Any, Unpack

from aa_cp.asking import read_subject
from aa_cp.clock import Clock
from aa_cp.errors import InputError
from aa_cp.files import PathLike
from aa_cp.log import Log
from aa_cp.question import Question
from aa_cp.readers import LogSource, ModelSource, ReadOptions
from aa_cp.readers.options import check_options
from aa_cp.result import FORMAT_VERSION, Result, Subject
from aa_cp.text import printable

SCOPE = "This checks the run and its value. It does not check that no run is better, nor the bounds' proven end."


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
            _check_shape(each)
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


def _check_shape(answer: Mapping[str, Any]) -> None:
    for key in ("run", "firing_sequence", "closest_trace"):
        if not (
            answer[key] is None or (isinstance(answer[key], list) and all(isinstance(x, str) for x in answer[key]))
        ):
            raise ValueError(f"{key} is not a list of texts")
    if answer["status"] not in ("optimal", "feasible", "unknown", "infeasible"):
        raise ValueError("its status is not one of the four")
    if (loop := answer["loop"]) is not None and not all(isinstance(cut, int) for cut in loop["first"] + loop["second"]):
        raise ValueError("loop does not hold positions")
    if any(len(answer[key]) != 2 for key in ("value_bounds", "precision_bounds") if key in answer):
        raise ValueError("bounds have two ends")


def _problems(answer: Mapping[str, Any], subject: Subject, question: Question) -> Iterator[str]:
    from aa_cp.search.job import traces_of
    from aa_cp.search.witness import examine

    firings, status = answer["firing_sequence"], answer["status"]
    if (firings is None or answer["run"] is None) != (status in ("unknown", "infeasible")):
        yield f"the status is {status}, but the answer has {'a' if status in ('unknown', 'infeasible') else 'no'} run"
    if firings is None:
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
    closest, measure = (
        answer["closest_trace"],
        question.metric.edits if question.objective == "edits" else question.metric.between,
    )
    if witness.nearest and (
        closest is None
        or (isinstance(subject.reference, Log) and tuple(closest) not in traces.variants)
        or measure(witness.run, closest) != measure(witness.run, witness.nearest[0].trace)
    ):
        yield "closest_trace is not a nearest trace"


def _wrong_numbers(answer: Mapping[str, Any], question: Question, true: Mapping[str, Fraction | int]) -> Iterator[str]:
    claims = [(key, answer.get(key), number) for key, number in true.items()]
    tight = answer["status"] == "optimal" and question.at_least is None
    low, high = answer.get("value_bounds", (None, None))
    claims += [("value_bounds", end, true["value"]) for end in ([low, high] if tight else [low])]
    if question.command != "anti-align" and "precision_bounds" in answer:
        low, high = answer["precision_bounds"]
        claims += [("precision", answer.get("precision"), 1 - true["value"])]
        claims += [("precision_bounds", end, 1 - true["value"]) for end in ([low, high] if tight else [high])]
    for key, claimed, number in claims:
        if not isinstance(claimed, int | float) or not math.isclose(claimed, number, rel_tol=1e-9, abs_tol=1e-12):
            yield f"{key} should be {float(number):.10g} for this run, not {claimed}"
