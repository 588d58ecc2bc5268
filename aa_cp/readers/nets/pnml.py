"""Place/transition nets in the dialects of PNML."""

import re
from collections.abc import Iterator

from aa_cp.errors import InputError
from aa_cp.readers.names import quoted, quoted_list, tidy
from aa_cp.readers.nets.draft import TOKEN_LIMIT, Draft, Step, Tokens
from aa_cp.readers.nets.workflow_frame import unframed
from aa_cp.readers.source import Source
from aa_cp.readers.xml import Element, child, children, parse, tag
from aa_cp.text import counted

INVISIBLE = "$invisible$"
OWN_TOOL = "aa-cp"
"""A net that names this tool states its markings in full, even the empty ones."""

_COLOURED_TYPES = re.compile("symmetricnet|highlevel|hlpn|colou?red", re.IGNORECASE)
_COLOURED_PARTS = ("{*}hlinscription", "{*}hlinitialMarking", "{*}namedsort")
_ORDINARY_ARCS = {"", "normal", "regular", "ordinary", "standard", "default"}
_REFERENCES = ("referencePlace", "referenceTransition")
_EXPORT = "export the model as a plain place/transition net"


def read_pnml(source: Source) -> Draft:
    root = parse(source)
    nets = [root] if tag(root) == "net" else children(root, "net")
    if not nets:
        raise source.error("the file holds no <net>; export the model again as PNML")
    for net in nets:
        _refuse_other_kinds(source, root, net)
    if len(nets) > 1:
        names = [net.get("id", "") for net in nets]
        raise source.error(f"the file holds {len(nets)} nets, {quoted_list(names)}; save the one you mean by itself")
    draft = _Reader(source, nets[0]).draft
    return unframed(draft) if _is_our_own(nets[0]) else draft


def _is_our_own(net: Element) -> bool:
    return any(tool.get("tool") == OWN_TOOL for tool in children(net, "toolspecific"))


def _refuse_other_kinds(source: Source, root: Element, net: Element) -> None:
    if _COLOURED_TYPES.search(net.get("type", "")) or next(root.iter(*_COLOURED_PARTS), None) is not None:
        raise source.error(f"this is a coloured (high-level) net, whose colours cannot be honoured; {_EXPORT}")
    if any(arc.get("type") in ("timed", "transport") for arc in net.iter("{*}arc")):
        raise source.error(f"this is a timed-arc net, whose time intervals cannot be honoured; {_EXPORT}")


def _value(element: Element) -> str:
    """The content of a PNML label: tools put it in <text>, in <value>, in an attribute or in the label itself."""
    held = ["".join(holder.itertext()) for name in ("text", "value") for holder in children(element, name)]
    return next(filter(None, map(tidy, [*held, element.get("value", ""), element.text or ""])), "")


def _label(element: Element, name: str) -> str:
    label = child(element, name)
    return tidy(element.get(name, "")) if label is None else _value(label)


def _is_true(text: str | None) -> bool:
    return (text or "").strip().lower() in ("true", "1", "yes")


def _is_marked_silent(transition: Element) -> bool:
    for part in transition.iter():
        if _is_true(part.get("invisible")) or _is_true(part.get("silent")) or INVISIBLE in part.get("activity", ""):
            return True
        flag = part.get("key", part.get("name")) if tag(part) == "property" else tag(part)
        if flag in ("invisible", "silent") and _is_true(_value(part) or "true"):
            return True
        if tag(part) in ("text", "value", "type") and (part.text or "").strip().endswith(INVISIBLE):
            return True
    return False


def _activity(transition: Element) -> str | None:
    if _is_marked_silent(transition):
        return None
    # ProM 5 keeps the event here, and only a caption in the name.
    event = transition.find("{*}toolspecific/{*}logevent")
    if event is not None and (name := _label(event, "name")):
        return "+".join(filter(None, (name, _label(event, "type"))))
    return _label(transition, "name") or None


def _operator(node: Element) -> str | None:
    """The WoPeD operator, such as an XOR join-split, that a node is a part of."""
    operator = node.find("{*}toolspecific/{*}operator")
    return None if operator is None else str(operator.get("id"))


class _Reader:
    def __init__(self, source: Source, net: Element) -> None:
        self.draft = Draft(source.name, "PNML", notes=source.notes)
        self._nodes: dict[str, Element] = {}
        self._parts = list(self._flatten(net))
        for node in self._find("place", "transition", *_REFERENCES):
            self._register(node)
        if not self._nodes:
            raise self._error(net, "the net has no places and no transitions; export the model again")
        self._subprocesses = self._find_subprocesses()
        for name, node in self._nodes.items():
            if tag(node) == "place":
                self._read_place(name, node)
            elif tag(node) == "transition" and name not in self._subprocesses:
                self._read_transition(name, node)
        self._silence_unlogged(net)
        self._read_arcs()
        self._read_markings(net)
        self._note_what_is_ignored()

    def _error(self, element: Element, problem: str) -> InputError:
        return self.draft.error(problem, element.sourceline)

    def _flatten(self, container: Element) -> Iterator[Element]:
        for part in container:
            yield part
            if tag(part) in ("page", "net"):
                yield from self._flatten(part)

    def _find(self, *tags: str) -> list[Element]:
        return [part for part in self._parts if tag(part) in tags]

    def _register(self, node: Element) -> None:
        name = node.get("id", "")
        if not name.strip():
            raise self._error(node, f"a {tag(node)} has no id; give it one")
        first = self._nodes.setdefault(name, node)
        # WoPeD repeats the places around a subprocess inside it, under the same ids.
        repeated = tag(first) == tag(node) == "place" and self._net_of(first) is not self._net_of(node)
        if first is not node and not repeated:
            raise self._error(node, f"the id {quoted(name)} is used twice, so its arcs are ambiguous; make ids unique")

    @staticmethod
    def _net_of(node: Element) -> Element:
        return next(node.iterancestors("{*}net"))

    def _find_subprocesses(self) -> set[str]:
        """The transitions that stand for a net on the page of the same id, which takes their place."""
        found = []
        for page in self._find("page"):
            inner = child(page, "net")
            if inner is None or child(inner, "transition") is None:
                continue
            name = page.get("id", "")
            border = {arc.get(end) for arc in self._find("arc") for end in ("source", "target") if name in arc.values()}
            inside = {place.get("id") for place in children(inner, "place")}
            if name not in self._nodes or not border - {name} <= inside:
                raise self._error(page, f"the subprocess {quoted(name)} is not joined to the net around it; flatten it")
            found.append(name)
        if found:
            self.draft.notes.append(f"Subprocesses were replaced by their nets: {quoted_list(found)}.")
        return set(found)

    def _read_place(self, name: str, place: Element) -> None:
        self.draft.places[name] = _label(place, "name")
        if self._count(place, _label(place, "capacity"), f"the capacity of the place {quoted(name)}"):
            raise self._error(place, f"the place {quoted(name)} has a capacity; model it by a complementary place")

    def _read_transition(self, name: str, transition: Element) -> None:
        if _label(transition, "type").upper() == "XOR":
            raise self._error(transition, f"{quoted(name)} is an XOR node; model the choice by a place and transitions")
        self.draft.steps[name] = Step(_activity(transition))

    def _silence_unlogged(self, net: Element) -> None:
        """To ProM 5 a transition without a log event is silent, whatever its caption."""
        logged = {event.getparent().getparent() for event in net.iter("{*}logevent")}
        steps = (step for name, step in self.draft.steps.items() if self._nodes[name] not in logged)
        if logged and (captioned := [step for step in steps if step.label is not None]):
            captions = quoted_list(sorted({step.label or "" for step in captioned}))
            self.draft.notes.append(f"Transitions without a log event are silent, as in ProM 5: {captions}.")
            for step in captioned:
                step.label = None

    def _resolve(self, user: Element, name: str | None, role: str) -> str:
        """Follow reference nodes to the place or transition that they stand for."""
        seen = set()
        while name in self._nodes and name not in seen:
            if tag(self._nodes[name]) not in _REFERENCES:
                return name
            seen.add(name)
            name = self._nodes[name].get("ref")
        problem = "refers to itself" if name in seen else "is no place or transition of the net"
        raise self._error(user, f"{role} is dangling: {quoted(name or '')} {problem}; correct or remove it")

    def _read_arcs(self) -> None:
        repeated = []
        for arc in self._find("arc"):
            role = f"the arc {quoted(arc.get('id', ''))} from {quoted(arc.get('source', ''))}"
            role += f" to {quoted(arc.get('target', ''))}"
            self._refuse_special(arc, role)
            start, end = (self._resolve(arc, arc.get(side), role) for side in ("source", "target"))
            if (start in self.draft.places) == (end in self.draft.places):
                raise self._error(arc, f"{role} joins two {tag(self._nodes[start])}s; correct or remove it")
            place, transition = (start, end) if start in self.draft.places else (end, start)
            if transition in self._subprocesses:
                continue
            step = self.draft.steps[transition]
            weights = step.takes if place == start else step.gives
            if place in weights:
                repeated.append(f"{start} -> {end}")
            weight = self._count(arc, _label(arc, "inscription") or arc.get("weight") or "1", f"the weight of {role}")
            if weight == 0:
                raise self._error(arc, f"{role} has weight 0; remove it or give it a weight")
            weights[place] = weights.get(place, 0) + weight
            # Both halves of an operator carry its name, but the activity happens once.
            operator = _operator(self._nodes[place])
            if place == start and operator is not None and operator == _operator(self._nodes[transition]):
                step.label = None
        if repeated:
            self.draft.notes.append(f"The weights of arcs that occur twice were added up: {quoted_list(repeated)}.")

    def _refuse_special(self, arc: Element, role: str) -> None:
        kinds = [arc.get("type", ""), *map(_value, arc.iter("{*}type", "{*}arctype", "{*}arcType"))]
        kinds += [tag(flag) for flag in arc.iter("{*}inhibitor", "{*}reset") if _is_true(_value(flag) or "true")]
        for kind in kinds:
            if kind.lower() not in _ORDINARY_ARCS:
                raise self._error(arc, f"{role} is of the kind {quoted(kind)}, which cannot be honoured; {_EXPORT}")

    def _count(self, element: Element, text: str, what: str) -> int:
        """Read a number of tokens. PIPE writes "Default,3", with one such pair for each colour."""
        parts = [part.strip() for part in (text or "0").split(",")]
        if len(parts) % 2 == 0 and not any(colour.isdigit() for colour in parts[::2]):
            if any(count != "0" for count in parts[3::2]):
                raise self._error(element, f"{what} is {quoted(text)}: this is a coloured net; {_EXPORT}")
            parts = parts[1:2]
        number = re.fullmatch(r"\+?(\d{1,20})(?:\.0{1,2})?", parts[0]) if len(parts) == 1 else None
        if number is None or int(number[1]) > TOKEN_LIMIT:
            raise self._error(element, f"{what} is {quoted(text)}; it must be a whole number up to {TOKEN_LIMIT:,}")
        return int(number[1])

    def _read_markings(self, net: Element) -> None:
        initials = self._listed_markings("initialmarkings", "initialMarkings")
        if len(initials) > 1:
            raise self._error(net, "the net has several initial markings; keep one")
        initial = self._marking_in_places("initialMarking") or self._marking_in_places("marking")
        initial = initial or next(iter(initials), {})
        finals = self._listed_markings("finalmarkings", "finalMarkings")
        if _is_our_own(net):
            self.draft.initial, self.draft.finals = initial, finals
            return
        # ProM writes a marking of zeros when it has none.
        self.draft.initial = initial or None
        in_places = self._marking_in_places("finalMarking") or self._marking_in_places("finalmarking")
        self.draft.finals = list(filter(None, finals)) or ([in_places] if in_places else None)

    def _marking_in_places(self, label: str) -> Tokens:
        counts = {
            name: self._count(self._nodes[name], _label(self._nodes[name], label), f"the {label} of {quoted(name)}")
            for name in self.draft.places
        }
        return {name: tokens for name, tokens in counts.items() if tokens}

    def _listed_markings(self, *tags: str) -> list[Tokens]:
        lists = self._find(*tags) + [part for tool in self._find("toolspecific") for part in children(tool, *tags)]
        markings = []
        for marking in (marking for listed in lists for marking in children(listed, "marking")):
            tokens: Tokens = {}
            for entry in children(marking, "place"):
                name = entry.get("idref", entry.get("id", ""))
                if count := self._count(entry, _value(entry) or "1", f"the marking of {quoted(name)}"):
                    place = self._resolve(entry, name, "an entry of a marking")
                    if place not in self.draft.places:
                        raise self._error(entry, f"a marking names the transition {quoted(name)}; name a place")
                    tokens[place] = tokens.get(place, 0) + count
            markings.append(tokens)
        return markings

    def _note_what_is_ignored(self) -> None:
        transitions = {name: self._nodes[name] for name in self.draft.steps}
        guards = {name: _label(node, "guard") or _label(node, "condition") for name, node in transitions.items()}
        if guarded := [name for name, guard in guards.items() if guard.lower() not in ("", "true")]:
            self.draft.notes.append(
                f"Guards are ignored on {counted(len(guarded), 'transition')} ({quoted_list(guarded, 4)}), "
                "so the net may allow more than the model with its data does."
            )
        ranks = {(_label(node, "priority"), _label(node, "timed")) for node in transitions.values()}
        if len(ranks) > 1:
            self.draft.notes.append("Priorities and timing of transitions are ignored: any enabled one may fire.")
