"""The inner loops of the clause-learning search. They run as plain Python, or compiled by numba, with the same results.

It is conflict-driven clause learning: decide a variable, draw the consequences, and learn from each conflict a clause
that follows from the constraints. Begin with `loop.py`. Consequences come from `clauses.py`, `sums.py`, `order.py` and
`chains.py`. `../arrays.py` explains the terms and the arrays.
"""

from inspect import getmembers, isfunction

from aa_cp.engines.learning.kernel import chains, clauses, conflicts, loop, order, reasons, sums, trail

HELPERS = [
    function
    for module in (chains, clauses, conflicts, loop, order, reasons, sums, trail)
    for _, function in getmembers(module, isfunction)
    if function.__module__ == module.__name__ and function is not loop.search
]
