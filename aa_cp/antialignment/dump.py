"""The constraint model of one length, as text for other solvers."""

from dataclasses import replace

from aa_cp.antialignment.scheduler import Scheduler
from aa_cp.encoding.runs import TooLarge
from aa_cp.engines.protocol import Tally
from aa_cp.engines.solver import StepModel
from aa_cp.errors import InputError


def dump_model(scheduler: Scheduler | None, length: int | None, smt: bool) -> str:
    """The model asks for a run that beats the answer on the traces that the search used at this length.

    So it is unsatisfiable for a length that was closed. The default length is that of the answer.
    """
    if scheduler is None:
        raise InputError("--dump-model: the time ran out before there was a model; raise --time-limit")
    bounds, instance = scheduler.bounds, scheduler.engines[0].instance
    if length is None:
        length = len(bounds.best.word) if bounds.best else scheduler.length or bounds.scope.min_length
    caps = scheduler.lazy.request(length).caps(length)
    if bounds.traces.sizes and not bounds.goal.met_by(bounds.traces.ceiling(length)):
        caps = {0: -1}
    backend = "z3" if smt else instance.settings.backend.replace("search", "cpsat")
    settings = replace(instance.settings, backend=backend)
    try:
        text = StepModel(replace(instance, settings=settings, tally=Tally()), length).load(caps).dump()
    except TooLarge:
        raise InputError(
            f"--dump-model: the model of length {length} is too large; try a smaller --dump-length"
        ) from None
    goal = f"{'above' if bounds.goal.strict else 'of at least'} {float(bounds.goal.value):.10g}"
    header = f"Is there a run of length {length} with a value {goal} against {len(caps)} of the traces?"
    return {"z3": f"; {header}\n", "cpsat": f"# {header}\n"}.get(backend, "") + text
