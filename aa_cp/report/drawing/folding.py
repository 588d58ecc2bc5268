"""Silent transitions that only lead to one another, taken together."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from aa_cp.language.graphs import closure
from aa_cp.net import Net, Transition


class Group(NamedTuple):
    """Transitions that are drawn as one, with the weights of their arcs from and to the places that remain."""

    members: Sequence[Transition]
    takes: dict[int, int]
    gives: dict[int, int]

    @classmethod
    def alone(cls, transition: Transition) -> "Group":
        return cls([transition], dict(transition.takes), dict(transition.gives))


def fold(net: Net) -> list[Group]:
    """Hide the places that only silent transitions touch and no marking names, and join what they connect."""
    touching: dict[int, list[int]] = defaultdict(list)
    for number, transition in enumerate(net.transitions):
        for place, _ in transition.takes + transition.gives:
            touching[place].append(number)
    hidden = {
        place
        for place, numbers in touching.items()
        if all(net.transitions[number].label is None for number in numbers)
        and not any(marking[place] for marking in (net.initial, *net.finals))
    }

    def neighbours(number: int) -> list[int]:
        arcs = net.transitions[number].takes + net.transitions[number].gives
        return [other for place, _ in arcs if place in hidden for other in touching.pop(place, ())]

    groups: list[Group] = []
    done: set[int] = set()
    for number in range(len(net.transitions)):
        if number not in done:
            done |= (joined := closure([number], neighbours))
            members = [net.transitions[member] for member in sorted(joined)]
            takes = {place: weight for member in members for place, weight in member.takes if place not in hidden}
            gives = {place: weight for member in members for place, weight in member.gives if place not in hidden}
            groups.append(Group(members, takes, gives))
    return groups
