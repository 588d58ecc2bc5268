"""`anti-align`: the run farthest from the log, or the shortest run that is far enough."""

from dataclasses import dataclass, field

from aa_cp.antialignment.bounds import Bounds
from aa_cp.antialignment.question import Question


@dataclass(frozen=True, kw_only=True)
class AntiAlignment(Question):
    """A farthest run, with no discount."""

    command: str = field(default="anti-align", init=False)

    @property
    def needs_longest(self) -> bool:
        return self.at_least is None

    def _deduce(self, bounds: Bounds) -> None:
        """Past the end of all traces, a cycle can be cut out of a run that has no match without giving it one."""
        if self.at_least == 1 and self.objective == "distance" and bounds.language.infinite:
            states = len(bounds.language.automaton.edges)
            bounds.longest = max(1, self.min_length, *bounds.traces.distinct_sizes) + states
