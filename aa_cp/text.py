"""Users' text, made safe to put in a message."""

import unicodedata
from collections.abc import Iterable

_UNSAFE_CATEGORIES = {"Cc", "Cs", "Zl", "Zp"}
_DIRECTION_CONTROLS = set("\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069")


def printable(text: str) -> str:
    """Spell out the characters that would steer a terminal or break the line."""
    return "".join(
        ascii(char)[1:-1] if char in _DIRECTION_CONTROLS or unicodedata.category(char) in _UNSAFE_CATEGORIES else char
        for char in text
    )


def listing(names: Iterable[str], most: int = 8) -> str:
    """Quote the first few names, and count the others."""
    quoted = [f"'{printable(name)}'" for name in names]
    rest = f" and {len(quoted) - most:,} more" if len(quoted) > most else ""
    return ", ".join(quoted[:most]) + rest


def counted(number: int, noun: str) -> str:
    """Return "1 case" or "1,050 cases"."""
    plural = noun[:-1] + "ies" if noun.endswith("y") else noun + "s"
    return f"{number:,} {noun if number == 1 else plural}"
