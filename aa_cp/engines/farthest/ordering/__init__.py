"""The engines on the order of events, for concurrent nets: a clause-learning search of our own, and the solver."""

from aa_cp.engines.farthest.ordering.search import OrderSearch
from aa_cp.engines.farthest.ordering.solver import OrderSolver

__all__ = ["OrderSearch", "OrderSolver"]
