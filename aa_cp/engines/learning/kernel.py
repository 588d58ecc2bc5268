"""The inner loops of the clause-learning search. They run as plain Python, or compiled by numba, with the same results.

It is conflict-driven clause learning: decide a variable, draw the consequences, and learn from each conflict a clause
that follows from the constraints. Beside clauses and sums, two rules draw consequences:

- **Transitivity.** If `a` is before `b`, and `b` before `c`, then `a` is before `c`.
- **Chains.** If a table has a chain of `c` matches, its total `c` is true. So while that total is false, nothing may
  complete such a chain: neither an event with its letter, nor the order of two events.

Chains are followed from both *sides* of the trace. From the front, a row has *count* `c` if it would end a chain of `c`
matches. From the back, it has count `counts + 1 − c` if it would break the false total by ending such a chain. On both
sides, a row that matches hands its count, plus 1, to the rows that follow it both in the run and in the trace. A row
whose two counts add up to `counts + 1` cannot match. Two rows whose counts add up to `counts` cannot follow each other.

The counts only find the consequences. When a conflict needs the reason for one, the chain is sought again, literal by
literal. So learnt clauses speak of the order and the totals alone, and hold for as long as the model only grows.

`arrays.py` explains the terms and the arrays. The helpers are all here, as numba notices no change to another file.
"""

from typing import Any

from aa_cp.engines.learning.arrays import Array, Problem, State, Sums, Tables, Trail

# What `search` returns. After `FULL`, the caller must make a new state with more room for clauses.
PAUSED = 0
SOLVED = 1
REFUTED = 2
FULL = 3

# The indices into `State.registers`.
WORK = 0
CONFLICTS = 1
LEVEL = 2
ASSIGNED = 3
PROPAGATED = 4
FOLLOWED = 5
"""Of the `ASSIGNED` literals, so many have been applied to the clauses and the order, and so many to the chains."""
CLAUSES = 6
WATCHED = 7
"""The caller may add clauses between two calls. Those from this number on are not watched yet."""
DUE_SUMS = 8
CHANGES = 9
CLASH = 10
CLASH_RULE = 11
CLASH_CAUSE = 12
"""A false code that a constraint implies, with that constraint; 0 while there is no conflict."""
NEXT_RESTART = 13
CHOICES_FAILED = 14
"""Set to 1 when a first choice has been found false."""
REGISTERS = 15

# The kinds of constraint, in `Trail.rule`. The cause is a number for the clause, sum, three events or table.
DECISION = 0
CLAUSE = 1
SUM = 2
TRANSITIVITY = 3
CHAIN = 4

# In `Reach.relation`.
UNORDERED = 0
BEFORE = 1
AFTER = -1
SAME_EVENT = 2

FRONT = 0
BACK = 1
SIDES = 2
BUNDLE = 64
FALSE_CODE = 3
NONE = -1

CONFLICTS_PER_RESTART = 100
DECAY = 0.95
"""Each conflict counts so much less than the next."""
LARGEST_BUMP = 1e100

# Work is counted in items looked at one by one. These are other costs, in the same unit.
WORK_PER_LITERAL = 30
WORK_PER_WATCH = 4
WORK_PER_SCAN = 15
ROWS_PER_WORK = 3
"""In a scan that the processor does several rows at a time."""


def search(problem: Problem, state: State, first_choices: Array, enough: int) -> int:
    """Go on until there is something to report, or `enough` work is done.

    The codes of `first_choices` are decided before all others. That only steers the search: it still covers everything.
    """
    registers = state.registers
    back_to = 0 if registers[WATCHED] < registers[CLAUSES] else registers[LEVEL]
    while True:
        _backtrack(problem, state, back_to)
        _watch_new_clauses(state)
        _propagate(problem, state)
        if registers[CLASH]:
            if _is_full(state):
                return FULL
            back_to = _learn(problem, state)
            if back_to == NONE:
                return REFUTED
        elif registers[WORK] >= enough:
            return PAUSED
        elif registers[CONFLICTS] >= registers[NEXT_RESTART]:
            registers[NEXT_RESTART] = registers[CONFLICTS] + CONFLICTS_PER_RESTART
            back_to = 0
        elif _decide(state, first_choices):
            back_to = registers[LEVEL]
        else:
            return SOLVED


# The trail.


def _imply(state: State, code: int, rule: int, cause: int) -> None:
    """Make a literal true, or note the conflict if it is false."""
    registers = state.registers
    trail = state.trail
    if trail.value[code] > 0 or registers[CLASH]:
        return
    if trail.value[code] < 0:
        registers[CLASH] = code
        registers[CLASH_RULE] = rule
        registers[CLASH_CAUSE] = cause
        return
    variable = code >> 1
    trail.value[code] = 1
    trail.value[code ^ 1] = -1
    trail.place[variable] = registers[ASSIGNED]
    trail.level[variable] = registers[LEVEL]
    trail.rule[variable] = rule
    trail.cause[variable] = cause
    trail.codes[registers[ASSIGNED]] = code
    registers[ASSIGNED] += 1


def _decide(state: State, first_choices: Array) -> bool:
    """Begin a new level. Return False if no variable is left to decide."""
    registers = state.registers
    trail = state.trail
    code = _first_choice(state, first_choices) or _most_active(state)
    if not code:
        return False
    trail.start[registers[LEVEL]] = registers[ASSIGNED]
    trail.changes_at_start[registers[LEVEL]] = registers[CHANGES]
    registers[LEVEL] += 1
    _imply(state, code, DECISION, 0)
    return True


def _first_choice(state: State, first_choices: Array) -> int:
    """The first of these codes that has no value, or 0."""
    for code in first_choices:
        if not state.trail.value[code]:
            return int(code)
        if state.trail.value[code] < 0:
            state.registers[CHOICES_FAILED] = 1
    return 0


def _most_active(state: State) -> int:
    """The code for the last value of the most active variable that has none now, or 0."""
    activity = state.analysis.activity
    chosen = 0
    highest = 0.0
    for variable in range(len(activity) - 1, 0, -1):
        if activity[variable] >= highest and not state.trail.value[2 * variable]:
            chosen = variable
            highest = activity[variable]
    state.registers[WORK] += len(activity)
    return int(2 * chosen + state.analysis.negated[chosen]) if chosen else 0


def _backtrack(problem: Problem, state: State, level: int) -> None:
    """Take back all that belongs to higher levels."""
    registers = state.registers
    trail = state.trail
    reach = state.reach
    if level == registers[LEVEL]:
        return
    for place in range(trail.start[level], registers[ASSIGNED]):
        code = trail.codes[place]
        trail.value[code] = trail.value[code ^ 1] = 0
        state.analysis.negated[code >> 1] = code & 1
        if problem.order.pair[code] != NONE:
            _relate(problem, state, problem.order.pair[code], UNORDERED)
    for change in range(trail.changes_at_start[level], registers[CHANGES]):
        reach.reached[reach.changed[change]] &= ~reach.gained[change]
    for layer in range(len(reach.is_pending)):
        if reach.is_pending[layer]:
            reach.is_pending[layer] = 0
            pending = reach.pending[_rows_of(problem.tables, layer)]
            for row in range(len(pending)):
                pending[row] = 0
    registers[LEVEL] = level
    registers[ASSIGNED] = registers[PROPAGATED] = registers[FOLLOWED] = trail.start[level]
    registers[CHANGES] = trail.changes_at_start[level]


def _propagate(problem: Problem, state: State) -> None:
    """Draw consequences until there is a conflict or none is left. Cheaper rules go first."""
    registers = state.registers
    trail = state.trail
    while not registers[CLASH]:
        if registers[PROPAGATED] < registers[ASSIGNED]:
            code = trail.codes[registers[PROPAGATED]]
            registers[PROPAGATED] += 1
            registers[WORK] += WORK_PER_LITERAL
            _visit_watches(state, code ^ 1)
            _make_sums_due(problem.sums, state, code)
            if problem.order.pair[code] != NONE:
                _relate(problem, state, problem.order.pair[code], BEFORE)
                _apply_transitivity(problem, state, problem.order.pair[code])
        elif registers[DUE_SUMS]:
            registers[DUE_SUMS] -= 1
            _apply_sum(problem.sums, state, trail.due_sums[registers[DUE_SUMS]])
        elif registers[FOLLOWED] < registers[ASSIGNED]:
            registers[FOLLOWED] += 1
            _follow(problem, state, trail.codes[registers[FOLLOWED] - 1])
        elif not _settle_pending(problem, state):
            return


# Clauses.


def _is_full(state: State) -> bool:
    """Whether a learnt clause might not fit. It has no more literals than the trail."""
    codes = state.clauses.codes
    count = state.registers[CLAUSES]
    return bool(count + 1 == len(codes.first) or codes.first[count] + state.registers[ASSIGNED] > len(codes.items))


def _watch_new_clauses(state: State) -> None:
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
            _imply(state, codes[start], CLAUSE, clause)
        if end - start > 1:
            _watch(state, codes[start], 2 * clause)
            _watch(state, codes[start + 1], 2 * clause + 1)
        registers[WORK] += WORK_PER_LITERAL
    registers[WATCHED] = registers[CLAUSES]


def _watch(state: State, code: int, watch: int) -> None:
    clauses = state.clauses
    clauses.next_watch[watch] = clauses.first_watch[code]
    clauses.first_watch[code] = watch


def _visit_watches(state: State, false_code: int) -> None:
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
                _imply(state, other, CLAUSE, clause)
        _watch(state, codes[here], watch)
        state.registers[WORK] += WORK_PER_WATCH
        watch = following


# Sums.


def _make_sums_due(sums: Sums, state: State, code: int) -> None:
    trail = state.trail
    for use in range(sums.uses.first[code], sums.uses.first[code + 1]):
        number = sums.uses.items[use]
        if not trail.is_due[number]:
            trail.is_due[number] = 1
            trail.due_sums[state.registers[DUE_SUMS]] = number
            state.registers[DUE_SUMS] += 1


def _true_rungs(sums: Sums, trail: Trail, term: int, before: int) -> int:
    """How many rungs of a term were true before this place on the trail."""
    count = 0
    while count < sums.rungs[term] and _holds(trail, sums.lowest[term] + 2 * count, before):
        count += 1
    return count


def _holds(trail: Trail, code: int, before: int) -> bool:
    return bool(trail.value[code] > 0 and trail.place[code >> 1] < before)


def _apply_sum(sums: Sums, state: State, number: int) -> None:
    """In each term, the first rung that would exceed the limit is false."""
    trail = state.trail
    trail.is_due[number] = 0
    now = state.registers[ASSIGNED]
    terms = range(sums.first_term[number], sums.first_term[number + 1])
    slack = sums.limit[number]
    for term in terms:
        slack -= sums.weight[term] * _true_rungs(sums, trail, term, now)
    state.registers[WORK] += WORK_PER_SCAN + WORK_PER_WATCH * len(terms)
    if slack < 0:
        _imply(state, FALSE_CODE, SUM, number)
        return
    for term in terms:
        if sums.weight[term] * sums.rungs[term] > slack:
            most = _true_rungs(sums, trail, term, now) + slack // sums.weight[term]
            if most < sums.rungs[term]:
                _imply(state, (sums.lowest[term] + 2 * most) ^ 1, SUM, number)


# The order.


def _relate(problem: Problem, state: State, pair: int, relation: int) -> None:
    first_row = problem.order.first_row
    rows = problem.tables.rows
    first, second = divmod(pair, problem.order.events)
    for row in range(first_row[first], first_row[first + 1]):
        for other in range(first_row[second], first_row[second + 1]):
            state.reach.relation[row * rows + other] = relation
            state.reach.relation[other * rows + row] = -relation


def _apply_transitivity(problem: Problem, state: State, pair: int) -> None:
    """What is after the second event is after the first, and what is before the first is before the second."""
    order = problem.order
    events = order.events
    first, second = divmod(pair, events)
    of_first = state.reach.relation[_rows_of(problem.tables, order.first_row[first])]
    of_second = state.reach.relation[_rows_of(problem.tables, order.first_row[second])]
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
            _imply(state, order.before[first * events + third], TRANSITIVITY, pair * events + third)
        if of_first[row] == AFTER:
            _imply(state, order.before[third * events + second], TRANSITIVITY, third * events * events + pair)


# Chains. A *layer* is the rows of one bundle, side and count.


def _layer(tables: Tables, bundle: int, side: int, count: int) -> int:
    return (bundle * SIDES + side) * tables.counts + count - 1


def _rows_of(tables: Tables, layer: int) -> slice:
    """Loops over such a slice are the ones that the compiler can do several rows at a time."""
    return slice(layer * tables.rows, (layer + 1) * tables.rows)


def _bundle_rows(tables: Tables, bundle: int, layer: int) -> slice:
    """Only those in which a bundle has points."""
    start = layer * tables.rows
    return slice(start + tables.first_row[bundle], start + tables.end_row[bundle])


def _first_table(tables: Tables, bundle: int, bits: int) -> int:
    table = bundle * BUNDLE
    while not bits & tables.bit[table]:
        table += 1
    return table


def _follow(problem: Problem, state: State, code: int) -> None:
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
        first_layer = _layer(tables, bundle, side, 1)
        for layer in range(first_layer, first_layer + tables.counts - 1):
            handed = linked & reach.reached[layer * rows + row]
            state.registers[WORK] += 2
            if not handed:
                break
            new = handed & ~reach.reached[(layer + 1) * rows + following]
            if new:
                reach.pending[(layer + 1) * rows + following] |= new
                reach.is_pending[layer + 1] = 1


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
    reach = state.reach
    table = tables.totalled[total >> 1]
    length = (total - tables.lowest[table]) // 2 + 1
    longest = tables.counts if length == tables.rungs[table] else length
    for count in range(tables.counts + 1 - longest, tables.counts + 2 - length):
        layer = _layer(tables, table // BUNDLE, BACK, count)
        for point in range(tables.points.first[table], tables.points.first[table + 1]):
            at = layer * tables.rows + tables.points.items[point]
            new = tables.bit[table] & ~reach.reached[at]
            if new:
                reach.pending[at] |= new
                reach.is_pending[layer] = 1
        state.registers[WORK] += tables.points.first[table + 1] - tables.points.first[table]


def _settle_pending(problem: Problem, state: State) -> bool:
    """Give the rows their pending counts, from the lowest up. Stop after a bundle that has implied a literal.

    Return False if nothing was implied.
    """
    tables = problem.tables
    registers = state.registers
    assigned = registers[ASSIGNED]
    for bundle in range(len(tables.first_row)):
        for side in range(SIDES):
            for count in range(1, tables.counts + 1):
                if state.reach.is_pending[_layer(tables, bundle, side, count)]:
                    _settle_layer(problem, state, bundle, side, count)
        if registers[CLASH] or registers[ASSIGNED] > assigned:
            return True
    return False


def _settle_layer(problem: Problem, state: State, bundle: int, side: int, count: int) -> None:
    tables = problem.tables
    value = state.trail.value
    layer = _layer(tables, bundle, side, count)
    state.reach.is_pending[layer] = 0
    pending = state.reach.pending[_bundle_rows(tables, bundle, layer)]
    opposite_layer = _layer(tables, bundle, 1 - side, tables.counts + 1 - count)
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
            _imply(state, matching ^ 1, CHAIN, _first_table(tables, bundle, bits & opposite[at]))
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
    last_row = (_layer(tables, bundle, FRONT, count) + 1) * tables.rows - 1
    new = _gain(state, last_row, bits)
    table = bundle * BUNDLE
    while new:
        if new & tables.bit[table] and count <= tables.rungs[table]:
            _imply(state, tables.lowest[table] + 2 * (count - 1), CHAIN, table)
        new &= ~tables.bit[table]
        table += 1
    state.registers[WORK] += table - bundle * BUNDLE


def _hand_on(problem: Problem, state: State, bundle: int, side: int, count: int, row: int, bits: int) -> None:
    """A row that matches has a new count in some tables. Those that follow it get the next, and some may not follow."""
    tables = problem.tables
    reach = state.reach
    next_layer = _layer(tables, bundle, side, count + 1)
    opposite_layer = _layer(tables, bundle, 1 - side, tables.counts - count)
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
            other_first = _before(problem, other, row)
            _imply(state, other_first ^ side, CHAIN, _first_table(tables, bundle, barred))


def _before(problem: Problem, row: int, other: int) -> Any:
    """The code that says that one row's event comes before another's."""
    event = problem.tables.event
    return problem.order.before[event[row] * problem.order.events + event[other]]


# Learning. The *marked* literals are true, and the constraints do not allow them all to be.


def _learn(problem: Problem, state: State) -> int:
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
    _mark(state, code)
    place = registers[ASSIGNED]
    while True:
        _mark_reason(problem, state, code, rule, cause, place)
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


def _mark(state: State, code: int) -> None:
    """Mark the true literal of this code's variable. One of level 0 is always true, and is left out."""
    analysis = state.analysis
    variable = code >> 1
    level = state.trail.level[variable]
    if level and not analysis.marked[variable]:
        analysis.marked[variable] = 1
        analysis.marks[level] += 1
        analysis.activity[variable] = max(0.0, analysis.activity[variable]) + analysis.bump[0]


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


def _mark_reason(problem: Problem, state: State, code: int, rule: int, cause: int, before: int) -> None:
    """Mark the literals, all before this place on the trail, by which a constraint has implied a code."""
    if rule == CLAUSE:
        codes = state.clauses.codes
        for at in range(codes.first[cause], codes.first[cause + 1]):
            _mark(state, codes.items[at])
    elif rule == TRANSITIVITY:
        events = problem.order.events
        _mark(state, problem.order.before[cause // events])
        _mark(state, problem.order.before[cause % (events * events)])
    elif rule == SUM:
        _mark_sum(problem.sums, state, code, cause, before)
    else:
        _mark_chain(problem, state, code, cause, before)


def _mark_sum(sums: Sums, state: State, code: int, number: int, before: int) -> None:
    """The highest true rung of each term, but for the term of the implied code."""
    for term in range(sums.first_term[number], sums.first_term[number + 1]):
        count = _true_rungs(sums, state.trail, term, before)
        is_own = 0 <= (code >> 1) - (sums.lowest[term] >> 1) < sums.rungs[term]
        if count and not is_own:
            _mark(state, sums.lowest[term] + 2 * (count - 1))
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
    while not _holds(trail, (tables.lowest[table] + 2 * (length - 1)) ^ 1, before):
        length += 1
        assert length <= tables.rungs[table]
    _mark(state, tables.lowest[table] + 2 * (length - 1))
    _measure_chains(problem, state, table, before)
    point = NONE
    for count in range(length, 0, -1):
        earlier = _earliest_link(problem, state, table, point, count, before)
        assert earlier != NONE
        _mark(state, tables.matching[tables.points.items[earlier]])
        if point != NONE:
            _mark(state, _before(problem, tables.points.items[earlier], tables.points.items[point]))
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
        if _holds(state.trail, tables.matching[tables.points.items[first + point]], before):
            count = 1
            for earlier in range(point - 1, -1, -1):
                if longest[earlier] >= count and _is_link(problem, state.trail, first + earlier, first + point, before):
                    count = longest[earlier] + 1
        longest[point] = count
    state.registers[WORK] += size * size


def _is_link(problem: Problem, trail: Trail, earlier: int, point: int, before: int) -> bool:
    """Whether one point comes before another, both in the trace and by the literals before this place on the trail."""
    tables = problem.tables
    in_order = _before(problem, tables.points.items[earlier], tables.points.items[point])
    return bool(tables.position[earlier] < tables.position[point] and _holds(trail, in_order, before))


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
            lateness += _lateness(trail, _before(problem, row, tables.points.items[point]))
        if best == NONE or lateness < least_lateness:
            best = earlier
            least_lateness = lateness
    return best


def _lateness(trail: Trail, code: int) -> Any:
    return trail.place[code >> 1] + 1 if trail.level[code >> 1] else 0


HELPERS = (
    _imply,
    _decide,
    _first_choice,
    _most_active,
    _backtrack,
    _propagate,
    _is_full,
    _watch_new_clauses,
    _watch,
    _visit_watches,
    _make_sums_due,
    _true_rungs,
    _holds,
    _apply_sum,
    _relate,
    _apply_transitivity,
    _layer,
    _rows_of,
    _bundle_rows,
    _first_table,
    _follow,
    _link,
    _count_again,
    _start_from_back,
    _settle_pending,
    _settle_layer,
    _gain,
    _raise_totals,
    _hand_on,
    _before,
    _learn,
    _mark,
    _unmark,
    _marked_before,
    _store_marked,
    _age_activities,
    _mark_reason,
    _mark_sum,
    _mark_chain,
    _measure_chains,
    _is_link,
    _earliest_link,
    _lateness,
)
