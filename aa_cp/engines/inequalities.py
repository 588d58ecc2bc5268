"""A model's at-most-one groups and sums of Booleans in the one form that our own kernels take."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from aa_cp.backends import TRUE
from aa_cp.backends.interface import Sum


class Inequality(NamedTuple):
    """The positive weight of each literal, and the most that those of the true ones may add up to."""

    weights: dict[int, int]
    limit: int


def codes_of(literals: ArrayLike) -> NDArray[np.int32]:
    """A literal's *code* is twice its variable, plus 1 if it is negated."""
    signed = np.asarray(literals, np.int32)
    return np.asarray(2 * np.abs(signed) + (signed < 0), np.int32)


def inequalities_of(exclusions: Iterable[Sequence[int]], sums: Iterable[Sum]) -> Iterator[Inequality]:
    """One for each group, and one for each side of a sum that can fail. All variables must be Booleans."""
    for group in exclusions:
        if len(group) > 1:
            yield Inequality(dict.fromkeys(group, 1), 1)
    for terms, low, high, when in sums:
        yield from _at_most(terms, high, when)
        yield from _at_most({variable: -factor for variable, factor in terms.items()}, -low, when)


def _at_most(terms: Mapping[int, int], limit: int, when: int) -> Iterator[Inequality]:
    factors = dict(terms)
    excess = sum(factor for factor in factors.values() if factor > 0) - limit
    if excess <= 0:
        return
    if when != TRUE:
        # While the condition is false, the sum may exceed the limit by as much as it can.
        factors[abs(when)] = factors.get(abs(when), 0) + (excess if when > 0 else -excess)
        limit += excess if when > 0 else 0
    # A negative factor becomes a weight on the negated variable, as `−x` is `not x` less 1.
    weights = {variable if factor > 0 else -variable: abs(factor) for variable, factor in factors.items() if factor}
    limit -= sum(factor for factor in factors.values() if factor < 0)
    yield Inequality(weights, max(-1, limit))
