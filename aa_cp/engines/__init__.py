"""The engines: ways to find or refute a run, behind one protocol."""

from aa_cp.engines.annealing import LocalSearch
from aa_cp.engines.branching import BranchAndBound
from aa_cp.engines.ordering import OrderSolver
from aa_cp.engines.protocol import Engine
from aa_cp.engines.solver import StepSolver

ENGINES: list[type[Engine]] = [BranchAndBound, LocalSearch, OrderSolver, StepSolver]
"""The first has a head start."""
