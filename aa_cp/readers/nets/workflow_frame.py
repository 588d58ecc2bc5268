"""A frame of silent steps that gives a net one final marking in a sink place, which pm4py and ProM expect.

pm4py merges several final markings into one, and cannot use a net whose runs end by losing their last token.
The frame changes no run, and is taken off again when the net is read here, so that saved answers still fit.
"""

from aa_cp.net import Net
from aa_cp.readers.nets.dead_transitions import used_transitions
from aa_cp.readers.nets.draft import Draft, Step, Tokens

_PREFIX = "aa-cp:"
_SOURCE, _START, _RUNNING, _FINISH, _SINK = (
    _PREFIX + role for role in ("source", "start", "running", "finish", "sink")
)


def framed(net: Net) -> Net:
    """The net with its frame, or the net itself if it needs none."""
    draft = Draft.of(net)
    initial, finals = net.tokens(net.initial), [net.tokens(final) for final in net.finals]
    # Places that hold the same tokens before and after each run, such as `room`.
    resources = {place: tokens for place, tokens in initial.items() if all(f.get(place) == tokens for f in finals)}
    vanishes = resources in finals and initial != resources
    if (len(finals) < 2 and not vanishes) or any(name.startswith(_PREFIX) for name in (*draft.places, *draft.steps)):
        return net
    last = [name for name, step in draft.steps.items() if step.gives.keys() <= resources.keys()]
    ends_once = len(finals) == 1 and _fires_one(net, last, resources)
    draft.places[_SINK], draft.finals = "", [{_SINK: 1}]
    if ends_once and not resources:
        for name in last:
            draft.steps[name].gives[_SINK] = 1
        return draft.build()
    # `running` marks that the last token has left, if that happens once, and otherwise that the net has not finished.
    running = {_RUNNING: 1} if last or resources in finals else {}
    draft.places |= dict.fromkeys([_SOURCE, *running], "")
    draft.initial = {_SOURCE: 1}
    draft.steps[_START] = Step(None, {_SOURCE: 1}, initial | ({} if ends_once else running))
    for name in last:
        draft.steps[name].takes |= {} if ends_once else running
        draft.steps[name].gives |= running
    for number, final in enumerate(finals, 1):
        draft.steps[f"{_FINISH}:{number}"] = Step(None, final | running, {_SINK: 1})
    return draft.build()


def unframed(draft: Draft) -> Draft:
    """The draft without its frame. If the net was edited so that the frame no longer fits, it is part of the net."""
    if _SINK not in draft.places:
        return draft

    def own(tokens: Tokens) -> Tokens:
        return {place: count for place, count in tokens.items() if not place.startswith(_PREFIX)}

    bare = Draft(draft.name, draft.format, notes=draft.notes)
    bare.places = {place: name for place, name in draft.places.items() if not place.startswith(_PREFIX)}
    steps = {name: Step(step.label, own(step.takes), own(step.gives)) for name, step in draft.steps.items()}
    bare.steps = {name: step for name, step in steps.items() if not name.startswith(_PREFIX)}
    bare.initial = steps[_START].gives if _START in steps else own(draft.initial or {})
    bare.finals = [step.takes for name, step in steps.items() if name.startswith(_FINISH)] or [{}]
    return bare if framed(bare.build()).fingerprint() == draft.build().fingerprint() else draft


def _fires_one(net: Net, names: list[str], final: Tokens) -> bool:
    """Whether it is certain that no run fires these transitions twice or more."""
    probe = Draft.of(net)
    fired, twice = probe.add_place("fired"), probe.add_place("twice")
    for name in names:
        probe.steps[name].gives[fired] = 1
    probe.add_step("second", [fired, fired], [twice])
    probe.add_step("further", [fired, twice], [twice])
    probe.finals = [final | {twice: 1}]
    return used_transitions(probe.build(), 500_000 + 20 * len(net.transitions)) == set()
