"""The main loop: draw the consequences, and then learn from the conflict or decide a variable."""

from aa_cp.engines.learning.arrays import Array, Problem, State
from aa_cp.engines.learning.kernel.chains import follow, settle_pending
from aa_cp.engines.learning.kernel.clauses import is_full, visit_watches, watch_new_clauses
from aa_cp.engines.learning.kernel.conflicts import learn
from aa_cp.engines.learning.kernel.order import BEFORE, UNORDERED, apply_transitivity, relate, rows_of
from aa_cp.engines.learning.kernel.sums import apply_sum, make_sums_due
from aa_cp.engines.learning.kernel.trail import (
    ASSIGNED,
    CHANGES,
    CHOICES_FAILED,
    CLASH,
    CLAUSES,
    CONFLICTS,
    DECISION,
    DUE_SUMS,
    FOLLOWED,
    LEVEL,
    NEXT_RESTART,
    NONE,
    PROPAGATED,
    WATCHED,
    WORK,
    WORK_PER_LITERAL,
    imply,
)

# What `search` returns. After `FULL`, the caller must make a new state with more room for clauses.
PAUSED = 0
SOLVED = 1
REFUTED = 2
FULL = 3

CONFLICTS_PER_RESTART = 100


def search(problem: Problem, state: State, first_choices: Array, enough: int) -> int:
    """Go on until there is something to report, or `enough` work is done.

    The codes of `first_choices` are decided before all others. That only steers the search: it still covers everything.
    """
    registers = state.registers
    back_to = 0 if registers[WATCHED] < registers[CLAUSES] else registers[LEVEL]
    while True:
        _backtrack(problem, state, back_to)
        watch_new_clauses(state)
        _propagate(problem, state)
        if registers[CLASH]:
            if is_full(state):
                return FULL
            back_to = learn(problem, state)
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


def _propagate(problem: Problem, state: State) -> None:
    """Draw consequences until there is a conflict or none is left. Cheaper rules go first."""
    registers = state.registers
    trail = state.trail
    while not registers[CLASH]:
        if registers[PROPAGATED] < registers[ASSIGNED]:
            code = trail.codes[registers[PROPAGATED]]
            registers[PROPAGATED] += 1
            registers[WORK] += WORK_PER_LITERAL
            visit_watches(state, code ^ 1)
            make_sums_due(problem.sums, state, code)
            if problem.order.pair[code] != NONE:
                relate(problem, state, problem.order.pair[code], BEFORE)
                apply_transitivity(problem, state, problem.order.pair[code])
        elif registers[DUE_SUMS]:
            registers[DUE_SUMS] -= 1
            apply_sum(problem.sums, state, trail.due_sums[registers[DUE_SUMS]])
        elif registers[FOLLOWED] < registers[ASSIGNED]:
            registers[FOLLOWED] += 1
            follow(problem, state, trail.codes[registers[FOLLOWED] - 1])
        elif not settle_pending(problem, state):
            return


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
    imply(state, code, DECISION, 0)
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
            relate(problem, state, problem.order.pair[code], UNORDERED)
    for change in range(trail.changes_at_start[level], registers[CHANGES]):
        reach.reached[reach.changed[change]] &= ~reach.gained[change]
    for layer in range(len(reach.is_pending)):
        if reach.is_pending[layer]:
            reach.is_pending[layer] = 0
            pending = reach.pending[rows_of(problem.tables, layer)]
            for row in range(len(pending)):
                pending[row] = 0
    registers[LEVEL] = level
    registers[ASSIGNED] = registers[PROPAGATED] = registers[FOLLOWED] = trail.start[level]
    registers[CHANGES] = trail.changes_at_start[level]
