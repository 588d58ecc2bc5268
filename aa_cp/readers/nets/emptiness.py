"""Transitions that wait until a part of the net is empty, which no plain arc can ask.

Each such part gets a place that counts the room left in it, and the waiting transition takes and returns all the room.
"""

from collections.abc import Collection, Iterable, Mapping

from aa_cp.readers.nets.draft import Draft

ROOM = 100
"""The tokens that a counted part may hold. Only a process that piles up tokens without end comes near it."""


def require_empty(draft: Draft, waits: Mapping[str, Iterable[Collection[str]]]) -> None:
    """Give each named transition the sets of places that must be empty. They must be empty at the start and the end."""
    waiting: dict[frozenset[str], list[str]] = {}
    for name, parts in waits.items():
        for part in filter(None, parts):
            waiting.setdefault(frozenset(part), []).append(name)
    for places, names in waiting.items():
        counter = draft.add_place("room")
        for marking in (draft.initial or {}, *(draft.finals or ())):
            marking[counter] = ROOM
        for name, step in draft.steps.items():
            given, taken = (
                sum(arcs[place] for place in places.intersection(arcs)) for arcs in (step.gives, step.takes)
            )
            needed = ROOM if name in names else max(given - taken, 0)
            if needed:
                step.takes[counter] = needed
            if returned := needed - given + taken:
                step.gives[counter] = returned
