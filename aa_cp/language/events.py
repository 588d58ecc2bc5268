"""Events, which happen at most once, and their order: some in series, others in parallel."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate


@dataclass(frozen=True, eq=False)
class Part:
    """One event; or parts that happen one after the other or, if `parallel`, in any interleaving."""

    parts: tuple["Part", ...] = ()
    parallel: bool = False
    literals: Mapping[int, int] = field(default_factory=dict)
    """Of an event: for each letter that it can show, the literal that says that it does. At most one is true."""
    weight: float = 0
    """Of an event: a guess, from 0 to 1, at how often a trace has its letter."""

    @cached_property
    def events(self) -> tuple["Part", ...]:
        """In an order that is possible."""
        return tuple(event for part in self.parts for event in part.events) if self.parts else (self,)

    @cached_property
    def letters(self) -> frozenset[int]:
        return frozenset(self.literals).union(*(part.letters for part in self.parts))

    @cached_property
    def width(self) -> int:
        """The most events that are concurrent with each other."""
        widths = [part.width for part in self.parts] or [1]
        return sum(widths) if self.parallel else max(widths)

    @cached_property
    def pairs(self) -> int:
        """The number of concurrent pairs."""
        sizes = [len(part.events) for part in self.parts] if self.parallel else []
        return sum(part.pairs for part in self.parts) + (sum(sizes) ** 2 - sum(size**2 for size in sizes)) // 2

    @cached_property
    def earlier(self) -> list[int]:
        """For each of `events`, the set of those that must come before it, as bits."""
        found: list[int] = []
        for part in self.parts:
            start = len(found)
            found += [bits << start | (0 if self.parallel else (1 << start) - 1) for bits in part.earlier]
        return found or [0]


def combined(parts: Sequence[Part | None], parallel: bool = False) -> Part | None:
    """None stands for no event at all."""
    flat = [inner for part in parts if part for inner in (part.parts if part.parallel == parallel else ()) or [part]]
    return Part(tuple(flat), parallel) if len(flat) > 1 else next(iter(flat), None)


def project(whole: Part, width: int) -> Part:
    """Keep, of what runs in parallel, the `width` threads with the most weight. The events stay the same objects."""

    def best(part: Part) -> list[tuple[float, Part | None]]:
        """The best projection for each width from 0 on."""
        if not part.parts:
            return [(0, None), (part.weight, part)]
        options = list(map(best, part.parts))
        if not part.parallel:
            rows = ([each[min(w, len(each) - 1)] for each in options] for w in range(min(width, part.width) + 1))
            return [(sum(weight for weight, _ in row), combined([kept for _, kept in row])) for row in rows]
        *_, last = accumulate(options, lambda left, right: list(_side_by_side(left, right, width)))
        return last

    return whole if whole.width <= width else best(whole)[-1][1] or whole


def _side_by_side(
    left: Sequence[tuple[float, Part | None]], right: Sequence[tuple[float, Part | None]], width: int
) -> Iterator[tuple[float, Part | None]]:
    for total in range(min(width, len(left) + len(right) - 2) + 1):
        shares = range(max(0, total - len(right) + 1), min(total, len(left) - 1) + 1)
        share = max(shares, key=lambda share: left[share][0] + right[total - share][0])
        (weight, one), (more, other) = left[share], right[total - share]
        yield weight + more, combined([one, other], parallel=True)


def bits_of(number: int) -> Iterator[int]:
    """The positions of the set bits, highest first."""
    while number:
        yield (top := number.bit_length() - 1)
        number ^= 1 << top
