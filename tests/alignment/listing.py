"""The runs that the methods are held against."""

from tests import oracle

LONGEST = 6


def listed_runs(model):
    """The runs of up to `LONGEST` steps, and whether those are all. Endless silent steps leave only time for a few."""
    few, complete = oracle.candidates(model, 2)
    return oracle.candidates(model, LONGEST) if complete else (few, False)
