"""The best value at each length. The search for the answer does not need it, so it is worked out for reports."""

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from aa_cp.clock import Clock, Stopped
from aa_cp.language import Language
from aa_cp.question import Settings
from aa_cp.result import Result
from aa_cp.search.job import AUTOMATON_WORK, traces_of
from aa_cp.search.ledger import Ledger
from aa_cp.search.lengths import FIRST_EFFORT, GROWTH, Lengths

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
    loops: dict[int, Lengths] = {}
    with suppress(Stopped):
        traces = traces_of(result.subject, question, clock)
        language = Language(result.subject.net, question.longest, question.prefix, clock)
        language.grow(AUTOMATON_WORK // 2)
        last = last if language.longest is None else min(last, language.longest)
        start = max(question.min_length, min(own - MOST_LENGTHS // 2, last - MOST_LENGTHS + 1))
        for length in range(start, min(last + 1, start + MOST_LENGTHS)):
            ledger = Ledger(replace(question, min_length=length), language, traces)
            ledger.longest = length
            ledger.admit()
            if length == own and result.firing_sequence is not None:
                numbers = {transition.id: number for number, transition in enumerate(language.net.transitions)}
                ledger.offer(tuple(numbers[name] for name in result.firing_sequence))
            loops[length] = Lengths(ledger, Settings(backend="search"))
        for rounds in range(6):
            for length, loop in loops.items():
                loop.attempt("search", length, FIRST_EFFORT * GROWTH**rounds)
    return [_value_at(length, loop.ledger, result) for length, loop in loops.items()]


def _value_at(length: int, ledger: Ledger, result: Result) -> LengthValue:
    found, ceiling = ledger.best.value if ledger.best else None, ledger.ceiling
    if ledger.proven:
        return LengthValue(length, found, found)
    overall = result.value_bounds[1]
    if result.question.at_least is None and result.value is not None and length in result.stats.closed_by:
        overall = result.value
    return LengthValue(length, found, min(bound for bound in (ceiling, overall) if bound is not None))
