"""How to read a model and a log: one key for each command-line option of the same name."""

from collections.abc import Mapping, Sequence
from typing import TypedDict


class ReadOptions(TypedDict, total=False):
    """A key that is absent or None leaves the choice to the reader."""

    silent: Sequence[str] | None
    initial_marking: str | Mapping[str, int] | None
    final_marking: str | Mapping[str, int] | Sequence[str | Mapping[str, int]] | None
    discover: str | None
    noise_threshold: float | None
    case_column: str | None
    activity_column: str | None
    time_column: str | None
    text_encoding: str | None
    classifier: str | None
    lifecycle: str | None
