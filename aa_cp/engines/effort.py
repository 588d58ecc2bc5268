"""How much effort each kind of work counts as.

A unit of *effort* is about a second of work. It is counted from the steps that an algorithm takes and never read from a
clock, so the same input and seed take the same path on every machine. The rates below need only be roughly right: they
decide how the engines share the time, not what is proven. A backend counts the effort inside its solver itself.
"""

UNLIMITED = 1e9
"""More effort than any search gets to spend, but still a finite number."""

KERNEL_WORK = 6e-9
"""A unit of work in the compiled branch and bound."""
TABLE_CELL = KERNEL_WORK / 3
"""Filling a cell of its look-ahead table."""
UNROLLED_EDGE = 8 * KERNEL_WORK
"""Laying out an edge of the automaton for one number of steps left."""
EXPANDED_EDGE = 1e-5
"""An edge that the branch and bound finds on the fly, and as much again for every hundred places of the net."""
LEARNING_WORK = 1.5e-9
"""A unit of work in the compiled clause-learning search."""
IMPLICIT_ITEM = 2e-6
"""Building a variable or a constraint of its model."""
LAYOUT = 1e-3
LAID_OUT_TERM = 1e-6
LAID_OUT_PAIR = 5e-9
"""Laying out a model for that search, and more for each point and term, and for each pair of rows."""
ANNEALING_WORK = 2e-9
"""A unit of work in the compiled local search."""

MARKING = 6e-5
"""A unit of `Steps.work`, which is about one marking visited."""
REPLAYED_MARKING = 3e-5
"""The same while a candidate is replayed."""
PROGRAMME_ENTRY = 1e-6
"""An entry of a linear programme, each time that it is solved."""

CONSTRAINT = 5e-7
"""Building a constraint and handing it to a backend."""
SOLVER_CALL = 1e-3
"""Calling a solver, beside what its backend counts."""
INDEXED_TERM = 1e-7
"""Laying out a term of a constraint, in order to choose where to split a model into cubes."""
PROPAGATION = 1e-8
"""Looking at a constraint while making that choice."""
ATTEMPT = 1e-4
"""Beginning an attempt. So even attempts that do nothing use up a turn."""

COMPARISON = 2e-4
"""Comparing a run with the log, and `COMPARED_TRACE` more for each trace."""
COMPARED_TRACE = 1e-7
NEAREST_RUN = 1e-3
"""Finding another model's nearest run, and `NEAREST_RUN_EDGE` more for each edge of its automaton."""
NEAREST_RUN_EDGE = 1e-5


def of_comparison(traces: int) -> float:
    """The effort of comparing one run with so many traces."""
    return COMPARISON + COMPARED_TRACE * traces
