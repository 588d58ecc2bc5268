"""A clause-learning search of our own, for a `PartialOrder` that leaves the order's laws and the chains implicit.

A general solver needs those written out as clauses, which are then nearly all of its model. This search knows them.

- `problem.py` lays the model out in arrays, and `arrays.py` says what each holds.
- `kernel/` is the search.
- `searcher.py` runs it from a `state.py`, and keeps what it has learnt while the model grows.
- `team.py` has a searcher for each core.
"""

from aa_cp.engines.learning.team import Team, load_kernel

__all__ = ["Team", "load_kernel"]
