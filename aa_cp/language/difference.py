"""The words of one automaton that another lacks."""

from aa_cp.clock import Clock
from aa_cp.language.automaton import Automaton, minimise

MOST_PAIRS = 200_000
_OUTSIDE = -1


def difference(ours: Automaton, theirs: Automaton, their_letter: dict[int, int], clock: Clock) -> Automaton | None:
    """Return None if the product is too large. `their_letter` translates the letters that both have."""
    pairs = [(0, 0)]
    numbers = {pairs[0]: 0}
    edges: list[dict[int, int]] = []
    for state, other in pairs:
        clock.check()
        if len(pairs) > MOST_PAIRS:
            return None
        edges.append({})
        for letter, target in ours.edges[state].items():
            follows = {} if other == _OUTSIDE else theirs.edges[other]
            pair = (target, follows.get(their_letter.get(letter, _OUTSIDE), _OUTSIDE))
            if pair not in numbers:
                numbers[pair] = len(pairs)
                pairs.append(pair)
            edges[-1][letter] = numbers[pair]
    accepting = [ours.accepting[state] and (other == _OUTSIDE or not theirs.accepting[other]) for state, other in pairs]
    return minimise(edges, accepting, ours.horizon, True, clock)


def cut(automaton: Automaton, length: int | None) -> Automaton:
    """Accept the words that are shorter than a length, and every path of that length, as a prefix question does."""
    if length is None:
        return automaton
    nodes = [(0, 0)]
    numbers = {nodes[0]: 0}
    edges: list[dict[int, int]] = []
    for state, depth in nodes:
        edges.append({})
        for letter, target in automaton.edges[state].items() if depth < length else ():
            if (target, depth + 1) not in numbers:
                numbers[target, depth + 1] = len(nodes)
                nodes.append((target, depth + 1))
            edges[-1][letter] = numbers[target, depth + 1]
    return Automaton(edges, [automaton.accepting[state] or depth == length for state, depth in nodes])
