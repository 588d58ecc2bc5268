"""If a table has a chain of `c` matches, its total `c` is true. While that is false, nothing may complete such a chain.

Chains are followed from both *sides* of the trace. From the front, a row has *count* `c` if it would end a chain of `c`
matches. From the back, it has count `counts + 1 − c` if it would break a false total by ending such a chain. On both
sides, a row that matches hands its count, plus 1, to the rows that follow it both in the run and in the trace. A row
whose two counts add up to `counts + 1` cannot match. Two rows whose counts add up to `counts` cannot follow each other.

A *layer* is the rows of one bundle, side and count.
"""

from typing import Any

from aa_cp.engines.learning.arrays import Problem, State, Tables
from aa_cp.engines.learning.kernel.order import AFTER, BEFORE, UNORDERED, before_code
from aa_cp.engines.learning.kernel.trail import ASSIGNED, CHAIN, CHANGES, CLASH, NONE, WORK, WORK_PER_SCAN, imply

FRONT = 0
BACK = 1
SIDES = 2
BUNDLE = 64

ROWS_PER_WORK = 3
"""In a scan that the processor does several rows at a time."""


def follow(problem: Problem, state: State, code: int) -> None:
    """Hand on the counts that a true literal lets through."""
    tables = problem.tables
    if problem.order.pair[code] != NONE:
        first_row = problem.order.first_row
        first, second = divmod(problem.order.pair[code], problem.order.events)
        for row in range(first_row[first], first_row[first + 1]):
            for later in range(first_row[second], first_row[second + 1]):
                _link(tables, state, FRONT, row, later)
                _link(tables, state, BACK, later, row)
    for use in range(tables.matched_by.first[code], tables.matched_by.first[code + 1]):
        _count_again(tables, state, tables.matched_by.items[use])
    if code & 1 and tables.totalled[code >> 1] != NONE:
        _start_from_back(tables, state, code ^ 1)


def _link(tables: Tables, state: State, side: int, row: int, following: int) -> None:
    """Hand one row's counts to another, which has come to follow it on this side."""
    reach = state.reach
    rows = tables.rows
    if state.trail.value[tables.matching[row]] <= 0 or state.trail.value[tables.matching[following]] < 0:
        return
    for bundle in range(len(tables.first_row)):
        linked = tables.precedes[((bundle * SIDES + side) * rows + row) * rows + following]
        first_layer = _layer_of(tables, bundle, side, 1)
        for layer in range(first_layer, first_layer + tables.counts - 1):
            handed = linked & reach.reached[layer * rows + row]
            state.registers[WORK] += 2
            if not handed:
                break
            _make_pending(tables, state, layer + 1, following, handed)


def _make_pending(tables: Tables, state: State, layer: int, row: int, bits: int) -> None:
    """A row is to get a layer's count in these tables, unless it has it there already."""
    reach = state.reach
    at = layer * tables.rows + row
    new = bits & ~reach.reached[at]
    if new:
        reach.pending[at] |= new
        reach.is_pending[layer] = 1


def _count_again(tables: Tables, state: State, row: int) -> None:
    """A row has come to match. Make its counts pending again, so that it hands them on."""
    reach = state.reach
    for layer in range(len(reach.is_pending)):
        at = layer * tables.rows + row
        if reach.reached[at]:
            reach.pending[at] |= reach.reached[at]
            reach.is_pending[layer] = 1


def _start_from_back(tables: Tables, state: State, total: int) -> None:
    """A total is false, so no point of its table may end a chain that long. The highest stands for longer ones too."""
    table = tables.totalled[total >> 1]
    length = (total - tables.lowest[table]) // 2 + 1
    longest = tables.counts if length == tables.rungs[table] else length
    for count in range(tables.counts + 1 - longest, tables.counts + 2 - length):
        layer = _layer_of(tables, table // BUNDLE, BACK, count)
        for point in range(tables.points.first[table], tables.points.first[table + 1]):
            _make_pending(tables, state, layer, tables.points.items[point], tables.bit[table])
        state.registers[WORK] += tables.points.first[table + 1] - tables.points.first[table]


def settle_pending(problem: Problem, state: State) -> bool:
    """Give the rows their pending counts, from the lowest up. Stop after a bundle that has implied a literal.

    Return False if nothing was implied.
    """
    tables = problem.tables
    registers = state.registers
    assigned = registers[ASSIGNED]
    for bundle in range(len(tables.first_row)):
        for side in range(SIDES):
            for count in range(1, tables.counts + 1):
                if state.reach.is_pending[_layer_of(tables, bundle, side, count)]:
                    _settle_layer(problem, state, bundle, side, count)
        if registers[CLASH] or registers[ASSIGNED] > assigned:
            return True
    return False


def _settle_layer(problem: Problem, state: State, bundle: int, side: int, count: int) -> None:
    tables = problem.tables
    value = state.trail.value
    layer = _layer_of(tables, bundle, side, count)
    state.reach.is_pending[layer] = 0
    pending = state.reach.pending[_bundle_rows(tables, bundle, layer)]
    opposite_layer = _layer_of(tables, bundle, 1 - side, tables.counts + 1 - count)
    opposite = state.reach.reached[_bundle_rows(tables, bundle, opposite_layer)]
    state.registers[WORK] += WORK_PER_SCAN + len(pending)
    for at in range(len(pending)):
        bits = pending[at]
        if not bits:
            continue
        pending[at] = 0
        row = tables.first_row[bundle] + at
        matching = tables.matching[row]
        if value[matching] < 0 or state.registers[CLASH]:
            continue
        _gain(state, layer * tables.rows + row, bits)
        if bits & opposite[at]:
            imply(state, matching ^ 1, CHAIN, _first_table(tables, bundle, bits & opposite[at]))
        elif value[matching] > 0:
            if side == FRONT:
                _raise_totals(tables, state, bundle, count, bits)
            if count < tables.counts:
                _hand_on(problem, state, bundle, side, count, row, bits)


def _gain(state: State, at: int, bits: int) -> Any:
    """Add tables to an entry of `reached`, and return those that are new."""
    reach = state.reach
    new = bits & ~reach.reached[at]
    if new:
        reach.reached[at] |= new
        reach.changed[state.registers[CHANGES]] = at
        reach.gained[state.registers[CHANGES]] = new
        state.registers[CHANGES] += 1
    return new


def _raise_totals(tables: Tables, state: State, bundle: int, count: int, bits: int) -> None:
    """These tables have a chain of so many matches."""
    last_row = (_layer_of(tables, bundle, FRONT, count) + 1) * tables.rows - 1
    new = _gain(state, last_row, bits)
    table = bundle * BUNDLE
    while new:
        if new & tables.bit[table] and count <= tables.rungs[table]:
            imply(state, tables.lowest[table] + 2 * (count - 1), CHAIN, table)
        new &= ~tables.bit[table]
        table += 1
    state.registers[WORK] += table - bundle * BUNDLE


def _hand_on(problem: Problem, state: State, bundle: int, side: int, count: int, row: int, bits: int) -> None:
    """A row that matches has a new count in some tables. Those that follow it get the next, and some may not follow."""
    tables = problem.tables
    reach = state.reach
    next_layer = _layer_of(tables, bundle, side, count + 1)
    opposite_layer = _layer_of(tables, bundle, 1 - side, tables.counts - count)
    pending = reach.pending[_bundle_rows(tables, bundle, next_layer)]
    reached = reach.reached[_bundle_rows(tables, bundle, next_layer)]
    opposite = reach.reached[_bundle_rows(tables, bundle, opposite_layer)]
    precedes = tables.precedes[_bundle_rows(tables, bundle, (bundle * SIDES + side) * tables.rows + row)]
    relation = reach.relation[_bundle_rows(tables, bundle, row)]
    followed = BEFORE if side == FRONT else AFTER
    any_new = 0
    any_barred = 0
    for at in range(len(pending)):
        linked = bits & precedes[at]
        new = linked & ~reached[at]
        barred = linked & opposite[at]
        new = new if relation[at] == followed else 0
        pending[at] |= new
        any_new |= new
        any_barred |= barred if relation[at] == UNORDERED else 0
    state.registers[WORK] += WORK_PER_SCAN + len(pending) // ROWS_PER_WORK + (len(pending) if any_barred else 0)
    if any_new:
        reach.is_pending[next_layer] = 1
    for at in range(len(pending) if any_barred else 0):
        barred = bits & precedes[at] & opposite[at]
        other = tables.first_row[bundle] + at
        if barred and relation[at] == UNORDERED and state.trail.value[tables.matching[other]] > 0:
            other_first = before_code(problem, other, row)
            imply(state, other_first ^ side, CHAIN, _first_table(tables, bundle, barred))


def _layer_of(tables: Tables, bundle: int, side: int, count: int) -> int:
    return (bundle * SIDES + side) * tables.counts + count - 1


def _bundle_rows(tables: Tables, bundle: int, layer: int) -> slice:
    """Only those in which a bundle has points."""
    start = layer * tables.rows
    return slice(start + tables.first_row[bundle], start + tables.end_row[bundle])


def _first_table(tables: Tables, bundle: int, bits: int) -> int:
    table = bundle * BUNDLE
    while not bits & tables.bit[table]:
        table += 1
    return table
