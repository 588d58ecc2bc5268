"""How to read a model and a log: one key for each command-line option of the same name."""

import codecs
from collections.abc import Mapping, Sequence
from typing import TypedDict

from aa_cp.errors import InputError
from aa_cp.text import listing

MINERS = ("inductive", "split")
DATE_ORDERS = ("dmy", "mdy", "ymd")


class ReadOptions(TypedDict, total=False):
    """A key that is absent or None leaves the choice to the reader."""

    silent: Sequence[str] | None
    initial_marking: str | Mapping[str, int] | None
    final_marking: str | Mapping[str, int] | Sequence[str | Mapping[str, int]] | None
    pool: str | None
    discover: str | None
    noise_threshold: float | None
    save_model: str | None
    case_column: str | None
    activity_column: str | None
    time_column: str | None
    tie_column: str | None
    date_order: str | None
    separator: str | None
    sheet: str | None
    text_encoding: str | None
    classifier: str | None
    lifecycle: str | None
    case_ids: bool | None


def check_options(options: ReadOptions) -> None:
    """Refuse what is wrong whatever the files hold, before any of them is read."""
    if unknown := sorted(set(options) - set(ReadOptions.__annotations__)):
        raise TypeError(f"unknown option {listing(unknown)}; reading takes {', '.join(ReadOptions.__annotations__)}")
    for key, value in options.items():
        if ReadOptions.__annotations__[key] == str | None and not isinstance(value, str | None):
            raise TypeError(f"the option {key} takes a string, not {type(value).__name__}")
    _check_choice("--discover", options.get("discover"), MINERS)
    _check_choice("--date-order", options.get("date_order"), DATE_ORDERS)
    if (noise := options.get("noise_threshold")) is not None:
        if options.get("discover") is None:
            raise InputError("--noise-threshold is a setting of the miner: add --discover inductive or split")
        if not 0 <= noise <= 1:
            raise InputError(f"--noise-threshold must lie between 0 and 1, not {noise}")
    if (encoding := options.get("text_encoding")) is not None:
        try:
            # Decoding also rules out the codecs that are no text encodings, such as zip.
            codecs.getincrementaldecoder(encoding)
            b"    ".decode(encoding, "replace")
        except (LookupError, ValueError):
            raise InputError(
                f"--encoding {listing([encoding])} is not a text encoding; try utf-8, utf-16 or cp1252"
            ) from None


def _check_choice(flag: str, value: str | None, choices: Sequence[str]) -> None:
    if value is not None and value not in choices:
        raise InputError(f"{flag} must be one of {', '.join(choices)}, not {listing([value])}")
