"""Learns a clause from a conflict, by resolution up to the first unique implication point."""

from aa_cp.engines.learning.arrays import Problem, State
from aa_cp.engines.learning.kernel.reasons import mark, mark_reason
from aa_cp.engines.learning.kernel.trail import ASSIGNED, CLASH, CLASH_CAUSE, CLASH_RULE, CLAUSES, CONFLICTS, NONE, WORK

DECAY = 0.95
"""Each conflict counts so much less than the next."""
LARGEST_BUMP = 1e100


def learn(problem: Problem, state: State) -> int:
    """Add a clause that the conflict shows, and return the level at which it implies a literal; `NONE` if it is empty.

    The latest marked literal is replaced by its reason, until it is the only one of its level.
    """
    registers = state.registers
    trail = state.trail
    analysis = state.analysis
    code = registers[CLASH]
    rule = registers[CLASH_RULE]
    cause = registers[CLASH_CAUSE]
    registers[CLASH] = 0
    registers[CONFLICTS] += 1
    mark(state, code)
    place = registers[ASSIGNED]
    while True:
        mark_reason(problem, state, code, rule, cause, place)
        if place < registers[ASSIGNED]:
            _unmark(state, code)
        place = _marked_before(state, place)
        if place == NONE:
            return NONE
        code = trail.codes[place]
        if analysis.marks[trail.level[code >> 1]] == 1:
            break
        rule = trail.rule[code >> 1]
        cause = trail.cause[code >> 1]
    _age_activities(state)
    return _store_marked(state, place)


def _unmark(state: State, code: int) -> None:
    state.analysis.marked[code >> 1] = 0
    state.analysis.marks[state.trail.level[code >> 1]] -= 1


def _marked_before(state: State, end: int) -> int:
    """The last place before this one that has a marked literal, or `NONE`."""
    place = end - 1
    while place != NONE and not state.analysis.marked[state.trail.codes[place] >> 1]:
        place -= 1
    state.registers[WORK] += end - place
    return place


def _store_marked(state: State, last: int) -> int:
    """Add the clause that not all marked literals are true, the latest first. Return the level of the second."""
    codes = state.clauses.codes
    count = state.registers[CLAUSES]
    start = end = codes.first[count]
    place = last
    while place != NONE:
        codes.items[end] = state.trail.codes[place] ^ 1
        _unmark(state, codes.items[end])
        end += 1
        place = _marked_before(state, place)
    codes.first[count + 1] = end
    state.registers[CLAUSES] = count + 1
    return int(state.trail.level[codes.items[start + 1] >> 1]) if end > start + 1 else 0


def _age_activities(state: State) -> None:
    analysis = state.analysis
    analysis.bump[0] /= DECAY
    if analysis.bump[0] > LARGEST_BUMP:
        analysis.bump[0] /= LARGEST_BUMP
        for variable in range(len(analysis.activity)):
            analysis.activity[variable] /= LARGEST_BUMP
