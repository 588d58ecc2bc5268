"""The literals that are true, and the registers that all parts of the kernel share."""

from aa_cp.engines.learning.arrays import State, Trail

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

FALSE_CODE = 3
NONE = -1

# Work is counted in items looked at one by one. These are other costs, in the same unit.
WORK_PER_LITERAL = 30
WORK_PER_WATCH = 4
WORK_PER_SCAN = 15


def imply(state: State, code: int, rule: int, cause: int) -> None:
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


def holds(trail: Trail, code: int, before: int) -> bool:
    return bool(trail.value[code] > 0 and trail.place[code >> 1] < before)
