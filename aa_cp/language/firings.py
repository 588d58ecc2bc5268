"""Finding firing sequences: for a given word, for any word, and ones that can be repeated for ever."""

import heapq
from collections.abc import Mapping, Sequence
from itertools import accumulate, count
from typing import NamedTuple

from aa_cp.language.automaton import Word
from aa_cp.language.steps import Firings, Steps

REPLAY_WORK = 200_000
LONGEST_SILENCE = 1_000_000


class Replay(NamedTuple):
    """Both are None when the replay had to be cut short."""

    firings: Firings | None
    impossible: Word | None
    """A prefix with which no candidate of the word's length begins."""


_Trail = tuple["_Trail", Firings] | None


def _unwind(trail: _Trail, ending: Firings) -> Firings:
    parts = [ending]
    while trail:
        trail, firings = trail
        parts.append(firings)
    return tuple(number for part in reversed(parts) for number in part)


def replay(steps: Steps, word: Word, unfinished: bool) -> Replay:
    """Find a firing sequence with this word. With `unfinished` it need not end in a final marking."""
    stack: list[tuple[int, int, _Trail]] = [(0, steps.initial, None)]
    seen: set[tuple[int, int]] = set()
    deepest, complete, enough = 0, True, steps.work + REPLAY_WORK
    while stack and steps.work < enough and len(seen) < REPLAY_WORK:
        steps.clock.check()
        done, marking, trail = stack.pop()
        deepest = max(deepest, done)
        if done == len(word):
            ending, certain = ((), True) if unfinished else steps.ending(marking)
            if ending is not None:
                return Replay(_unwind(trail, ending), None)
            complete &= certain
            continue
        moves = steps.moves(marking)
        complete &= moves.complete
        for letter, after, firings in reversed(moves.steps):
            if letter == word[done] and (done, after) not in seen and steps.fewest_steps(after) < len(word) - done:
                seen.add((done, after))
                stack.append((done + 1, after, (trail, firings)))
    return Replay(None, word[: deepest + 1] if complete and not stack else None)


def follow(steps: Steps, plan: Sequence[Mapping[int, int]], unfinished: bool) -> Firings | None:
    """Fire each batch of transitions, given with their counts, in any order that is possible.

    For a solution of the state equation this always succeeds if the silent transitions form no cycle.
    """
    net, marking = steps.net, steps.net.initial
    firings: list[int] = []
    for batch in map(dict, plan):
        if sum(batch.values()) > LONGEST_SILENCE:
            return None
        while any(batch.values()):
            before = len(firings)
            for number in batch:
                while batch[number] and (after := net.transitions[number].fire(marking)) is not None:
                    steps.clock.check()
                    marking, batch[number] = after, batch[number] - 1
                    firings.append(number)
            if len(firings) == before:
                return None
    return tuple(firings) if unfinished or marking in net.finals else None


def any_run(steps: Steps, shortest: int, longest: int | None, prefix: int | None, work: int) -> Firings | None:
    """Head greedily for a final marking. None proves nothing."""
    order = count()
    heap: list[tuple[float, int, int, int, _Trail]] = [(0, 0, 0, steps.initial, None)]
    seen: set[tuple[int, int]] = set()
    enough = steps.work + work
    while heap and steps.work < enough and len(seen) < min(20 * work, steps.packing.most_markings):
        steps.clock.check()
        _, _, done, marking, trail = heapq.heappop(heap)
        if done >= shortest and (ending := () if done == prefix else steps.ending(marking)[0]) is not None:
            return _unwind(trail, ending)
        if done == longest:
            continue
        for _, after, firings in steps.moves(marking).steps:
            key = (after, min(done + 1, shortest))
            if key not in seen and (longest is None or steps.fewest_steps(after) < longest - done):
                seen.add(key)
                guess = max(steps.remoteness(after), shortest - done - 1)
                heapq.heappush(heap, (guess, -next(order), done + 1, after, (trail, firings)))
    return None


def find_loop(steps: Steps, firings: Firings) -> tuple[int, int, int, int] | None:
    """Find `a < b <= c <= d` such that the slices `a:b` and `c:d` can both be repeated any equal number of times.

    That is so when the first loses no token and the second takes back what it gained; see `Net.repeats`.
    """
    transitions, packing = steps.net.transitions, steps.packing
    effects = [packing.pack(transitions[number].effect.items()) for number in firings]
    markings = list(accumulate(effects, initial=steps.initial))
    if any(marking & packing.overflow for marking in markings):
        return None
    visible = list(accumulate((transitions[number].label is not None for number in firings), initial=0))
    first: dict[int, int] = {}
    for b, marking in enumerate(markings):
        if visible[a := first.setdefault(marking, b)] < visible[b]:
            return a, b, b, b
    gains: dict[tuple[int, bool], tuple[int, int]] = {}
    for c, marking in enumerate(markings):
        steps.clock.check()
        for a in range(c):
            if not packing.lacking(marking, markings[a]):
                gains.setdefault((marking - markings[a], visible[a] < visible[c]), (a, c))
        for d in range(c + 1, len(markings)):
            loss = marking - markings[d]
            if gain := gains.get((loss, True)) or (gains.get((loss, False)) if visible[c] < visible[d] else None):
                return *gain, c, d
    return None
