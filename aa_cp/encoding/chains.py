"""The matches between events and a trace, for Levenshtein's distance: the longest chain that both order alike.

As in `matches.py`, a count only has to be forced up. Where the trace takes the parts of a series one after the other,
the matches are the sum over those parts, and traces that agree on a part share its count.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate

from aa_cp.backends import Model
from aa_cp.encoding.chain_table import ChainTable, EventsWith, chain_table
from aa_cp.encoding.implicit_table import ImplicitTable
from aa_cp.encoding.order import EventOrder
from aa_cp.language.events import Part
from aa_cp.model.letters import Word
from aa_cp.support.clock import Clock

Piece = tuple[tuple[Part, ...], Word]
"""Parts in series, and the stretch of a trace that only they can match."""


class Chains:
    """Counts matches for any number of traces."""

    def __init__(self, model: Model, whole: Part, order: EventOrder, clock: Clock, implicit: bool = False) -> None:
        self._implicit = implicit
        self._model = model
        self._whole = whole
        self._order = order
        self._clock = clock
        self._tables: dict[Piece, ChainTable | ImplicitTable] = {}
        self.implicit_tables: list[ImplicitTable] = []
        self._events_with: dict[tuple[Part, ...], EventsWith] = {}

    def count(self, trace: Sequence[int], enough: int) -> Counter[int]:
        """Variables with factors, whose sum is forced up to the matches, or to `enough` if that is less.

        The caller must keep the sum below `enough`. So no table ever has to count further for a later trace.
        """
        tables = [self._table(piece) for piece in _pieces(self._whole, tuple(trace))]
        # Beyond its certain matches, no piece needs more than the certain ones of all pieces leave to be had.
        spare = max(0, enough - sum(table.certain for table in tables))
        terms: Counter[int] = Counter()
        for table in tables:
            self._clock.check()
            terms.update(table.literals(table.certain + spare))
        return terms

    def _table(self, piece: Piece) -> ChainTable | ImplicitTable:
        if piece not in self._tables:
            parts, trace = piece
            if parts not in self._events_with:
                self._events_with[parts] = self._by_letter(parts)
            events_with = self._events_with[parts]
            if self._implicit:
                self._tables[piece] = ImplicitTable(self._model, events_with, trace, self.implicit_tables)
            else:
                self._tables[piece] = chain_table(self._model, self._order, events_with, trace, self._clock)
        return self._tables[piece]

    def _by_letter(self, parts: Sequence[Part]) -> EventsWith:
        events_with = defaultdict(list)
        for part in parts:
            for event in part.events:
                for letter, literal in event.literals.items():
                    events_with[letter].append((self._order.numbers[event], self._order.mirrored[event], literal))
        return events_with


def _pieces(part: Part, trace: Word) -> Iterator[Piece]:
    """Cut a part and a trace into as many pieces as possible whose matches add up."""
    trace = tuple(letter for letter in trace if letter in part.letters)
    if not trace:
        return
    present = set(trace)
    parts = [inner for inner in part.parts if not present.isdisjoint(inner.letters)]
    if len(parts) == 1:
        yield from _pieces(parts[0], trace)
    elif part.parallel or not parts:
        yield (part,), trace
    else:
        yield from _pieces_of_series(parts, trace)


def _pieces_of_series(parts: Sequence[Part], trace: Word) -> Iterator[Piece]:
    """Cut wherever all positions that the earlier parts can match lie before all that the later ones can."""
    positions = [[at for at, letter in enumerate(trace) if letter in part.letters] for part in parts]
    # The parts up to `i` match only before `ends[i]`, and those from `i` on only from `starts[i]` on.
    ends = list(accumulate((own[-1] + 1 for own in positions), max))
    starts = list(accumulate((own[0] for own in reversed(positions)), min, initial=len(trace)))[::-1]
    first = 0
    for last in range(len(parts)):
        if ends[last] > starts[last + 1]:
            continue
        stretch = trace[starts[first] : ends[last]]
        if first == last:
            yield from _pieces(parts[last], stretch)
        else:
            yield tuple(parts[first : last + 1]), stretch
        first = last + 1
