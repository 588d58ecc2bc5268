"""The order of events: if `a` is before `b`, and `b` before `c`, then `a` is before `c`."""

from typing import Any

from aa_cp.engines.learning.arrays import Problem, State, Tables
from aa_cp.engines.learning.kernel.trail import TRANSITIVITY, WORK, WORK_PER_SCAN, imply

# In `Reach.relation`.
UNORDERED = 0
BEFORE = 1
AFTER = -1
SAME_EVENT = 2


def before_code(problem: Problem, row: int, other: int) -> Any:
    """The code that says that one row's event comes before another's."""
    event = problem.tables.event
    return problem.order.before[event[row] * problem.order.events + event[other]]


def rows_of(tables: Tables, layer: int) -> slice:
    """Loops over such a slice are the ones that the compiler can do several rows at a time."""
    return slice(layer * tables.rows, (layer + 1) * tables.rows)


def relate(problem: Problem, state: State, pair: int, relation: int) -> None:
    first_row = problem.order.first_row
    rows = problem.tables.rows
    first, second = divmod(pair, problem.order.events)
    for row in range(first_row[first], first_row[first + 1]):
        for other in range(first_row[second], first_row[second + 1]):
            state.reach.relation[row * rows + other] = relation
            state.reach.relation[other * rows + row] = -relation


def apply_transitivity(problem: Problem, state: State, pair: int) -> None:
    """What is after the second event is after the first, and what is before the first is before the second."""
    order = problem.order
    events = order.events
    first, second = divmod(pair, events)
    of_first = state.reach.relation[rows_of(problem.tables, order.first_row[first])]
    of_second = state.reach.relation[rows_of(problem.tables, order.first_row[second])]
    # Such an event is one that is related less far forward to the first than to the second. Mostly there is none.
    any_follows = False
    for row in range(len(of_first)):
        any_follows |= (of_first[row] < of_second[row]) & (of_second[row] != SAME_EVENT)
    state.registers[WORK] += WORK_PER_SCAN + (events if any_follows else 0)
    for third in range(events if any_follows else 0):
        row = order.first_row[third]
        if of_first[row] >= of_second[row]:
            continue
        if of_second[row] == BEFORE:
            imply(state, order.before[first * events + third], TRANSITIVITY, pair * events + third)
        if of_first[row] == AFTER:
            imply(state, order.before[third * events + second], TRANSITIVITY, third * events * events + pair)
