"""Event logs, reduced to what precision depends on: the distinct traces."""

import hashlib
import json
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

Trace = tuple[str, ...]


@dataclass(frozen=True)
class Log:
    """A multiset of traces: each variant with its number of cases, in order of first appearance."""

    variants: Mapping[Trace, int]

    @classmethod
    def of(cls, traces: Iterable[Sequence[str]]) -> "Log":
        """Count the traces, one for each case."""
        return cls(dict(Counter(map(tuple, traces))))

    @property
    def cases(self) -> int:
        return sum(self.variants.values())

    @property
    def events(self) -> int:
        return sum(len(trace) * cases for trace, cases in self.variants.items())

    @cached_property
    def activities(self) -> tuple[str, ...]:
        """The activities that occur, sorted."""
        return tuple(sorted(set().union(*self.variants)))

    def cut(self, length: int | None) -> "Log":
        """Keep the first `length` events of each trace; all of them for None."""
        if length is None:
            return self
        prefixes: Counter[Trace] = Counter()
        for trace, cases in self.variants.items():
            prefixes[trace[:length]] += cases
        return Log(dict(prefixes))

    def fingerprint(self) -> str:
        """Hash the log as it was understood, whatever the format and the order of its cases."""
        return "sha256:" + hashlib.sha256(json.dumps(sorted(self.variants.items())).encode()).hexdigest()
