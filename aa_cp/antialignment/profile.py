"""The best value at each length. The search for the answer does not need it, so it is worked out for reports."""

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from aa_cp.antialignment.bounds import Bounds, Scope
from aa_cp.antialignment.result import Result
from aa_cp.antialignment.scheduler import GROWTH, Scheduler
from aa_cp.antialignment.search import AUTOMATON_WORK
from aa_cp.clock import Clock, Stopped
from aa_cp.engines.branching import BranchAndBound
from aa_cp.engines.protocol import Instance
from aa_cp.settings import Settings

MOST_LENGTHS = 200


class LengthValue(NamedTuple):
    length: int
    found: Fraction | None
    """The value of the best run found at this length."""
    ceiling: Fraction | None
    """Equal to `found` when that is proven; so None when it is proven that no run has this length."""


def profile(result: Result, seconds: float = 3) -> list[LengthValue]:
    """Cover the lengths that the answer took up, and a few more."""
    question, clock = replace(result.question, at_least=None, threshold=None), Clock(seconds)
    own = -1 if result.run is None else len(result.run)
    last = max(own + 3, question.min_length + 8, *result.stats.closed_by, *result.stats.open_lengths)
    loops: dict[int, Scheduler] = {}
    with suppress(Stopped):
        traces = question.traces(result.subject, clock)
        language = question.language(result.subject, clock)
        language.grow(AUTOMATON_WORK // 2)
        last = last if language.longest is None else min(last, language.longest)
        start = max(question.min_length, min(own - MOST_LENGTHS // 2, last - MOST_LENGTHS + 1))
        for length in range(start, min(last + 1, start + MOST_LENGTHS)):
            bounds = Bounds(Scope(min_length=length), language, traces)
            bounds.longest = length
            bounds.admit()
            if length == own and result.firing_sequence is not None:
                numbers = {transition.id: number for number, transition in enumerate(language.net.transitions)}
                bounds.offer(tuple(numbers[name] for name in result.firing_sequence))
            loops[length] = Scheduler(bounds, [BranchAndBound(Instance(language, traces, Settings(backend="search")))])
        for rounds in range(6):
            for length, loop in loops.items():
                loop.attempt(loop.engines[0], [length], BranchAndBound.first_effort * GROWTH**rounds)
    return [_value_at(length, loop.bounds, result) for length, loop in loops.items()]


def _value_at(length: int, bounds: Bounds, result: Result) -> LengthValue:
    found, ceiling = bounds.best.value if bounds.best else None, bounds.ceiling
    if bounds.proven:
        return LengthValue(length, found, found)
    overall = result.value_bounds[1]
    if result.question.at_least is None and result.value is not None and length in result.stats.closed_by:
        overall = result.value
    return LengthValue(length, found, min(bound for bound in (ceiling, overall) if bound is not None))
