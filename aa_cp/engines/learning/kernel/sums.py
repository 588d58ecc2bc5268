"""Sums of ladders. A sum is looked at again whenever one of its rungs has become true."""

from aa_cp.engines.learning.arrays import State, Sums, Trail
from aa_cp.engines.learning.kernel.trail import (
    ASSIGNED,
    DUE_SUMS,
    FALSE_CODE,
    SUM,
    WORK,
    WORK_PER_SCAN,
    WORK_PER_WATCH,
    holds,
    imply,
)


def make_sums_due(sums: Sums, state: State, code: int) -> None:
    trail = state.trail
    for use in range(sums.uses.first[code], sums.uses.first[code + 1]):
        number = sums.uses.items[use]
        if not trail.is_due[number]:
            trail.is_due[number] = 1
            trail.due_sums[state.registers[DUE_SUMS]] = number
            state.registers[DUE_SUMS] += 1


def true_rungs(sums: Sums, trail: Trail, term: int, before: int) -> int:
    """How many rungs of a term were true before this place on the trail."""
    count = 0
    while count < sums.rungs[term] and holds(trail, sums.lowest[term] + 2 * count, before):
        count += 1
    return count


def apply_sum(sums: Sums, state: State, number: int) -> None:
    """In each term, the first rung that would exceed the limit is false."""
    trail = state.trail
    trail.is_due[number] = 0
    now = state.registers[ASSIGNED]
    terms = range(sums.first_term[number], sums.first_term[number + 1])
    slack = sums.limit[number]
    for term in terms:
        slack -= sums.weight[term] * true_rungs(sums, trail, term, now)
    state.registers[WORK] += WORK_PER_SCAN + WORK_PER_WATCH * len(terms)
    if slack < 0:
        imply(state, FALSE_CODE, SUM, number)
        return
    for term in terms:
        if sums.weight[term] * sums.rungs[term] > slack:
            most = true_rungs(sums, trail, term, now) + slack // sums.weight[term]
            if most < sums.rungs[term]:
                imply(state, (sums.lowest[term] + 2 * most) ^ 1, SUM, number)
