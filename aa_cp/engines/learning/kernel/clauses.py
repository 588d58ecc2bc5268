"""Clauses, each watched at two literals that are not false, for as long as it has two."""

from aa_cp.engines.learning.arrays import State
from aa_cp.engines.learning.kernel.trail import (
    ASSIGNED,
    CLAUSE,
    CLAUSES,
    NONE,
    WATCHED,
    WORK,
    WORK_PER_LITERAL,
    WORK_PER_WATCH,
    imply,
)


def is_full(state: State) -> bool:
    """Whether a learnt clause might not fit. It has no more literals than the trail."""
    codes = state.clauses.codes
    count = state.registers[CLAUSES]
    return bool(count + 1 == len(codes.first) or codes.first[count] + state.registers[ASSIGNED] > len(codes.items))


def watch_new_clauses(state: State) -> None:
    """Watch the clauses that have been added, and apply those that are left with one literal or none.

    False literals are moved back. In a clause just learnt, those are in place already, with the latest first.
    """
    registers = state.registers
    clauses = state.clauses
    codes = clauses.codes.items
    value = state.trail.value
    for clause in range(registers[WATCHED], registers[CLAUSES]):
        start = clauses.codes.first[clause]
        end = clauses.codes.first[clause + 1]
        possible = 0
        for at in range(start, end):
            if value[codes[at]] >= 0:
                codes[start + possible], codes[at] = codes[at], codes[start + possible]
                possible += 1
        if possible <= 1:
            imply(state, codes[start], CLAUSE, clause)
        if end - start > 1:
            _watch(state, codes[start], 2 * clause)
            _watch(state, codes[start + 1], 2 * clause + 1)
        registers[WORK] += WORK_PER_LITERAL
    registers[WATCHED] = registers[CLAUSES]


def _watch(state: State, code: int, watch: int) -> None:
    clauses = state.clauses
    clauses.next_watch[watch] = clauses.first_watch[code]
    clauses.first_watch[code] = watch


def visit_watches(state: State, false_code: int) -> None:
    """Move each watch from a literal that has become false to one that is not, or else imply the other watched one."""
    clauses = state.clauses
    codes = clauses.codes.items
    value = state.trail.value
    watch = clauses.first_watch[false_code]
    clauses.first_watch[false_code] = NONE
    while watch != NONE:
        following = clauses.next_watch[watch]
        clause = watch >> 1
        start = clauses.codes.first[clause]
        here = start + (watch & 1)
        other = codes[start + (~watch & 1)]
        if value[other] <= 0:
            end = clauses.codes.first[clause + 1]
            at = start + 2
            while at < end and value[codes[at]] < 0:
                at += 1
            state.registers[WORK] += at - start
            if at < end:
                codes[here], codes[at] = codes[at], codes[here]
            else:
                imply(state, other, CLAUSE, clause)
        _watch(state, codes[here], watch)
        state.registers[WORK] += WORK_PER_WATCH
        watch = following
