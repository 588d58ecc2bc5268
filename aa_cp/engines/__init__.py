"""The engines: ways to find or refute a run, behind one protocol."""

from aa_cp.engines.branching import BranchAndBound
from aa_cp.engines.protocol import Engine
from aa_cp.engines.solver import StepSolver

ENGINES: list[type[Engine]] = [BranchAndBound, StepSolver]
"""In the order in which they get their turns."""
