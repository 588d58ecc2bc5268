"""The runs of a block-structured net up to some length, as events. Every such run is a solution, and no other word.

A loop is unrolled as often as fits into the *slack*, the steps that a run may have beyond the fewest. A lap with no
visible step can be cut out of any run, so each further lap has one at least.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import cache
from itertools import zip_longest

from aa_cp.backends import TRUE, Model
from aa_cp.encoding.runs import TooLarge, literal_for_any
from aa_cp.language.blocks import Block
from aa_cp.language.events import Part, combined
from aa_cp.model.letters import SILENT, transition_letters
from aa_cp.model.net import Net
from aa_cp.support.clock import Clock

MOST_EVENTS = 3_000
"""The order of events grows with the square of this."""

# An event's weight guesses how often a trace has it, by these factors. It only decides what a projection keeps.
OPTIONAL_WEIGHT = 0.3
ALTERNATIVE_WEIGHT = 0.8
NEXT_LAP_WEIGHT = 0.2


class BlockEvents:
    """Unrolls a block structure into a model."""

    def __init__(self, model: Model, net: Net, clock: Clock) -> None:
        self._model = model
        self._clock = clock
        self._letters = transition_letters(net)
        self._events = 0
        self.steps: Counter[int] = Counter()
        """After `unroll`, variables with factors whose sum is the length: the fewest steps, and what each choice adds.

        No factor is negative, so a limit on length rules out a long option at once, as a count of events would not.
        """
        self._fewest_steps = cache(self._count_fewest_steps)
        self._is_silent = cache(self._has_only_silent_leaves)

    def _has_only_silent_leaves(self, block: Block) -> bool:
        return all(self._letters[leaf] == SILENT for leaf in block.leaves())

    def _count_fewest_steps(self, block: Block) -> int:
        if block.kind == "transition":
            return 0 if self._is_silent(block) else 1
        steps = [self._fewest_steps(child) for child in block.children]
        if block.kind == "loop":
            return steps[0]
        return min(steps) if block.kind == "choice" else sum(steps)

    def unroll(self, block: Block, longest: int) -> Part | None:
        """The events of the walks of up to so many steps. None stands for no event at all."""
        self.steps[TRUE] = self._fewest_steps(block)
        slack = max(0, longest - self._fewest_steps(block))
        return self._unroll(block, slack, active=TRUE, weight=1)

    def _unroll(self, block: Block, slack: int, active: int, weight: float) -> Part | None:
        """The block's events. They happen as one of its walks if the literal `active` is true, and else not at all."""
        self._clock.check()
        if self._is_silent(block):
            return None
        if block.kind == "transition":
            self._events += 1
            if self._events > MOST_EVENTS:
                raise TooLarge
            return Part(literals={self._letters[block.transition]: active}, weight=weight)
        if block.kind == "choice":
            return self._choice(block, slack, active, weight)
        if block.kind == "loop":
            return self._loop(block, slack, active, weight)
        parts = [self._unroll(child, slack, active, weight) for child in block.children]
        return combined(parts, parallel=block.kind == "parallel")

    def _choice(self, block: Block, slack: int, active: int, weight: float) -> Part | None:
        """Options that are too long are left out. A silent option is taken by taking none of the others."""
        most_steps = self._fewest_steps(block) + slack
        visible = [child for child in block.children if not self._is_silent(child)]
        options = [child for child in visible if self._fewest_steps(child) <= most_steps]
        optional = len(visible) < len(block.children)
        if len(options) == 1 and not optional:
            return self._unroll(options[0], slack, active, weight)
        taken = self._choose(len(options), active, optional)
        for option, literal in zip(options, taken, strict=True):
            self.steps[literal] = self._fewest_steps(option) - self._fewest_steps(block)
        weight *= OPTIONAL_WEIGHT if optional else ALTERNATIVE_WEIGHT
        parts = [
            self._unroll(option, most_steps - self._fewest_steps(option), literal, weight)
            for option, literal in zip(options, taken, strict=True)
        ]
        # Options exclude each other, so it does no harm to put them in series, or to let them share events.
        sequential = [part.events for part in parts if part and not part.pairs]
        concurrent = [part for part in parts if part and part.pairs]
        shared = [self._shared([event for event in column if event]) for column in zip_longest(*sequential)]
        return combined([*shared, *concurrent])

    def _choose(self, options: int, active: int, optional: bool) -> list[int]:
        """A variable for each option. If `active`, one is true, or at most one if that is `optional`; else none."""
        model = self._model
        taken = [model.variable() for _ in range(options)]
        if active != TRUE:
            model.clauses += [(-literal, active) for literal in taken]
        if options > 1:
            model.exclusions.append(taken)
        if not optional:
            model.require_any([-active, *taken])
        return taken

    def _shared(self, events: Sequence[Part]) -> Part:
        """One event in place of several of which at most one happens."""
        causes = defaultdict(list)
        for event in events:
            for letter, literal in event.literals.items():
                causes[letter].append(literal)
        literals = {letter: literal_for_any(self._model, each) for letter, each in causes.items()}
        return Part(literals=literals, weight=min(event.weight for event in events))

    def _loop(self, block: Block, slack: int, active: int, weight: float) -> Part | None:
        """The body, and then laps of the way back and the body. Each lap can happen only if the one before did."""
        body, back = block.children
        fewest_in_lap = self._fewest_steps(body) + self._fewest_steps(back)
        cost_of_lap = max(1, fewest_in_lap)
        parts = [self._unroll(body, slack, active, weight)]
        while slack >= cost_of_lap:
            again = self._model.variable()
            self._model.require_any([-again, active])
            self.steps[again] = fewest_in_lap
            weight *= NEXT_LAP_WEIGHT
            lap = combined([self._unroll(half, slack - fewest_in_lap, again, weight) for half in (back, body)])
            if fewest_in_lap == 0:
                events = lap.events if lap else ()
                visible_steps = [literal for event in events for literal in event.literals.values()]
                self._model.require_any([-again, *visible_steps])
            parts.append(lap)
            active = again
            slack -= cost_of_lap
        return combined(parts)
