"""The constraint model of one length, as text for other solvers."""

from dataclasses import replace

from aa_cp.encoding.runs import TooLarge
from aa_cp.errors import InputError
from aa_cp.search.finder import Tally
from aa_cp.search.lengths import Lengths
from aa_cp.search.solving import Solving


def dump_model(lengths: Lengths | None, length: int | None, smt: bool) -> str:
    """The model asks for a run that beats the answer on the traces that the search used at this length.

    So it is unsatisfiable for a length that was closed. The default length is that of the answer.
    """
    if lengths is None:
        raise InputError("--dump-model: the time ran out before there was a model; raise --time-limit")
    ledger = lengths.ledger
    if length is None:
        length = len(ledger.best.word) if ledger.best else lengths.length or ledger.question.min_length
    caps = lengths.lazy.caps(length, ledger.goal)
    if ledger.traces.sizes and not ledger.goal.met_by(ledger.traces.ceiling(length)):
        caps = {0: -1}
    backend = "z3" if smt else lengths.settings.backend.replace("search", "cpsat")
    settings = replace(lengths.settings, backend=backend)
    try:
        text = Solving(ledger.language, ledger.traces, length, ledger.question, settings, Tally()).load(caps).dump()
    except TooLarge:
        raise InputError(
            f"--dump-model: the model of length {length} is too large; try a smaller --dump-length"
        ) from None
    goal = f"{'above' if ledger.goal.strict else 'of at least'} {float(ledger.goal.value):.10g}"
    header = f"Is there a run of length {length} with a value {goal} against {len(caps)} of the traces?"
    return {"z3": f"; {header}\n", "cpsat": f"# {header}\n"}.get(backend, "") + text
