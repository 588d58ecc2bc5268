"""Chooses the variable on which to split a cube: the one whose two values propagate most.

The choice decides only how hard the two halves are. Whichever variable it is, they cover the cube between them.
"""

from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from aa_cp.backends import TRUE, Model
from aa_cp.backends.clauses import clause_arrays
from aa_cp.backends.interface import Sum
from aa_cp.engines import effort
from aa_cp.engines.cubes import kernel
from aa_cp.engines.inequalities import Inequality, codes_of, inequalities_of
from aa_cp.support.clock import Clock
from aa_cp.support.compiler import Kernel

Cube = tuple[int, ...]
"""Literals that are assumed to be true. The empty cube is the whole model."""

MOST_PROBED = 1_000
"""Of more variables than this, an even sample is probed."""
SHORTLIST = 150
"""The variables that split the whole model best. Only these are probed again within a cube."""
PLAIN_TERMS = 5_000
"""A smaller model is not worth loading the compiled kernel for."""
LARGEST_WEIGHT = 2**30
"""A sum whose weights add up to more is left out, so that every slack fits into 32 bits."""


class _Split(NamedTuple):
    """A variable, and how many literals follow from each of its values."""

    variable: int
    if_true: int
    if_false: int

    @property
    def merit(self) -> int:
        return self.if_true * self.if_false


def _example() -> tuple[Any, ...]:
    none = np.zeros(0, np.int32)
    return kernel.Constraints(*[none] * 7), kernel.Assignment(none, none, none), none, none, none


COUNT_CONSEQUENCES = Kernel(kernel.count_consequences, _example, kernel.HELPERS)


class Splitter:
    """For a model as it is now. It stays of use when the model grows, but knows nothing of the new constraints."""

    def __init__(self, model: Model, variables: Sequence[int], clock: Clock) -> None:
        """The Booleans among `variables` are those on which a cube may be split."""
        self._clock = clock
        self._codes = 2 * len(model.uppers) + 2
        self._constraints, self._limits = _constraints_of(model, self._codes)
        terms = len(self._constraints.code)
        self.effort = terms * effort.INDEXED_TERM
        """Spent so far."""
        if terms > PLAIN_TERMS:
            COUNT_CONSEQUENCES.load(clock)
        booleans = [variable for variable in dict.fromkeys(variables) if model.uppers[variable - 1] == 1]
        spacing = 1 + len(booleans) // MOST_PROBED
        self._shortlist = [split.variable for split in self._ranked((), booleans[::spacing])[:SHORTLIST]]

    def parts(self, cube: Cube, count: int) -> list[Cube]:
        """Up to so many cubes that cover this one, the hardest first. There are fewer if the variables run out.

        A part is taken to be the harder, the fewer literals follow from it. The hardest is halved again and again.
        """
        consequences = {cube: 0}  # For each part, how many more literals follow from it than from the cube.
        while len(consequences) < count:
            hardest = min(consequences, key=consequences.__getitem__)
            splits = self._ranked(hardest, self._shortlist)
            if not splits:
                break
            before = consequences.pop(hardest)
            consequences[*hardest, splits[0].variable] = before + splits[0].if_true
            consequences[*hardest, -splits[0].variable] = before + splits[0].if_false
        return sorted(consequences, key=consequences.__getitem__)

    def _ranked(self, cube: Cube, variables: Sequence[int]) -> list[_Split]:
        """The variables that can still have both values, by the product of their consequences, the greatest first."""
        self._clock.check()
        probes = codes_of([literal for variable in variables for literal in (variable, -variable)])
        counts = np.zeros(len(probes), np.int32)
        state = kernel.Assignment(np.zeros(self._codes, np.int32), np.zeros(self._codes, np.int32), self._limits.copy())
        COUNT_CONSEQUENCES(self._constraints, state, codes_of(cube), probes, counts)
        uses_of_literal = len(self._constraints.code) / self._codes
        self.effort += (len(self._limits) + int(counts.sum()) * uses_of_literal) * effort.PROPAGATION
        splits = map(_Split, variables, counts[0::2].tolist(), counts[1::2].tolist())
        return sorted((split for split in splits if split.merit), key=lambda split: -split.merit)


def _constraints_of(model: Model, codes: int) -> tuple[kernel.Constraints, NDArray[np.int32]]:
    """The model in the kernel's form, with the limit of each constraint. Not all literals of a clause may be false."""
    clause_literals, offsets = clause_arrays(model)
    clause_sizes = np.diff(offsets)
    others = list(_inequalities(model))

    def joined(of_clauses: NDArray[Any], of_others: list[int]) -> NDArray[np.int32]:
        return np.concatenate([of_clauses, np.array(of_others, np.int32)], dtype=np.int32)

    code = codes_of(joined(-clause_literals, [literal for terms, _ in others for literal in terms]))
    weight = joined(np.ones_like(clause_literals), [weight for terms, _ in others for weight in terms.values()])
    ends = [int(offsets[-1]) + end for end in accumulate(len(terms) for terms, _ in others)]
    first_term = joined(offsets, ends)
    heaviest = joined(np.ones_like(clause_sizes), [max(terms.values()) for terms, _ in others])
    limits = joined(clause_sizes - 1, [limit for _, limit in others])

    by_code = np.argsort(code, kind="stable")
    constraint_of_term = np.repeat(np.arange(len(limits), dtype=np.int32), np.diff(first_term))
    first_use = np.cumsum([0, *np.bincount(code, minlength=codes)], dtype=np.int32)
    constraints = kernel.Constraints(
        first_term, code, weight, heaviest, first_use, used_in=constraint_of_term[by_code], used_weight=weight[by_code]
    )
    return constraints, limits


def _inequalities(model: Model) -> Iterator[Inequality]:
    """The at-most-one groups, and the sums of Booleans that always hold. Other sums are left out."""

    def fits(constraint: Sum) -> bool:
        only_booleans = all(model.uppers[variable - 1] == 1 for variable in constraint.terms)
        return constraint.when == TRUE and only_booleans and sum(map(abs, constraint.terms.values())) < LARGEST_WEIGHT

    return inequalities_of(model.exclusions, filter(fits, model.sums))
