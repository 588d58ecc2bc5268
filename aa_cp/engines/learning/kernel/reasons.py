"""Marks the literals by which a constraint has implied another. The constraints do not allow all *marked* ones to hold.

The counts of `chains.py` only find consequences. For a reason, the chain is sought again, literal by literal. So learnt
clauses speak of the events, their order and the totals alone, and hold for as long as the model only grows.
"""

from typing import Any

from aa_cp.engines.learning.arrays import Problem, State, Sums, Trail
from aa_cp.engines.learning.kernel.order import before_code
from aa_cp.engines.learning.kernel.sums import true_rungs
from aa_cp.engines.learning.kernel.trail import CLAUSE, NONE, SUM, TRANSITIVITY, WORK, WORK_PER_WATCH, holds


def mark(state: State, code: int) -> None:
    """Mark the true literal of this code's variable. One of level 0 is always true, and is left out."""
    analysis = state.analysis
    variable = code >> 1
    level = state.trail.level[variable]
    if level and not analysis.marked[variable]:
        analysis.marked[variable] = 1
        analysis.marks[level] += 1
        analysis.activity[variable] = max(0.0, analysis.activity[variable]) + analysis.bump[0]


def mark_reason(problem: Problem, state: State, code: int, rule: int, cause: int, before: int) -> None:
    """Mark the literals, all before this place on the trail, by which a constraint has implied a code."""
    if rule == CLAUSE:
        codes = state.clauses.codes
        for at in range(codes.first[cause], codes.first[cause + 1]):
            mark(state, codes.items[at])
    elif rule == TRANSITIVITY:
        events = problem.order.events
        mark(state, problem.order.before[cause // events])
        mark(state, problem.order.before[cause % (events * events)])
    elif rule == SUM:
        _mark_sum(problem.sums, state, code, cause, before)
    else:
        _mark_chain(problem, state, code, cause, before)


def _mark_sum(sums: Sums, state: State, code: int, number: int, before: int) -> None:
    """The highest true rung of each term, but for the term of the implied code."""
    for term in range(sums.first_term[number], sums.first_term[number + 1]):
        count = true_rungs(sums, state.trail, term, before)
        is_own = 0 <= (code >> 1) - (sums.lowest[term] >> 1) < sums.rungs[term]
        if count and not is_own:
            mark(state, sums.lowest[term] + 2 * (count - 1))
    state.registers[WORK] += WORK_PER_WATCH * (sums.first_term[number + 1] - sums.first_term[number])


def _mark_chain(problem: Problem, state: State, code: int, table: int, before: int) -> None:
    """Suppose that the code had been false from the start. Then the table has a false total, and a chain that long."""
    tables = problem.tables
    trail = state.trail
    value = trail.value[code]
    place = trail.place[code >> 1]
    trail.value[code] = -1
    trail.value[code ^ 1] = 1
    trail.place[code >> 1] = NONE

    length = 1
    while not holds(trail, (tables.lowest[table] + 2 * (length - 1)) ^ 1, before):
        length += 1
        assert length <= tables.rungs[table]
    mark(state, tables.lowest[table] + 2 * (length - 1))
    _measure_chains(problem, state, table, before)
    point = NONE
    for count in range(length, 0, -1):
        earlier = _earliest_link(problem, state, table, point, count, before)
        assert earlier != NONE
        mark(state, tables.matching[tables.points.items[earlier]])
        if point != NONE:
            mark(state, before_code(problem, tables.points.items[earlier], tables.points.items[point]))
        point = earlier

    trail.value[code] = value
    trail.value[code ^ 1] = -value
    trail.place[code >> 1] = place


def _measure_chains(problem: Problem, state: State, table: int, before: int) -> None:
    """Fill in `longest`, by the literals before this place on the trail."""
    tables = problem.tables
    longest = state.analysis.longest
    first = tables.points.first[table]
    size = tables.points.first[table + 1] - first
    for point in range(size):
        count = 0
        if holds(state.trail, tables.matching[tables.points.items[first + point]], before):
            count = 1
            for earlier in range(point - 1, -1, -1):
                if longest[earlier] >= count and _is_link(problem, state.trail, first + earlier, first + point, before):
                    count = longest[earlier] + 1
        longest[point] = count
    state.registers[WORK] += size * size


def _is_link(problem: Problem, trail: Trail, earlier: int, point: int, before: int) -> bool:
    """Whether one point comes before another, both in the trace and by the literals before this place on the trail."""
    tables = problem.tables
    in_order = before_code(problem, tables.points.items[earlier], tables.points.items[point])
    return bool(tables.position[earlier] < tables.position[point] and holds(trail, in_order, before))


def _earliest_link(problem: Problem, state: State, table: int, point: int, count: int, before: int) -> int:
    """A point that ends a chain of `count` matches and leads to this one, if one is given.

    Of several, take that whose literals are earliest on the trail. The learnt clause then has the fewest levels.
    """
    tables = problem.tables
    trail = state.trail
    first = tables.points.first[table]
    end = tables.points.first[table + 1] if point == NONE else point
    best = NONE
    least_lateness = 0
    for earlier in range(end - 1, first - 1, -1):
        if state.analysis.longest[earlier - first] < count:
            continue
        row = tables.points.items[earlier]
        lateness = _lateness(trail, tables.matching[row])
        if point != NONE:
            if not _is_link(problem, trail, earlier, point, before):
                continue
            lateness += _lateness(trail, before_code(problem, row, tables.points.items[point]))
        if best == NONE or lateness < least_lateness:
            best = earlier
            least_lateness = lateness
    return best


def _lateness(trail: Trail, code: int) -> Any:
    return trail.place[code >> 1] + 1 if trail.level[code >> 1] else 0
