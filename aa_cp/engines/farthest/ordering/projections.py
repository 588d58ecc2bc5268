"""What the engines on the order of events have in common: many lengths at once, and projections of the net.

A *projection* of width `w` keeps only `w` of the threads that run in parallel; the other events match nothing. Leaving
events out can only lose matches, so every run that keeps the caps gives a solution of the projection. A refutation of
the projection therefore holds for the net. A solution proves nothing: the projection is *too coarse* for that length,
and a wider one is tried.
"""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import ClassVar, NamedTuple

from aa_cp.encoding.runs import TooLarge
from aa_cp.engines import effort
from aa_cp.engines.farthest.ordering.model import OrderModel, Width
from aa_cp.engines.farthest.protocol import Candidate, Engine, Finder, Instance, Outcome, Refuted, Request, Undecided
from aa_cp.engines.session import MODEL_TOO_LARGE
from aa_cp.language.threads import threads_of
from aa_cp.model.letters import Word

WIDTHS: tuple[Width, ...] = (1, 2, 4, 6, 9, 14, None)
"""From the narrowest to the widest."""
FEWEST_THREADS = 3
"""A net with fewer has so few interleavings that the other engines do better."""
SHARE_WITHOUT_BLOCKS = 0.3
"""Without a process tree, the model is larger and may have solutions that are no runs."""
LENGTH_FACTOR = 1.1
LENGTH_MARGIN = 3
"""One model serves the lengths up to `LENGTH_FACTOR` times its shortest, plus so many steps."""


class CoarseSolution(NamedTuple):
    """A solution of a projection that no trace of the log rules out."""

    length: int
    value: Fraction


class OrderEngine(Engine):
    """Remembers at which lengths each projection has proved too coarse, or its model too large."""

    first_effort = 20.0
    builds_models = True
    takes_all_lengths = True
    widths: ClassVar[Sequence[Width]] = WIDTHS
    """In the order in which they are tried."""

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        self.coarse: dict[Width, list[CoarseSolution]] = {width: [] for width in WIDTHS}
        self._too_long: dict[Width, int] = {}
        """For some widths, the length from which on no model is built, as it would be too large."""

    @abstractmethod
    def new_model(self, lengths: Sequence[int], width: Width) -> OrderModel:
        """Raise `TooLarge` if it would not fit."""

    @property
    def suitability(self) -> float:
        """Its share, unless the settings say otherwise."""
        language = self.instance.language
        if self.instance.traces.metric.positional or self._threads < FEWEST_THREADS:
            return 0
        if language.blocks and language.prefix is None:
            return 1
        return 0 if language.has_automaton else SHARE_WITHOUT_BLOCKS

    @property
    def splits(self) -> bool:
        """One model serves many lengths, and further cores share the work on it."""
        return False

    @cached_property
    def _threads(self) -> int:
        return len(threads_of(self.instance.language.net))

    def finder(self, lengths: Sequence[int]) -> "Projections":
        """Loops are unrolled for a model's longest length, so that must not be far above its shortest."""
        shortest = min(max(lengths[0], self.instance.language.shortest), lengths[-1])
        longest = LENGTH_FACTOR * shortest + LENGTH_MARGIN
        return Projections(self, [length for length in lengths if length <= longest])

    def next_width(self, request: Request) -> tuple[Width, list[int]] | None:
        """The first width that may refute some of the request's lengths, with those lengths."""
        # Under Hamming distance an event's position counts, which a projection does not know.
        widths = [None] if request.traces.metric.positional else self.widths
        for width in widths:
            unrefutable = [solution.length for solution in self.coarse[width] if request.goal.met_by(solution.value)]
            # Shorter runs have higher caps, so a projection that fails at one length is not tried below it.
            too_short = max(unrefutable, default=-1)
            too_long = self._too_long.get(width, max(request.lengths) + 1)
            lengths = [length for length in request.lengths if too_short < length < too_long]
            if lengths:
                return width, lengths
        return None

    def note_too_large(self, width: Width, lengths: Sequence[int]) -> None:
        """Give up the longer half of these lengths, for this width and all wider ones."""
        middle = lengths[len(lengths) // 2]
        for wider in WIDTHS[WIDTHS.index(width) :]:
            self._too_long[wider] = min(middle, self._too_long.get(wider, middle))


class Projections(Finder):
    """The longest runs have the lowest caps. A narrow projection refutes those, so a wider one has less to unroll."""

    def __init__(self, engine: OrderEngine, lengths: Sequence[int]) -> None:
        self.lengths = lengths
        self._engine = engine
        self._model: OrderModel | None = None
        self._solution: Mapping[int, int] = {}
        """The values for the last candidate."""

    @property
    def divisible(self) -> bool:
        return self._model is not None and self._model.divisible

    def find(self, request: Request, until: float) -> Outcome:
        while choice := self._engine.next_width(request):
            width, lengths = choice
            try:
                outcome = self._solve(request, width, lengths, until)
            except TooLarge:
                if self._model:
                    self.effort += self._model.model.constraints * effort.CONSTRAINT
                self._model = None
                self._engine.note_too_large(width, lengths)
                continue
            if outcome is not None:
                return outcome
        return Undecided(MODEL_TOO_LARGE)

    def _solve(self, request: Request, width: Width, lengths: Sequence[int], until: float) -> Outcome | None:
        """None if the projection turns out to be too coarse without being solved."""
        if self._model is None or not self._model.serves(width, lengths):
            self._model = None  # Free the old model's memory before the new one is built.
            self._model = self._engine.new_model(lengths, width)
        model = self._model
        if model.runs.projected and self._incumbent_escapes(model, request, lengths):
            return None
        self.effort += model.load(request, lengths)
        if self.effort >= until:
            return Undecided()
        refuted_before = model.refuted_share
        answer = model.solve(until - self.effort, self.cores)
        self.effort += answer.effort
        self.advance += model.refuted_share - refuted_before
        self._solution = answer.values
        if answer.status == "solved":
            return Candidate(model.runs.word(answer.values), partial=model.runs.projected)
        if answer.status == "refuted":
            return Refuted(model.solved_by, model.traces, lengths)
        return model.undecided(len(request.chosen))

    def _incumbent_escapes(self, model: OrderModel, request: Request, lengths: Sequence[int]) -> bool:
        """Note the projection as too coarse, if the incumbent meets the goal once the omitted letters match nothing."""
        if request.incumbent is None:
            return False
        language = self._engine.instance.language
        word = language.word(request.incumbent)
        if len(word) not in lengths:
            return False
        blank = len(language.net.labels)
        value = request.traces.value(tuple(letter if letter in model.runs.letters else blank for letter in word))
        self.effort += request.traces.effort
        if not request.goal.met_by(value):
            return False
        self._engine.coarse[model.width].append(CoarseSolution(len(word), value))
        return True

    def exclude(self, prefix: Word) -> bool:
        assert self._model
        if self._model.runs.projected:
            value = self._engine.instance.traces.value(prefix)
            self._engine.coarse[self._model.width].append(CoarseSolution(len(prefix), value))
        else:
            self._model.runs.exclude(self._solution)
        return True
