"""Makes the state in which a search begins. `arrays.py` says what each array holds."""

import numpy as np
from numpy.typing import NDArray

from aa_cp.encoding.runs import TooLarge
from aa_cp.engines.learning.arrays import Analysis, Clauses, Lists, Problem, Reach, State, Tables, Trail
from aa_cp.engines.learning.kernel.chains import BACK, BUNDLE, FRONT, SIDES
from aa_cp.engines.learning.kernel.order import AFTER, BEFORE, SAME_EVENT, UNORDERED
from aa_cp.engines.learning.kernel.trail import DUE_SUMS, FALSE_CODE, NONE, REGISTERS
from aa_cp.engines.learning.problem import ABSENT, bundled, positions_by_row

MOST_CHANGES = 50_000_000
"""Room for so many takes 600 MB of addresses, of which a search touches very few."""


def first_state(problem: Problem, activity: NDArray[np.float64], negated: NDArray[np.int8], room: Lists) -> State:
    """Nothing has a value yet, and there is no clause. `room` is for the clauses."""
    variables = len(activity)
    sums = len(problem.sums.limit)
    registers = np.zeros(REGISTERS, np.int64)
    registers[DUE_SUMS] = sums

    def by_variable(kind: type[np.integer] = np.int32) -> NDArray[np.integer]:
        return np.zeros(variables, kind)

    clauses = Clauses(
        codes=room,
        first_watch=np.full(2 * variables, NONE, np.int32),
        next_watch=np.zeros(2 * len(room.first), np.int32),
    )
    trail = Trail(
        codes=by_variable(),
        value=np.zeros(2 * variables, np.int8),
        place=by_variable(),
        level=by_variable(),
        rule=by_variable(np.int8),
        cause=by_variable(np.int64),
        start=by_variable(),
        changes_at_start=by_variable(),
        due_sums=np.arange(sums, dtype=np.int32),
        is_due=np.ones(sums, np.int8),
    )
    analysis = Analysis(
        activity=activity,
        negated=negated,
        bump=np.ones(1),
        marked=by_variable(np.int8),
        marks=by_variable(),
        longest=np.zeros(problem.tables.rows, np.int32),
    )
    return State(registers, clauses, trail, _first_reach(problem), analysis)


def _first_reach(problem: Problem) -> Reach:
    """Each point is to get the count 1 from the front.

    From the back it has from the start the counts of chains that are too long to end at its position. They never meet
    a count from the front, and having them saves handing them on.
    """
    tables = problem.tables
    positions = positions_by_row(tables.points, tables.position, tables.rows)
    has_point = positions != ABSENT
    reached = np.zeros((positions.shape[1] // BUNDLE, SIDES, tables.counts, tables.rows), np.int64)
    for length in range(1, tables.counts + 1):
        reached[:, BACK, tables.counts - length] = bundled(has_point & (positions + 1 < length))
    pending = np.zeros_like(reached)
    pending[:, FRONT, 0] = bundled(has_point)
    changes = _most_changes(tables)
    return Reach(
        relation=_fixed_relation(problem),
        reached=reached.ravel(),
        pending=pending.ravel(),
        is_pending=pending.any(axis=-1).astype(np.int8).ravel(),
        changed=np.zeros(changes, np.int32),  # Zeros take no memory until they are written.
        gained=np.zeros(changes, np.int64),
    )


def _most_changes(tables: Tables) -> int:
    """Each change gives a point, or a table's totals, some count that it did not have."""
    changes = (SIDES * len(tables.position) + len(tables.bit)) * tables.counts
    if changes > MOST_CHANGES:
        raise TooLarge
    return changes


def _fixed_relation(problem: Problem) -> NDArray[np.int8]:
    """The order that the net imposes."""
    order = problem.order
    before = order.before.reshape(order.events, order.events)
    of_events = np.full(before.shape, UNORDERED, np.int8)
    of_events[before == FALSE_CODE ^ 1] = BEFORE
    of_events[before == FALSE_CODE] = AFTER
    np.fill_diagonal(of_events, SAME_EVENT)
    event = problem.tables.event
    return np.ravel(of_events[np.ix_(event, event)])
