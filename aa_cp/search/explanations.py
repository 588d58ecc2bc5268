"""A line for each answer that might surprise, or be taken for more than it is."""

from collections.abc import Iterator

from aa_cp.question import LONGEST_RUN, Question, Settings
from aa_cp.result import Status
from aa_cp.search.ledger import Ledger
from aa_cp.search.lengths import Lengths
from aa_cp.text import counted


def explain(
    question: Question, settings: Settings, lengths: Lengths | None, status: Status, stopped: str | None
) -> Iterator[str]:
    if question.prefix is not None:
        yield (
            f"This answers an easier question: only the first {counted(question.prefix, 'step')} of runs and traces "
            "are compared, and a run of that length need not be able to finish."
        )
    if question.max_edits is not None:
        yield (
            f"This answers an easier question: no more than {counted(question.max_edits, 'edit')} to a trace are "
            "counted, so another run may be farther."
        )
    if lengths:
        yield from _about_the_model(lengths.ledger, status)
    if status in ("feasible", "unknown"):
        yield from _why_not_proven(settings, lengths, stopped)


def _about_the_model(ledger: Ledger, status: Status) -> Iterator[str]:
    question, language, automaton = ledger.question, ledger.language, ledger.language.automaton
    if ledger.best and not ledger.best.word and ledger.best.value == 1 and ledger.traces.sizes:
        other = "the second model does not" if question.command == "diff" else "no case of the log is empty"
        effect = "which makes precision 0" if question.command == "precision" else "so that is the run reported"
        yield f"The model accepts the empty run and {other}, {effect}. Add --min-length 1 to look past it."
    if question.command != "diff" and automaton.horizon is None and language.net.labels:
        loops = dict.fromkeys(range(len(language.net.labels)), 0)
        if list(automaton.edges) == [loops] and automaton.accepting[0]:
            yield "The model is a flower model: it allows its activities in any order, any number of times."
    if status == "infeasible":
        limited = question.min_length or question.longest is not None or question.at_least is not None
        if not limited or (language.longest is not None and language.longest < 0):
            yield (
                "The final marking cannot be reached, so the model has no run. See the markings with 'aa-cp inspect'; "
                "--initial-marking and --final-marking set them."
            )
        elif question.at_least is None:
            most = "or more" if question.longest is None else f"to {question.longest:,}"
            yield f"The model has no run of {question.min_length:,} {most} steps; widen the limits on the length."


def _why_not_proven(settings: Settings, lengths: Lengths | None, stopped: str | None) -> Iterator[str]:
    if stopped == "interrupt":
        yield "Not proven: the search was interrupted."
    elif stopped:
        yield f"Not proven within the time limit of {settings.time_limit:g} s; raise it with --time-limit."
    if not lengths:
        return
    ledger = lengths.ledger
    reasons = dict.fromkeys(why for (_, length), why in lengths.obstacles.items() if ledger.is_open(length))
    if reasons:
        yield f"Some lengths stay open because {', and '.join(reasons)}."
    elif stopped and not ledger.language.has_automaton and lengths.length is not None:
        yield "The model reaches too many markings for an automaton, which makes proofs slow."
    if not stopped and not ledger.exhausted:
        if ledger.at_threshold and ledger.question.threshold is not None:
            bound = f", so precision is at least {float(1 - ledger.question.threshold):g}" if not ledger.open else ""
            depth = counted(max(0, ledger.frontier - 1), "step")
            yield f"No run of up to {depth} was found to reach --threshold, and no longer one can{bound}."
        else:
            yield f"Runs of more than {LONGEST_RUN:,} steps are not searched."
