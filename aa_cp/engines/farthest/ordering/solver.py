"""The solver on the net encoding `partial-order`."""

from collections.abc import Sequence

from aa_cp.backends import Answer
from aa_cp.encoding.kernels import CHAIN_KERNELS
from aa_cp.encoding.partial_order import PartialOrder
from aa_cp.engines.cubes import Conquest
from aa_cp.engines.farthest.ordering.model import OrderModel, Width
from aa_cp.engines.farthest.ordering.projections import OrderEngine
from aa_cp.engines.farthest.protocol import Instance, Undecided
from aa_cp.support.clock import Clock

SMALL = 120_000
"""A model with fewer constraints is cheap enough to be given twice the traces."""
CONSTRAINTS_PER_LOSS = 150_000
"""That is done only once it has lost a unit of effort in calls that were cut short for each so many of them."""
FEWEST_NEW_TRACES = 4


class OrderSolver(OrderEngine):
    """It works where the settings ask for it. Elsewhere `OrderSearch` is faster on the same model."""

    carried_traces = 400
    least_effort = 0.05
    uses_solver = True

    @classmethod
    def load(cls, clock: Clock) -> None:
        CHAIN_KERNELS.load(clock)

    def share(self) -> float:
        settings = self.instance.settings
        if settings.encoding == "partial-order":
            return 1
        if settings.backend == "search" or settings.encoding != "auto" or settings.presolve:
            return 0
        return self.suitability

    def new_traces(self, chosen: int) -> int:
        """A call of the solver is dear, so the chosen traces grow by half at a time."""
        return max(FEWEST_NEW_TRACES, chosen // 2)

    def new_model(self, lengths: Sequence[int], width: Width) -> "SolverModel":
        return SolverModel(self.instance, lengths, width)


class SolverModel(OrderModel):
    """A model with all its clauses, which a backend solves a cube at a time."""

    solved_by = "solver"

    def __init__(self, instance: Instance, lengths: Sequence[int], width: Width) -> None:
        self.session = instance.new_session()
        self._conquest = Conquest(self.session, instance.tally, instance.language.clock)
        model = self.session.model
        super().__init__(model, PartialOrder(model, instance.language, lengths, width), width)
        instance.tally.encodings.add("partial-order")

    @property
    def refuted_share(self) -> float:
        return self._conquest.refuted_share

    @property
    def divisible(self) -> bool:
        return self._conquest.divisible

    @property
    def has_progress(self) -> bool:
        return self.refuted_share > 0

    def solve(self, allowance: float, cores: int) -> Answer:
        return self._conquest.solve(self.runs.variables, cores)

    def undecided(self, chosen: int) -> Undecided:
        """A small model that has proved hard can afford twice as many."""
        affordable = min(SMALL, self._conquest.lost * CONSTRAINTS_PER_LOSS)
        if self.model.constraints < affordable and not self.runs.projected:
            return Undecided(more_traces=chosen)
        return Undecided()

    def _check_size(self) -> None:
        self.session.check_size()

    def _hand_over(self) -> float:
        return self.session.load()
