"""The checks of what an answer of `precision`, `anti-align` or `diff` says beside its runs."""

from collections.abc import Iterator, Mapping
from typing import Any

from aa_cp.answer import Subject
from aa_cp.antialignment.bounds import LONGEST_RUN
from aa_cp.antialignment.floor import Shortest, floor_of, shortest_run, suited_epsilon
from aa_cp.antialignment.question import Question
from aa_cp.antialignment.restriction import repeat_limits, restrict
from aa_cp.antialignment.search import AUTOMATON_WORK
from aa_cp.clock import Clock
from aa_cp.language import Language
from aa_cp.verification.numbers import mismatches

_FLOOR = ("precision_floor", "fewest_steps", "suggested_epsilon")
_FITNESS = ("fitness", "fitness_bounds", "fitting_cases")
CONTEXT_KEYS = (*_FLOOR, *_FITNESS)


def check_context(saved: Mapping[str, Any], subject: Subject, question: Question) -> tuple[list[str], list[str]]:
    """Return the problems, and the keys that could not be checked."""
    given = [key for key in CONTEXT_KEYS if saved.get(key) is not None]
    if given and (question.against_model or not question.gives_precision):
        return [f"an answer of {question.command} has no {', '.join(given)}"], []
    unchecked: list[str] = []
    problems = []
    if saved["status"] == "infeasible" and question.at_least is None and _shortest(subject, question).reached:
        problems.append("the status is infeasible, but the model has a run within the question")
    if set(given) & set(_FLOOR):
        problems += _wrong_floor(saved, subject, question, unchecked)
    return problems, unchecked


def _wrong_floor(saved: Mapping[str, Any], subject: Subject, question: Question, unchecked: list[str]) -> Iterator[str]:
    steps = saved.get("fewest_steps")
    if not isinstance(steps, int) or not 0 <= steps <= LONGEST_RUN:
        yield "fewest_steps, from which precision_floor follows, is not a number of steps"
        return
    floor = floor_of(steps, question.epsilon)
    yield from mismatches([("precision_floor", saved.get("precision_floor"), floor)])
    if (epsilon := suited_epsilon(steps, question, subject.log)) is not None:
        yield from mismatches([("suggested_epsilon", saved.get("suggested_epsilon"), epsilon)])
    elif saved.get("suggested_epsilon") is not None:
        yield "suggested_epsilon is given, but the floor leaves room"
    if steps > question.min_length and (true := _shortest(subject, question, steps)).steps < steps:
        if true.reached:
            yield f"fewest_steps is {steps}, but there is a run of {true.steps}"
        else:
            unchecked.append("fewest_steps, and so precision_floor")


def _shortest(subject: Subject, question: Question, enough: int = 0) -> Shortest:
    """Work harder only while neither a run nor a bound of `enough` steps is found."""
    limits = repeat_limits(question.max_repeats, subject.net, subject.reference)
    net = restrict(subject.net, question.through, question.avoid, limits, question.prefix).net
    language = Language(net, question.longest, question.prefix, Clock())
    found = shortest_run(language, question.min_length)
    if not found.reached and found.steps < enough:
        language.grow(AUTOMATON_WORK)
        if not language.has_automaton:
            language.bound_length()
        found = shortest_run(language, question.min_length)
    return found
