"""The order search: our own clause-learning search on the partial-order model. See `engines/learning`."""

from collections.abc import Sequence

from aa_cp.backends import Answer, Model
from aa_cp.encoding.partial_order import PartialOrder
from aa_cp.encoding.runs import check_size
from aa_cp.engines import effort
from aa_cp.engines.farthest.ordering.model import OrderModel, Width
from aa_cp.engines.farthest.ordering.projections import OrderEngine
from aa_cp.engines.farthest.protocol import Instance, Request, Undecided
from aa_cp.engines.learning import Team, load_kernel
from aa_cp.language.steps import Firings
from aa_cp.support.clock import Clock

ADVANTAGE = 3
"""Where the branch and bound has not finished in its head start, this engine is faster on most nets that suit it."""
FEWEST_NEW_TRACES = 16
NEW_PER_CHOSEN = 0.25
HARD = 0.03
"""A model is worth keeping once its search has had so much effort."""
LEAST_STALL = 0.1
STALL_PER_SEARCHED = 0.4
"""A search has stalled if it has had no new trace for so much effort, and for this share of all its effort."""


def _new_traces(chosen: int) -> int:
    """Traces are followed 64 at a time, so a few more cost little."""
    return max(FEWEST_NEW_TRACES, int(NEW_PER_CHOSEN * chosen))


class OrderSearch(OrderEngine):
    """It gives way to the solver where the settings name a net encoding, or leave the proof to the solver."""

    carried_traces = 32
    widths = (1, None, 14, 9, 6, 4, 2)
    """It refutes the whole net about as fast as a projection. The others are for lengths at which that is too large."""

    @classmethod
    def load(cls, clock: Clock) -> None:
        load_kernel(clock)

    def share(self) -> float:
        settings = self.instance.settings
        may_prove = settings.presolve or settings.backend == "search"
        return ADVANTAGE * self.suitability if may_prove and settings.encoding == "auto" else 0

    def new_traces(self, chosen: int) -> int:
        return _new_traces(chosen)

    def new_model(self, lengths: Sequence[int], width: Width) -> "SearchModel":
        return SearchModel(self.instance, lengths, width)


class SearchModel(OrderModel):
    """An implicit model, with the team that searches it."""

    solved_by = "order search"

    def __init__(self, instance: Instance, lengths: Sequence[int], width: Width) -> None:
        model = Model()
        runs = PartialOrder(model, instance.language, lengths, width, implicit=True)
        super().__init__(model, runs, width)
        seed = instance.settings.seed
        self._team = Team(model, runs.order, runs.implicit_tables, seed, instance.tally, instance.language.clock)
        self._language = instance.language
        self._incumbent: Firings | None = None
        self._searched = 0.0
        self._built = 0
        """The variables and constraints whose effort has been counted."""

    @property
    def divisible(self) -> bool:
        """The team begins each call on one core, so further ones cost nothing where the calls are short."""
        return True

    @property
    def has_progress(self) -> bool:
        return self._searched >= HARD

    def load(self, request: Request, lengths: Sequence[int]) -> float:
        """A better run is most likely to be found near the incumbent, so the search begins there."""
        if request.incumbent and request.incumbent is not self._incumbent:
            self._incumbent = request.incumbent
            self._team.lean(self.runs.values_like(self._language.word(request.incumbent)))
        return super().load(request, lengths)

    def solve(self, allowance: float, cores: int) -> Answer:
        answer = self._team.solve(self.runs.variables, allowance, cores)
        self._searched += answer.effort
        return answer

    def undecided(self, chosen: int) -> Undecided:
        """A search that stalls gets the traces that are nearest to the order which it is trying."""
        team = self._team
        if team.stalled < max(LEAST_STALL, STALL_PER_SEARCHED * self._searched) or not team.has_room:
            return Undecided()
        return Undecided(more_traces=_new_traces(chosen), near=self.runs.word(team.leanings(self.runs.variables)))

    def _check_size(self) -> None:
        check_size(self.model)

    def _hand_over(self) -> float:
        built_before = self._built
        self._built = len(self.model.uppers) + self.model.constraints
        return (self._built - built_before) * effort.IMPLICIT_ITEM + self._team.load()
