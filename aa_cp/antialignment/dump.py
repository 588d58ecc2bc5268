"""The constraint model of one length, as text for other solvers."""

from dataclasses import replace
from typing import Literal

from aa_cp.antialignment.scheduling.scheduler import Scheduler
from aa_cp.backends.sat.dimacs import dimacs_text
from aa_cp.encoding.runs import TooLarge
from aa_cp.engines.farthest.ordering.solver import SolverModel
from aa_cp.engines.farthest.protocol import Instance, Request
from aa_cp.engines.farthest.solver import StepModel
from aa_cp.engines.session import Session
from aa_cp.engines.tally import Tally
from aa_cp.support.errors import InputError

COMMENT_SIGNS = {"z3": ";", "cpsat": "#", "cadical": "c", "glucose": "c"}
"""What begins a comment in each backend's format. The dump of any other backend gets no header."""


def dump_model(scheduler: Scheduler | None, length: int | None, standard: Literal["smt", "cnf"] | None) -> str:
    """The model asks for a run that beats the answer on the traces that the search used at this length.

    So it is unsatisfiable for a length that was closed. The default length is that of the answer. The text is in
    SMT-LIB or DIMACS if a `standard` is named, and else in the backend's own format.
    """
    if scheduler is None:
        raise InputError("--dump-model: the time ran out before there was a model; raise --time-limit")
    bounds = scheduler.bounds
    if length is None:
        length = _default_length(scheduler)
    request = Request([length], bounds.goal, _traces_used(scheduler, length), bounds.traces)
    settings = scheduler.instance.settings
    if standard == "smt":
        settings = replace(settings, backend="z3")
    elif standard == "cnf" or settings.backend == "search":
        # Writing DIMACS needs no SAT solver, so the model is built for the backend that is always installed.
        settings = replace(settings, backend="cpsat")
    try:
        session = _loaded(replace(scheduler.instance, settings=settings, tally=Tally()), request, length)
        text = dimacs_text(session.model) if standard == "cnf" else session.backend.dump()
    except TooLarge:
        raise InputError(
            f"--dump-model: the model of length {length} is too large; try a smaller --dump-length"
        ) from None
    comment_sign = "c" if standard == "cnf" else COMMENT_SIGNS.get(settings.backend)
    if comment_sign is None:
        return text
    goal = f"{'above' if bounds.goal.strict else 'of at least'} {float(bounds.goal.value):.10g}"
    header = f"Is there a run of length {length} with a value {goal} against {len(request.caps(length))} of the traces?"
    return f"{comment_sign} {header}\n{text}"


def _default_length(scheduler: Scheduler) -> int:
    bounds = scheduler.bounds
    if bounds.best:
        return len(bounds.best.word)
    return bounds.scope.min_length if scheduler.length is None else scheduler.length


def _traces_used(scheduler: Scheduler, length: int) -> list[int]:
    """The traces that closed this length; or if no engine has tried it, those that mattered last."""
    traces = scheduler.bounds.traces
    if traces.sizes and not scheduler.bounds.goal.met_by(traces.ceiling(length)):
        # No engine was needed: one trace is too near even to a run that matches nothing.
        return [min(range(len(traces.sizes)), key=lambda trace: traces.value_at(length, trace, 0))]
    by_lane = [lane.lazy.chosen[length] for lane in scheduler.lanes if length in lane.lazy.chosen]
    by_lane += [lane.tightened_with[length] for lane in scheduler.lanes if length in lane.tightened_with]
    if not by_lane:
        by_lane = [lane.lazy.carried for lane in scheduler.lanes]
    return list(dict.fromkeys(trace for chosen in by_lane for trace in chosen))


def _loaded(instance: Instance, request: Request, length: int) -> Session:
    if instance.settings.encoding == "partial-order":
        order_model = SolverModel(instance, [length], width=None)
        order_model.load(request, [length])
        return order_model.session
    step_model = StepModel(instance, length)
    step_model.load(request.caps(length))
    return step_model.session
