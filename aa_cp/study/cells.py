"""One cell of the grid: the task that answers it, and the row that its outcome makes."""

from collections.abc import Callable
from dataclasses import asdict, dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

from aa_cp.answer import Subject, versions
from aa_cp.antialignment.question import Question
from aa_cp.antialignment.search import Search
from aa_cp.backends import load_backend
from aa_cp.clock import Clock
from aa_cp.engines.branching.runner import load_kernels
from aa_cp.errors import InputError
from aa_cp.log import Log
from aa_cp.net import Net
from aa_cp.settings import Settings
from aa_cp.study.rows import MEASURES, Row
from aa_cp.study.tasks import Outcome, Task

GRACE_SECONDS = 5
"""A job stops itself at its time limit, with bounds. It is killed only if it is still there so much later."""


@dataclass(frozen=True)
class Pair:
    model_name: str
    log_name: str
    net: Net
    log: Log

    def fingerprints(self) -> dict[str, str]:
        return {"model": self.net.fingerprint(), "log": self.log.fingerprint()}


@dataclass(frozen=True)
class Cell:
    pair: Pair
    question: Question
    settings: Settings
    cold: bool = False
    """Whether the loading of solver and kernel counts towards the time."""

    def task(self, megabytes: float, fingerprints: dict[str, str]) -> Task:
        limit = float(self.settings.time_limit)
        settings = asdict(self.settings) | {"time_limit": limit}
        about = {**fingerprints, "question": self.question.to_dict(), "settings": settings, "cold": self.cold}
        return Task(f"{__name__}:answer", self, about, limit and limit + GRACE_SECONDS, megabytes)

    def row(self, outcome: Outcome) -> Row:
        saved = dict(outcome.answer or {"status": outcome.end, "message": outcome.message})
        bounds = saved.get("value_bounds")
        return Row(
            model=self.pair.model_name,
            log=self.pair.log_name,
            question=self.question,
            settings=self.settings,
            status=saved["status"],
            message=saved.get("message", ""),
            run=None if saved.get("run") is None else tuple(saved["run"]),
            value_bounds=bounds and (_fraction(bounds[0]), bounds[1] and _fraction(bounds[1])),
            improvements=tuple((seconds, value) for seconds, value in saved.get("improvements", ())),
            versions=saved.get("versions", {}),
            wall_seconds=outcome.wall_seconds,
            peak_memory_mb=outcome.peak_memory_mb,
            **{key: saved.get(key) for key in MEASURES},
        )


def answer(cell: Cell, ready: Callable[[], None]) -> dict[str, Any]:
    """Runs in the job's process."""
    try:
        if not cell.cold:
            load_kernels(Clock())
            if cell.settings.backend != "search":
                load_backend(cell.settings.backend)
        ready()
        pair, clock = cell.pair, Clock(cell.settings.time_limit)
        subject = Subject(pair.net, pair.log, pair.model_name, pair.log_name, {})
        search = Search(subject, cell.question, cell.settings, clock).run()
        clock.release()
        result = search.result()
    except InputError as error:
        return {"status": "refused", "message": str(error)}
    return {
        "status": result.status,
        "run": result.run,
        "value_bounds": [None if end is None else _spelled(end) for end in result.value_bounds],
        "versions": versions(cell.settings.backend),
        **{key: getattr(result.stats, key) for key in (*MEASURES, "improvements")},
    }


def _spelled(number: Fraction) -> str:
    """By way of Decimal, since the discount of a long run has more digits than Python lets an int be spelled with."""
    return "/".join(f"{Decimal(part):f}" for part in number.as_integer_ratio())


def _fraction(text: str) -> Fraction:
    numerator, denominator = (int(Decimal(part)) for part in text.split("/"))
    return Fraction(numerator, denominator)
