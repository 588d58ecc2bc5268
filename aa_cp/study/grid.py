"""The options of a study, checked and multiplied out into questions and settings."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from importlib.util import find_spec
from itertools import product
from numbers import Real
from typing import Any, TypeAlias, TypeVar

from aa_cp.antialignment import question_of
from aa_cp.antialignment.question import Question
from aa_cp.arguments import Number, choose, whole
from aa_cp.backends import check_backend
from aa_cp.errors import InputError
from aa_cp.files import PathLike
from aa_cp.readers import ReadOptions
from aa_cp.settings import ENCODINGS, Settings

Value = TypeVar("Value")
Axis: TypeAlias = Value | Sequence[Value] | None

_LIMITS = ("distance", "min_length", "max_length", "prefix")
ASKED = {
    "precision": (*_LIMITS, "epsilon", "threshold"),
    "anti-align": (*_LIMITS, "objective", "max_edits", "at_least"),
}
_SETTINGS = ("backend", "encoding", "presolve", "workers", "seed")


class StudyOptions(ReadOptions, total=False):
    """Each is the option of `aa-cp compare` of the same name. An `Axis` is one value or a list of them."""

    question: str
    distance: Axis[str]
    epsilon: Axis[Number]
    threshold: Axis[Number]
    min_length: Axis[int]
    max_length: Axis[int]
    prefix: Axis[int]
    objective: Axis[str]
    max_edits: Axis[int]
    at_least: Axis[Number]
    backend: Axis[str]
    encoding: Axis[str]
    presolve: Axis[bool]
    workers: Axis[int]
    seed: Axis[int]
    time_limit: float
    memory_limit: float
    cold: bool
    jobs: int
    retry: bool
    scheduler: str | None
    study: PathLike | None
    csv: PathLike | None
    plot: PathLike | None


KEYS = tuple(key for key in StudyOptions.__annotations__ if key != "save_model")


@dataclass(frozen=True)
class Grid:
    questions: tuple[Question, ...]
    settings: tuple[Settings, ...]
    memory_limit: float
    jobs: int
    cold: bool
    retry: bool

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> "Grid":
        """Raise `InputError` for any value that is wrong, before a job is started."""
        memory, jobs = options.get("memory_limit", 2048), whole(options.get("jobs", 1), "--jobs")
        if isinstance(memory, bool) or not isinstance(memory, Real) or not 0 <= float(memory) < math.inf:
            raise InputError(f"--memory-limit is a number of megabytes, or 0 for none, not {memory!r}")
        if jobs < 1:
            raise InputError("--jobs must be 1 or more")
        cold, retry = (_switch(options.get(key, False), key) for key in ("cold", "retry"))
        questions, settings = dict.fromkeys(_questions(options)), dict.fromkeys(_settings(options))
        return cls(tuple(questions), tuple(settings), float(memory), jobs, cold, retry)


def _questions(options: Mapping[str, Any]) -> Iterator[Question]:
    choose("--question", command := options.get("question", "precision"), ASKED)
    for other, keys in ASKED.items():
        if stray := [key for key in keys if key in options and key not in ASKED[command]]:
            raise InputError(f"--{stray[0].replace('_', '-')} belongs to --question {other}; choose that, or drop it")
    for asked in _combinations({"epsilon": 0.05, **options}, ASKED[command]):
        yield question_of(command, **asked)


def _settings(options: Mapping[str, Any]) -> Iterator[Settings]:
    installed = ["cpsat", *(["z3"] if find_spec("z3") else []), "search"]
    for given in _combinations({"backend": installed, **options}, _SETTINGS):
        check_backend(backend := given.pop("backend"))
        choose("--encoding", given.get("encoding", "auto"), ENCODINGS)
        _switch(given.get("presolve", True), "presolve")
        settings = Settings(**given, time_limit=options.get("time_limit", Settings.time_limit))
        # A setting that a backend does not have must not make it run twice.
        if backend == "search":
            yield Settings(backend, time_limit=settings.time_limit)
        else:
            yield replace(settings, backend=backend, workers=1 if backend == "z3" else settings.workers)


def _combinations(options: Mapping[str, Any], keys: Iterable[str]) -> Iterator[dict[str, Any]]:
    axes = {key: several(options[key]) for key in keys if key in options}
    if empty := [key for key, values in axes.items() if not values]:
        raise InputError(f"--{empty[0].replace('_', '-')} is an empty list; give it a value, or leave it out")
    return (dict(zip(axes, values, strict=True)) for values in product(*axes.values()))


def several(value: Any) -> list[Any]:
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str | Mapping) else [value]


def _switch(value: object, key: str) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{key} must be true or false, not {value!r}")
    return value
