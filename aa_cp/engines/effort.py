"""What each kind of work counts as.

*Effort* is in about seconds, but it is counted, not timed. So the same input and seed take the same path on every
machine, and a finished answer repeats. A backend counts the effort inside its solver itself.
"""

KERNEL_WORK = 6e-9
"""A unit of work in the compiled branch and bound."""
TABLE_CELL = KERNEL_WORK / 3
"""A cell of its look-ahead table."""
UNROLLED_EDGE = 8 * KERNEL_WORK
ANNEALING_WORK = 2e-9
"""A unit of work in the compiled local search."""
MARKING = 6e-5
"""A unit of `Steps.work`."""
EXPANDED_EDGE = 1e-5
"""An edge that the branch and bound finds on the fly, and as much again for every hundred places of the net."""
REPLAYED_MARKING = 3e-5
CONSTRAINT = 3e-6
"""Building one, and handing it to a backend."""
SOLVER_CALL = 1e-3
ATTEMPT = 1e-4
"""Taking up a length."""
COMPARISON = 2e-4
"""Comparing a run with the log, and `COMPARED_TRACE` more for each trace."""
COMPARED_TRACE = 1e-7
NEAREST_RUN = 1e-3
"""Finding another model's nearest run, and `NEAREST_RUN_EDGE` more for each edge of its automaton."""
NEAREST_RUN_EDGE = 1e-5
