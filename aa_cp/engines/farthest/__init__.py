"""The engines for the run that is farthest from a log. `protocol.py` says what an engine must do."""

from aa_cp.engines.farthest.annealing import LocalSearch
from aa_cp.engines.farthest.branching import BranchAndBound
from aa_cp.engines.farthest.ordering import OrderSearch, OrderSolver
from aa_cp.engines.farthest.protocol import Engine
from aa_cp.engines.farthest.solver import StepSolver

ENGINES: list[type[Engine]] = [BranchAndBound, LocalSearch, OrderSearch, OrderSolver, StepSolver]
"""The scheduler uses all of these. The first works alone in the first rounds, where most questions end."""
