"""What a study returns."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from fractions import Fraction
from typing import Any

from aa_cp.antialignment.question import Question
from aa_cp.log import Trace
from aa_cp.settings import Settings

FORMAT_VERSION = 1
MEASURES = ("seconds", "build_seconds", "solve_seconds", "variables", "constraints", "solver_calls", "search_nodes")
"""The fields that a row takes from the answer's `stats`."""


@dataclass(frozen=True)
class Row:
    """One job. Without an answer, its bounds and measures are None."""

    model: str
    log: str
    question: Question
    settings: Settings
    status: str
    """That of the answer; else `timeout`, `out of memory`, `crashed` or `refused`, which `message` explains."""
    message: str
    run: Trace | None
    value_bounds: tuple[Fraction, Fraction | None] | None
    seconds: float | None
    build_seconds: float | None
    solve_seconds: float | None
    variables: int | None
    constraints: int | None
    solver_calls: int | None
    search_nodes: int | None
    wall_seconds: float | None
    """Of the whole process, start-up included."""
    peak_memory_mb: float | None
    improvements: tuple[tuple[float, float], ...] = field(repr=False)
    versions: Mapping[str, str] = field(repr=False, hash=False)

    @property
    def proven(self) -> bool:
        return self.status in ("optimal", "infeasible")

    @property
    def precision_bounds(self) -> tuple[Fraction, Fraction] | None:
        if not self.question.gives_precision or self.value_bounds is None or self.value_bounds[1] is None:
            return None
        return 1 - self.value_bounds[1], 1 - self.value_bounds[0]

    def to_dict(self) -> dict[str, Any]:
        def floats(bounds: tuple[Fraction, Fraction | None] | None) -> list[float | None] | None:
            return None if bounds is None else [None if end is None else float(end) for end in bounds]

        return asdict(self) | {
            "question": self.question.to_dict(),
            "run": None if self.run is None else list(self.run),
            "improvements": list(map(list, self.improvements)),
            "value_bounds": floats(self.value_bounds),
            "precision_bounds": floats(self.precision_bounds),
        }


@dataclass(frozen=True)
class Rank:
    """A model's place among those with the same log and question; place 1 has the highest precision."""

    model: str
    log: str
    question: Question
    precision_bounds: tuple[Fraction, Fraction]
    """The tightest that its rows prove together."""
    places: tuple[int, int]
    """The best and the worst place that the bounds allow."""

    def to_dict(self) -> dict[str, Any]:
        bounds = list(map(float, self.precision_bounds))
        return asdict(self) | {
            "question": self.question.to_dict(),
            "precision_bounds": bounds,
            "places": [*self.places],
        }


@dataclass(frozen=True)
class Study:
    rows: tuple[Row, ...]
    """In the order of the grid."""
    contradictions: tuple[str, ...]
    """Answers that cannot both be true. Any entry means that a backend, or aa-cp, is at fault."""
    ranking: tuple[Rank, ...]
    warnings: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        return {
            "format_version": FORMAT_VERSION,
            "rows": [row.to_dict() for row in self.rows],
            "contradictions": list(self.contradictions),
            "ranking": [rank.to_dict() for rank in self.ranking],
            "warnings": list(self.warnings),
        }


def solver_name(settings: Settings) -> str:
    """The backend, with the settings that are not the default."""
    default = Settings()
    parts = [settings.backend, *([settings.encoding] if settings.encoding != default.encoding else [])]
    parts += [] if settings.presolve else ["no-presolve"]
    parts += [
        f"{key}={getattr(settings, key)}"
        for key in ("workers", "seed")
        if getattr(settings, key) != getattr(default, key)
    ]
    return " ".join(parts)


def question_name(question: Question) -> str:
    """The distance, with what else was asked."""
    default, asked = type(question)().to_dict(), question.to_dict()
    parts = [question.distance, f"ε={asked['epsilon']}" if question.gives_precision else question.command]
    others = (key for key in asked if key != "distance" and key != "epsilon" and asked[key] != default[key])
    return " ".join([*parts, *(f"{key.replace('_', '-')}={asked[key]}" for key in others)])
