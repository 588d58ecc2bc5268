"""The peers' side of the benchmark. It runs in a job's process, and for da4py in an environment without aa-cp.

A request holds the net and the traces as plain data. An answer holds the seconds and the ids of the transitions fired.
"""

import sys
import time
from collections.abc import Callable
from importlib import import_module
from types import ModuleType
from typing import Any

Request = dict[str, Any]


def pm4py_inputs(request: Request) -> tuple[Any, Any, Any, Any]:
    """Build pm4py's net, markings and log. Its PNML reader is not used, so that all sides get the same net."""
    from pm4py.objects.log.obj import Event, EventLog, Trace
    from pm4py.objects.petri_net.obj import Marking, PetriNet
    from pm4py.objects.petri_net.utils.petri_utils import add_arc_from_to

    net, places = PetriNet("net"), [PetriNet.Place(name) for name in request["places"]]
    net.places.update(places)
    for name, label, takes, gives in request["transitions"]:
        net.transitions.add(transition := PetriNet.Transition(name, label))
        for place, weight in takes:
            add_arc_from_to(places[place], transition, net, weight)
        for place, weight in gives:
            add_arc_from_to(transition, places[place], net, weight)
    initial, final = (
        Marking({place: tokens for place, tokens in zip(places, request[key], strict=True) if tokens})
        for key in ("initial", "final")
    )
    log = EventLog([Trace([Event({"concept:name": name}) for name in trace]) for trace in request["traces"]])
    return net, initial, final, log


def pm4py_a_star(request: Request, ready: Callable[[], None]) -> dict[str, Any]:
    # The variant is called directly: the wrapper adds a soundness check that is no part of the search.
    from pm4py.algo.conformance.antialignments.variants import discounted_a_star

    net, initial, final, log = pm4py_inputs(request)
    ready()
    started = time.perf_counter()
    found = discounted_a_star.apply(log, net, initial, final, parameters=request["parameters"])
    return {"seconds": time.perf_counter() - started, "firings": [step.name for step in found["anti-alignment"]]}


def da4py_prefix(request: Request, ready: Callable[[], None]) -> dict[str, Any]:
    artefacts = _import_da4py()
    net, initial, final, log = pm4py_inputs(request)
    settings = request["parameters"]
    solver = artefacts.ConformanceArtefacts(distance=settings["distance"], reachFinal=False)
    solver.setSize_of_runAndMax_d(settings["size"], settings["max_d"])
    ready()
    started = time.perf_counter()
    found = solver.antiAlignment(net, initial, final, log)
    seconds = time.perf_counter() - started
    return {"seconds": seconds, "firings": _da4py_firings(artefacts, solver) if found else None}


def _import_da4py() -> Any:
    """da4py was written for pm4py 1, where nets lived in another module and a transition printed as its label."""
    import pm4py.objects
    from pm4py.objects.petri_net import obj

    pm4py.objects.petri = sys.modules["pm4py.objects.petri"] = ModuleType("pm4py.objects.petri")
    sys.modules["pm4py.objects.petri.petrinet"] = obj
    obj.PetriNet.Transition.__str__ = lambda self: f"silent {self.name}" if self.label is None else self.label
    return import_module("da4py.main.conformanceChecking.conformanceArtefacts")


def _da4py_firings(artefacts: Any, solver: Any) -> list[str]:
    """Read the solver's model, as `getRun` gives labels only. The padding transition is left out."""
    model, numbers, transitions, padding = (
        getattr(solver, f"_ConformanceArtefacts__{name}")
        for name in ("model", "vars", "transitions", "wait_transition")
    )
    return [
        transition.name
        for step in range(1, solver.getSize_of_run() + 1)
        for index, transition in enumerate(transitions)
        if transition is not padding and numbers.get(artefacts.BOOLEAN_VAR_FIRING_TRANSITION_PN, [step, index]) in model
    ]
