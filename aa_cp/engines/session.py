"""A growing constraint model with the backend that solves it. Every engine that uses a solver does so through this."""

from collections.abc import Sequence
from copy import copy
from functools import partial

from aa_cp.backends import Answer, Backend, Model, load_backend
from aa_cp.backends.added import AddedBackend
from aa_cp.backends.extended import ExtendedBackend
from aa_cp.encoding.runs import MOST_CONSTRAINTS, check_size
from aa_cp.engines import effort
from aa_cp.engines.tally import Tally
from aa_cp.model.settings import Settings
from aa_cp.support.clock import Clock

MODEL_TOO_LARGE = "the constraint model would need too much memory"
"""The obstacle to report when building a model raises `TooLarge`."""
RESERVED_CONSTRAINTS = MOST_CONSTRAINTS * 2 // 3
"""A model that shares the memory with other engines must stay so far below the limit."""
CLAUSES_PER_SUM = 50
"""Sums are built one at a time, so each takes as long as so many clauses."""


class Session:
    """Add to `model`, then `load` and `solve`, as often as needed. It keeps the time limit and the statistics."""

    def __init__(self, settings: Settings, tally: Tally, clock: Clock, shares_memory: bool = False) -> None:
        self._tally = tally
        self._clock = clock
        self._reserved = RESERVED_CONSTRAINTS if shares_memory else 0
        self._loaded_size = 0
        """In clauses, or in what takes as long to build."""
        self.model = Model()
        backend = clock.wait_for(lambda: load_backend(settings.backend))
        self.backend: Backend | AddedBackend
        if issubclass(backend, ExtendedBackend):
            self.backend = backend(self.model, settings.workers, settings.seed)
        else:
            self.backend = AddedBackend(backend, self.model, settings.workers, settings.seed)

    @property
    def can_assume(self) -> bool:
        """Whether `solve` takes assumptions, and `fork` can be called. A backend from another package does neither."""
        return isinstance(self.backend, ExtendedBackend)

    @property
    def resumes(self) -> bool:
        """Whether a call that was cut short leaves what it has learnt to the next one."""
        return isinstance(self.backend, ExtendedBackend) and self.backend.resumes

    def fork(self, tally: Tally) -> "Session":
        """A further solver on the same model, which must `load` before it solves.

        Forks can load and solve in different threads at once, as long as the model does not change meanwhile.
        """
        assert isinstance(self.backend, ExtendedBackend)
        forked = copy(self)
        forked._tally = tally
        forked.backend = self.backend.fork()
        return forked

    def check_size(self) -> None:
        """Raise `TooLarge` if the model has outgrown its memory."""
        check_size(self.model, self._reserved)

    def load(self) -> float:
        """Hand the backend what the model has gained. Return the effort of building that and of a call to solve it."""
        self.check_size()
        self.backend.load(self._clock.check)
        constraints = self.model.constraints
        size = constraints + CLAUSES_PER_SUM * len(self.model.sums)
        growth = size - self._loaded_size
        self._loaded_size = size
        self._tally.variables = max(self._tally.variables, len(self.model.uppers))
        self._tally.constraints = max(self._tally.constraints, constraints)
        return effort.SOLVER_CALL + growth * effort.CONSTRAINT

    def solve(self, wanted: Sequence[int], allowance: float, assumptions: Sequence[int] = ()) -> Answer:
        """Solve the loaded model within so much effort. A solution gives the values of the `wanted` variables.

        The `assumptions` are literals that are true for this call alone, so a refutation holds only for them.
        """
        if allowance <= 0:
            return Answer("unknown", {}, 0)
        work = partial(self.backend.solve, wanted, allowance)
        if assumptions:
            assert isinstance(self.backend, ExtendedBackend)
            work = partial(self.backend.solve_assuming, assumptions, wanted, allowance)
        self._tally.solver_calls += 1
        started = self._clock.seconds
        try:
            return self._clock.wait_for(work, self.backend.stop)
        finally:
            self._tally.solve_seconds += self._clock.seconds - started
