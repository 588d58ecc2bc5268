"""Precision: 1 − the greatest distance from a run to the log, discounted by (1 + ε) for each step of the run."""

from collections.abc import Iterator

from aa_cp.antialignment.search import Search
from aa_cp.clock import Stopped
from aa_cp.measures.evidence import Evidence
from aa_cp.measures.measure import Measure
from aa_cp.measures.value import ONE, ZERO, NoRun, Value


def _precision(evidence: Evidence) -> Iterator[Value]:
    search = Search(evidence.subject, evidence.question, evidence.settings, evidence.clock).run(evidence.language)
    evidence.clock.release()
    result = search.result()
    if result.status == "infeasible":
        raise NoRun
    yield Value.between(*(result.precision_bounds or (ZERO, ONE)), result.precision)
    if result.stats.stopped:
        raise Stopped


PRECISION = Measure(
    "precision",
    "precision",
    "How far from the log is the model's worst run?",
    "Chatain, Boltenhagen and Carmona",
    _precision,
    effort=5,
)
