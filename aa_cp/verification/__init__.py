"""Checking a saved answer without a solver: its runs, and the values claimed for them. Not their optimality."""

import json
import os
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from importlib import import_module
from pathlib import Path
from typing import Any, Unpack

from aa_cp.answer import FORMAT_VERSION
from aa_cp.api.common import read_subject, read_two_models
from aa_cp.arguments import choose
from aa_cp.errors import InputError
from aa_cp.files import PathLike
from aa_cp.readers import LogSource, ModelSource, ReadOptions
from aa_cp.readers.options import check_options
from aa_cp.text import printable

CHECKERS = {
    "precision": "antialignment",
    "anti-align": "antialignment",
    "diff": "antialignment",
    "align": "align",
    "multi-align": "multi_align",
}
"""For each command, a module of this package with two functions.

`check_shape(saved)` raises KeyError, TypeError or ValueError if the answer is not whole.
`check(saved, subject)` returns the number of runs replayed, and the problems found.
"""
SCOPE = "This checks the run and its value. It does not check that no run is better, nor the bounds' proven end."


@dataclass(frozen=True)
class Verification:
    """What `verify` found. It is true if the answer holds."""

    runs: int
    """How many runs the answer has. With none there is nothing to replay."""
    problems: tuple[str, ...]
    warnings: tuple[str, ...]

    @property
    def holds(self) -> bool:
        return not self.problems

    def __bool__(self) -> bool:
        return self.holds

    def to_dict(self) -> dict[str, Any]:
        return {"format_version": FORMAT_VERSION, "holds": self.holds, **asdict(self), "scope": SCOPE}

    def _repr_html_(self) -> str:
        from aa_cp.report.markup import render

        return render("verification.html", checked=self, scope=SCOPE)


def verify(
    answer: Mapping[str, Any] | PathLike | Any,
    model: ModelSource | None,
    log: LogSource,
    **options: Unpack[ReadOptions],
) -> Verification:
    """Replay an answer's runs and score them again. The inputs are read as the answer records, unless told otherwise.

    For an answer of `diff`, `log` is the second model.
    """
    name = printable(os.fspath(answer)) if isinstance(answer, str | os.PathLike) else "the answer"
    saved = _load(answer, name)
    try:
        choose("the command", saved["question"]["command"], CHECKERS)
        checker = import_module(f"{__name__}.{CHECKERS[saved['question']['command']]}")
        recorded: Any = {key: value for key, value in saved["inputs"]["reading"].items() if key != "save_model"}
        check_options(recorded)
        checker.check_shape(saved)
        fingerprints = {key: facts["fingerprint"] for key, facts in saved["inputs"].items() if key != "reading"}
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        what = f"it lacks the key {error}" if isinstance(error, KeyError) else printable(str(error))
        raise InputError(f"{name}: not a whole answer ({what}); save it again with --json") from None
    if model is not None and "discover" in recorded:
        recorded = {key: value for key, value in recorded.items() if key not in ("discover", "noise_threshold")}
    subject = (read_two_models if "other_model" in fingerprints else read_subject)(model, log, recorded | options)
    warnings = [
        f"The {key.replace('_', ' ')} is not the one that the answer was computed on: its fingerprint differs."
        for key, facts in subject.to_dict().items()
        if key != "reading" and facts["fingerprint"] != fingerprints.get(key)
    ]
    runs, problems = checker.check(saved, subject)
    return Verification(runs, tuple(map(printable, problems)), tuple(warnings))


def _load(answer: Any, name: str) -> Mapping[str, Any]:
    saved: Any = answer.to_dict() if hasattr(answer, "to_dict") else answer
    if isinstance(answer, str | os.PathLike):
        try:
            saved = json.loads(Path(answer).expanduser().read_bytes())
        except OSError as error:
            raise InputError(f"{name}: cannot be read ({error.strerror}); give the file that --json printed") from None
        except (ValueError, RecursionError) as error:
            raise InputError(f"{name}: not JSON ({error}); the first file is the answer that --json printed") from None
    if not isinstance(saved, Mapping) or not isinstance(saved.get("format_version"), int):
        raise InputError(f"{name}: not an answer of aa-cp, as it has no format_version; save one with --json")
    if saved["format_version"] > FORMAT_VERSION:
        raise InputError(f"{name}: saved in format {saved['format_version']} by a later aa-cp; upgrade to read it")
    return saved
