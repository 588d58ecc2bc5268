"""A clause-learning search of our own, for a `PartialOrder` that leaves the order's laws and the chains implicit.

A general solver needs those written out as clauses, which are then nearly all of its model. This search knows them.

- `problem.py` lays the model out in arrays, and `arrays.py` says what each holds.
- `kernel.py` is the search.
- `team.py` runs it on one core or several, and keeps what it has learnt while the model grows.
"""

from aa_cp.engines.learning.team import Team, load_kernel

__all__ = ["Team", "load_kernel"]
