"""The parts of the benchmark.

A part is a module. The first line of its docstring is its help. `measure(setup)` yields a `Measurement` for each tool
on each case, and `summarise(rows)` yields lines of text. It may also have `draw(rows, file)`.
"""

from scripts.benchmark.parts import (
    alignments,
    concurrent,
    costs,
    da4py,
    findings,
    groups,
    growth,
    hard,
    measures,
    precision,
    proofs,
    reading,
    release,
    solvers,
    unsound,
)

PARTS = {
    "precision": precision,
    "da4py": da4py,
    "growth": growth,
    "concurrent": concurrent,
    "hard": hard,
    "solvers": solvers,
    "proofs": proofs,
    "alignments": alignments,
    "costs": costs,
    "findings": findings,
    "unsound": unsound,
    "groups": groups,
    "measures": measures,
    "reading": reading,
    "release": release,
}
