"""Removing the silent steps that only pass a token on. In parallel branches they would multiply the markings."""

from aa_cp.readers.nets.draft import Draft, Tokens


def drop_relays(draft: Draft) -> Draft:
    """Keep the runs and their prefixes, the markings, and the ids of what remains."""
    marked = {place for marking in (draft.initial or {}, *(draft.finals or ())) for place in marking}
    takers: dict[str, set[str]] = {place: set() for place in draft.places}
    givers: dict[str, set[str]] = {place: set() for place in draft.places}
    for name, step in draft.steps.items():
        for users, arcs in ((takers, step.takes), (givers, step.gives)):
            for place in arcs:
                users[place].add(name)

    def private(arcs: Tokens, users: dict[str, set[str]]) -> str:
        """The place of the only arc, if that has weight 1 and no other transition uses it that way; else empty."""
        place = next(iter(arcs), "")
        return place if arcs == {place: 1} and place not in marked and len(users[place]) == 1 else ""

    for name, step in list(draft.steps.items()):
        if step.label is not None or step.takes.keys() & step.gives.keys():
            continue
        if place := private(step.takes, takers):
            # Nothing else can happen to the token, so the step may as well fire as soon as it arrives.
            users, replacement = givers, step.gives
            neighbours = {other: draft.steps[other].gives for other in givers[place]}
        elif len(step.takes) == 1 and (place := private(step.gives, givers)):
            # Nothing else can supply the token, so the step may as well wait until it is needed.
            users, replacement = takers, step.takes
            neighbours = {other: draft.steps[other].takes for other in takers[place]}
        else:
            continue
        for arcs in neighbours.values():
            times = arcs.pop(place)
            for other, weight in replacement.items():
                arcs[other] = arcs.get(other, 0) + times * weight
        for other in replacement:
            users[other].remove(name)
            users[other].update(neighbours)
        del draft.steps[name], draft.places[place]
    return draft
