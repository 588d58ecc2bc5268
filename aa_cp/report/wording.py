"""A result in words, the same in the terminal, the notebook and the page. Nothing here is escaped."""

from fractions import Fraction

from aa_cp.antialignment.result import Neighbour, Result
from aa_cp.log import Log
from aa_cp.text import counted, decimal


def amount(result: Result, value: Fraction, rounding: str = "nearest") -> str:
    """A value of an anti-alignment question, with its unit."""
    if result.question.objective == "edits":
        return counted(int(value), "edit")
    return f"distance {decimal(value, rounding)}"


def headline(result: Result) -> str:
    """The answer, and how sure it is."""
    question, (low, high) = result.question, result.value_bounds
    if question.at_least is not None:
        far = f"at {amount(result, question.at_least)} or more"
        if result.run is None:
            return f"No run is {far} (proven)" if result.status == "infeasible" else f"No run found yet {far}"
        sure = "the shortest, proven" if result.status == "optimal" else "not proven the shortest"
        return f"A run of {counted(len(result.run), 'step')} is {far} ({sure})"
    if result.status == "infeasible":
        return "The model has no run within the question (proven)"
    if not question.gives_precision:
        most = "" if high is None else f"; none is beyond {amount(result, high, 'up')}"
        if result.run is None:
            return f"No run found yet{most}"
        if result.status == "optimal":
            return f"The farthest run is at {amount(result, low)} (proven)"
        return f"The farthest run found is at {amount(result, low)}{most} (not proven)"
    return _precision_headline(result)


def _precision_headline(result: Result) -> str:
    assert result.precision_bounds
    low, high = result.precision_bounds
    name = "Precision against the second model" if result.question.against_model else "Precision"
    if result.status == "optimal":
        if result.question.against_model and high == 1:
            limited = result.question.min_length or result.question.longest is not None
            return f"The second model allows all that the first does{' within the limits' if limited else ''} (proven)"
        return f"{name} {decimal(high)} (proven)"
    if result.run is None:
        return f"{name} at least {decimal(low, 'down')} (no run found)"
    return f"{name} between {decimal(low, 'down')} and {decimal(high, 'up')} (both ends hold; the value is not proven)"


def subject_line(result: Result) -> str:
    subject, reference = result.subject, result.subject.reference
    line = f"{subject.model_name} against {subject.reference_name}"
    if isinstance(reference, Log):
        line += f" ({counted(reference.cases, 'case')}, {counted(len(reference.variants), 'variant')})"
    return line


def question_line(result: Result) -> str:
    """The settings that are part of the question."""
    question = result.question
    parts = [f"{question.distance.capitalize()} distance"]
    if question.gives_precision:
        parts.append(f"ε = {question.to_dict()['epsilon']}")
    if question.min_length:
        parts.append(f"runs of at least {counted(question.min_length, 'step')}")
    if question.max_length is not None:
        parts.append(f"runs of at most {counted(question.max_length, 'step')}")
    if question.prefix is not None:
        parts.append(f"prefixes of {counted(question.prefix, 'step')}")
    if question.max_edits is not None:
        parts.append(f"at most {counted(question.max_edits, 'edit')} counted")
    if question.threshold is not None:
        parts.append(f"threshold {question.to_dict()['threshold']}")
    return ", ".join(parts)


def run_line(result: Result) -> str:
    """What the run shows. There must be one."""
    assert result.run is not None
    assert result.distance is not None
    log = result.subject.reference
    extended = isinstance(log, Log) and 0 in log.variants.values()
    reference = "the second model" if result.question.against_model else "the log"
    reference += " and the deviations before it" if extended else ""
    run = f"This run of {counted(len(result.run), 'step')}" if result.run else "The empty run"
    if result.loop:
        return (
            f"{run} can repeat {', '.join(result.loop.labels)} without end. That takes it ever farther from the log, "
            "and with ε = 0 nothing discounts it."
        )
    if not result.distance:
        everything = ", like every other run within the question" if result.status == "optimal" else ""
        return f"{run} is in {reference}{everything if result.question.at_least is None else ''}."
    distance = "1" if result.distance == 1 else f"{decimal(result.distance)} ({result.distance})"
    line = f"{run} is at distance {distance} from {reference}"
    if result.question.epsilon and result.run and result.value is not None:
        line += f", or {decimal(result.value)} after the discount"
    return line + "."


def neighbour_line(result: Result, neighbour: Neighbour) -> str:
    """Whose trace it is, and how near."""
    return f"{whose(result, neighbour)}, {counted(neighbour.edits, 'edit')} away"


def whose(result: Result, neighbour: Neighbour) -> str:
    foreign = "a run of the second model" if result.question.against_model else "an earlier deviation"
    return counted(neighbour.cases, "case") if neighbour.cases else foreign


def certainty(result: Result) -> str:
    """What the status means, for a reader who has not met it."""
    if result.status == "infeasible":
        return "Every possibility within the question has been ruled out."
    if result.status == "unknown":
        return "The search ended before it found a run. There may be one."
    if result.question.at_least is not None:
        shorter = "No shorter run is" if result.status == "optimal" else "A shorter run may be"
        return f"{shorter} that far."
    if result.status == "optimal":
        return "The value is exact: no run within the question scores higher."
    return "The run is real and its score is exact, but one that scores higher has not been ruled out."


def value_name(result: Result) -> str:
    """What a run is scored by."""
    if result.question.objective == "edits":
        return "edits"
    return "discounted distance" if result.question.epsilon else "distance"


def notes(result: Result) -> list[str]:
    """The warnings of all deviations, each once."""
    return list(dict.fromkeys(warning for each in result.top for warning in each.warnings))
