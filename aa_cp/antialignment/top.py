"""Several deviations: each is the farthest from the log and from the runs found before it."""

from collections.abc import Sequence
from dataclasses import replace

from aa_cp.answer import Subject
from aa_cp.antialignment.question import Question
from aa_cp.antialignment.result import Result
from aa_cp.antialignment.search import Search
from aa_cp.clock import Clock
from aa_cp.log import Log
from aa_cp.settings import Settings


def search_top(subject: Subject, question: Question, settings: Settings, clock: Clock, top: int = 1) -> list[Search]:
    searches = [Search(subject, question, settings, clock).run()]
    while len(searches) < top and not searches[-1].stopped and (bounds := searches[-1].bounds):
        if not bounds.best or not bounds.best.value:
            break
        run = tuple(subject.net.labels[letter] for letter in bounds.best.word)
        subject = replace(subject, reference=Log({**subject.log.variants, run: 0}), warnings=())
        searches.append(Search(subject, question, settings, clock).run(bounds.language))
    return searches


def combine(searches: Sequence[Search], top: int = 1) -> Result:
    """The search for a further deviation may have ended with none; then say why. The clock must have been released."""
    first, *further = (search.result() for search in searches)
    last = (further or [first])[-1]
    kept = tuple(result for result in further if result.value)
    found = len(kept) + bool(first.value)
    if top == 1 or found == top:
        return replace(first, further=kept)
    exhausted = last.status in ("optimal", "infeasible") and not last.value
    why = "the model has no other within the question" if exhausted else "the search for more was cut short"
    return replace(first, further=kept, warnings=(*first.warnings, f"{found} of {top} deviations were found: {why}."))
