"""Engines: ways to find a run, or to prove that none is better than the best one known.

`farthest/` holds those for the run farthest from a log, and `nearest/` those for the run nearest to all its traces.
Neither imports the other. Beside them stands what they build on: a solver's `session.py` with its `cubes/`, and our own
clause `learning/`. All use the same words:

    incumbent    the best run so far
    attempt      an engine's try at one length or several, with a limit on its effort
    effort       work, counted and not timed (`effort.py`)
    refutation   a proof that no run of a length reaches some value
    obstacle     a reason why more effort would not help, such as a limit on memory. It never proves anything
    open length  one that may still hold a run better than the incumbent

A refutation lowers a length's *ceiling* where the value is maximised, and raises its *floor* where it is minimised.
"""
