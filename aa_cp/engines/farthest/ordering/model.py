"""A partial-order model that follows a finder's requests. What solves it is left to the engine."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import ClassVar

from aa_cp.backends import Answer, Model
from aa_cp.encoding.partial_order import PartialOrder
from aa_cp.engines.farthest.protocol import Request, Undecided

Width = int | None
"""The threads that a projection keeps; None for the whole net."""


class OrderModel(ABC):
    """The model of one width. It only ever gains constraints: traces join, caps fall and lengths drop out."""

    solved_by: ClassVar[str]
    """In the words of `stats.closed_by`."""

    def __init__(self, model: Model, runs: PartialOrder, width: Width) -> None:
        self.model = model
        self.runs = runs
        self.width = width
        self._caps: dict[int, Mapping[int, int]] = {}
        """For each trace in the model, the cap that is required at each length."""

    @property
    def traces(self) -> list[int]:
        return list(self._caps)

    @property
    def refuted_share(self) -> float:
        """How much of the model is refuted, as far as that can be told before all of it is."""
        return 0

    @property
    @abstractmethod
    def divisible(self) -> bool:
        """Whether more cores would be of use."""

    @property
    @abstractmethod
    def has_progress(self) -> bool:
        """Whether much work would be lost with it."""

    @abstractmethod
    def solve(self, allowance: float, cores: int) -> Answer:
        """Work for so much effort, or do one piece of work that cannot be paused. The next call goes on from there."""

    @abstractmethod
    def undecided(self, chosen: int) -> Undecided:
        """After a call without an answer. It may ask for more traces, as they make a refutation easier."""

    @abstractmethod
    def _check_size(self) -> None:
        """Raise `TooLarge` if the model has outgrown its memory."""

    @abstractmethod
    def _hand_over(self) -> float:
        """Give what the model has gained to whatever solves it, and return the effort."""

    def serves(self, width: Width, lengths: Sequence[int]) -> bool:
        """Whether it holds these lengths, and is worth keeping: without its longest length, a new one is smaller."""
        if width != self.width or not set(lengths) <= set(self.runs.lengths):
            return False
        return lengths[-1] == self.runs.lengths[-1] or self.has_progress

    def load(self, request: Request, lengths: Sequence[int]) -> float:
        """Bring the model up to date, and return the effort."""
        traces = request.traces
        self.runs.keep(lengths)
        caps_at = {length: request.caps(length) for length in lengths}
        for trace in request.chosen:
            if not any(trace in caps for caps in caps_at.values()):
                continue
            # At a length where the trace has no cap, a run may match as much as it can.
            caps = {length: caps_at[length].get(trace, min(length, traces.sizes[trace])) for length in lengths}
            already_required = caps.items() <= self._caps.get(trace, {}).items()
            if not already_required:
                self._caps[trace] = caps
                self.runs.cap(traces.letters(trace), caps, traces.metric.positional)
                self._check_size()
        return self._hand_over()
