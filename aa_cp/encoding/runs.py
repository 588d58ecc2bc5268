"""What the encodings of a net have in common: a literal for each label at each step."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from aa_cp.backends import TRUE, Model
from aa_cp.language.automaton import Word

MOST_CONSTRAINTS = 1_500_000
"""Neither solver keeps to a memory limit, so a model stops growing at about 1 GB."""


class TooLarge(Exception):
    """The model would not fit in memory."""


def check_size(model: Model, more: int = 0) -> None:
    if model.constraints + more > MOST_CONSTRAINTS:
        raise TooLarge


def literal_for_any(model: Model, variables: Sequence[int]) -> int:
    """A variable that is true just when one of these is."""
    if len(variables) == 1:
        return variables[0]
    literal = model.variable()
    model.require_any([-literal, *variables])
    model.clauses += [(-variable, literal) for variable in variables]
    return literal


def literal_for_both(model: Model, variable: int, literal: int) -> int:
    """A variable that is true just when both are."""
    if literal == TRUE:
        return variable
    if variable == TRUE and literal > 0:
        return literal
    both = model.variable()
    model.clauses += [(-both, variable), (-both, literal), (both, -variable, -literal)]
    return both


@dataclass(frozen=True)
class Runs:
    letters: list[dict[int, int]]
    """For each step, the variable of each letter that can stand there; exactly one is true."""
    batches: list[dict[int, int]]
    """If the encoding counts firings: silent and visible batches in turn, each with a variable for a transition."""

    @property
    def variables(self) -> list[int]:
        return [variable for step in self.letters + self.batches for variable in step.values()]

    def word(self, values: Mapping[int, int]) -> Word:
        return tuple(next(letter for letter, variable in step.items() if values[variable]) for step in self.letters)

    def plan(self, values: Mapping[int, int]) -> list[dict[int, int]]:
        return [{number: values[variable] for number, variable in batch.items()} for batch in self.batches]
