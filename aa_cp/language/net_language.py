"""What is known of the runs of a net: its steps, its automaton as far as it has been built, and bounds."""

import copy
import math
from functools import cached_property

from aa_cp.language.automaton import Automaton, Layers
from aa_cp.language.blocks import Block, find_blocks
from aa_cp.language.bounds import NO_RUN, TokenBounds, most_steps, steps_needed, token_bounds
from aa_cp.language.pruning.useless import useful_transitions, without_useless
from aa_cp.language.steps import Firings, Steps
from aa_cp.language.subsets import Subsets
from aa_cp.model.letters import Word
from aa_cp.model.net import Net
from aa_cp.support.clock import Clock

MOST_UNROLLED_EDGES = 8_000_000
"""Of the layers of one length; about 64 MB."""

WIDE = 20_000
"""A net whose blocks suggest more states than this counts as too concurrent for an automaton."""

FIRST_WORK = 3_000
"""Spent on the automaton before pruning. Most automata are whole by then, which saves loading a linear solver."""

_SHORTEST_BOUNDED_LENGTH = 8
"""Token bounds are derived for this length and its doublings."""


class Language:
    """The *candidates* of a question: runs of up to `longest` steps, and unfinished ones of exactly `prefix` steps.

    The automaton starts out right about no length, and `grow` extends it.
    """

    def __init__(self, net: Net, longest: int | None, prefix: int | None, clock: Clock) -> None:
        self.net = net
        self.prefix = prefix
        self.clock = clock
        self.steps = Steps(net, clock, must_finish=prefix is None)
        self.automaton = Automaton([{}], [False], horizon=-1)
        self.longest = longest
        """No candidate is longer; None while no such length is known."""
        self._subsets: Subsets | None = Subsets(self.steps, longest, trim=prefix is None)
        self._pruned = False
        self._token_bounds: dict[tuple[int, bool], TokenBounds] = {}

    def fork(self) -> "Language":
        """A copy for another thread. It does not grow."""
        fork = copy.copy(self)
        fork.steps = self.steps.fork()
        fork._subsets = None
        fork._token_bounds = {}
        return fork

    def follow(self, original: "Language") -> None:
        """Take over what the original of a fork has learnt."""
        self.automaton = original.automaton
        self.longest = original.longest

    @cached_property
    def blocks(self) -> Block | None:
        """The net's process tree, in which parts of the net may stand several times."""
        return find_blocks(self.net, self.clock, copies=len(self.net.transitions))

    @property
    def wide(self) -> bool:
        """A guess: the blocks interleave in so many ways that work on the automaton would be lost."""
        return self.interleavings > WIDE

    @cached_property
    def interleavings(self) -> int:
        """About how many states the blocks suggest for the automaton; 0 without blocks, or for prefixes."""

        def states(block: Block) -> int:
            """About the states that a block adds: parallel branches multiply theirs, and all others add up."""
            if block.kind == "transition":
                return 0 if self.net.transitions[block.transition].label is None else 1
            counts = list(map(states, block.children))
            return math.prod(count + 1 for count in counts) - 1 if block.kind == "parallel" else sum(counts)

        return states(self.blocks) if self.prefix is None and self.blocks else 0

    @property
    def growing(self) -> bool:
        """Whether `grow` may still add to the automaton."""
        return self._subsets is not None

    @property
    def shortest(self) -> float:
        """No candidate is shorter."""
        return self.steps.fewest_steps(self.steps.initial)

    @property
    def has_automaton(self) -> bool:
        """Whether the automaton holds every candidate."""
        return self.automaton.covers(self.longest)

    @property
    def infinite(self) -> bool:
        """Whether the automaton shows that there are infinitely many candidates."""
        return self.longest is None and self.has_automaton

    def grow(self, work: float = math.inf) -> None:
        """Build more of the automaton, for so much work in the units of `Steps.work`."""
        subsets = self._subsets
        if subsets is None:
            return
        subsets.grow(work)
        if subsets.finished or not self.automaton.covers(subsets.horizon):
            self.narrow(subsets.automaton())
        if subsets.finished:
            self._subsets = None

    def prune(self) -> None:
        """Begin the automaton again without the transitions that no run fires, if there are any.

        Unlike `pruned_language`, this keeps the net, and so the numbers of its transitions and letters. An unfinished
        candidate may fire any transition, and a net with blocks is sound, so neither has any to drop.
        """
        if self.prefix is not None or self._pruned or self.blocks:
            return
        useful = set(useful_transitions(self.net, self.clock))
        if len(useful) < len(self.net.transitions):
            self.steps = Steps(self.net, self.clock, must_finish=True, useful=useful)
            self._subsets = Subsets(self.steps, self.longest, trim=True)
        self._pruned = True

    def narrow(self, automaton: Automaton) -> None:
        """Take the words of this automaton as the candidates."""
        self.automaton = automaton
        if automaton.horizon is None and automaton.longest is not None:
            has_candidates = any(automaton.accepting) or self.prefix is not None
            self._shorten(automaton.longest if has_candidates else NO_RUN)

    def bound_length(self) -> None:
        """Look for limits on the length in the net's structure, for want of an automaton."""
        if self.prefix is None:
            self.steps.sharpen(steps_needed(self.net, self.clock))
            if (steps := most_steps(self.net, self.clock)) is not None:
                self._shorten(steps)

    def _shorten(self, longest: int) -> None:
        self.longest = longest if self.longest is None else min(self.longest, longest)

    def unfinished(self, length: int) -> bool:
        """Whether candidates of this length may end in any marking."""
        return length == self.prefix

    def lacks(self, length: int) -> bool:
        """Whether the automaton shows that no candidate has this length."""
        return self.automaton.covers(length) and not self.automaton.has(length, self.unfinished(length), self.clock)

    def layers(self, length: int) -> Layers | None:
        """The candidates of a length that the language does not lack, if the automaton can lay them out."""
        if not self.automaton.covers(length):
            return None
        return self.automaton.unroll(length, self.unfinished(length), self.clock, MOST_UNROLLED_EDGES)

    def token_bounds(self, length: int) -> TokenBounds:
        """Bounds for a length hold for all shorter ones, so they are derived for a few lengths only."""
        power_of_two = 1 << (length - 1).bit_length()
        key = (max(_SHORTEST_BOUNDED_LENGTH, power_of_two), self.unfinished(length))
        if key not in self._token_bounds:
            self._token_bounds[key] = token_bounds(self.net, *key, self.clock)
        return self._token_bounds[key]

    def word(self, firings: Firings) -> Word:
        """The letters of the visible firings."""
        labels = (self.net.transitions[number].label for number in firings)
        return tuple(self.net.letters[label] for label in labels if label is not None)


def pruned_language(net: Net, clock: Clock) -> Language:
    """All runs of a net, without the transitions that no run fires where those may keep it from having an automaton.

    The result's `net` has the same complete firing sequences, but may have fewer transitions and labels.
    """
    language = Language(net, None, None, clock)
    language.grow(FIRST_WORK)
    if language.has_automaton or find_blocks(net, clock):
        return language
    pruned = without_useless(net, clock)
    return language if pruned is net else Language(pruned, None, None, clock)
