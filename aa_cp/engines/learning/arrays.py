"""What the kernel reads and writes. All arrays are flat: a shape such as `[row, row]` is stored row by row.

A literal is given by its *code*: twice its variable, plus 1 if it is negated. So `code ^ 1` is its negation.

A *table* is a piece of a trace with the events that can match it; `encoding/chain_table.py` explains its points and
chains. Tables are worked on in *bundles* of 64, with one bit of an integer for each. A *row* is what the points of
different tables have in common: an event, a letter that it can show, and the occurrence of the letter that it matches.
"""

from typing import Any, NamedTuple

Array = Any
"""A numpy array when compiled, and a memoryview of it when not."""


class Lists(NamedTuple):
    """List `i` is `items[first[i] : first[i + 1]]`."""

    first: Array
    items: Array


class Sums(NamedTuple):
    """Constraints of the form `Σ weight × true rungs ≤ limit`, with positive weights.

    A term is a *ladder* of literals with consecutive variables, in which each *rung* implies the one below it.
    Most have just one rung.
    """

    first_term: Array
    limit: Array
    """`[sum]`"""
    lowest: Array
    rungs: Array
    weight: Array
    """`[term]`: the code of its lowest rung, the number of its rungs, and the weight of each."""
    uses: Lists
    """For each code, the sums in which it is a rung."""


class Order(NamedTuple):
    """The literals that order the events."""

    events: int
    before: Array
    """`[event, event]`: the code that says that the first comes before the second."""
    pair: Array
    """`[code]`: its index in `before`, or −1 if it orders nothing."""
    first_row: Array
    """`[event]`: an event's rows are neighbours, and it has one at least."""


class Tables(NamedTuple):
    """The tables, and their rows."""

    rows: int
    """The last has no event. Its counts are those for which the totals have been made true."""
    counts: int
    """The longest ladder of totals. No longer chain has to be noticed."""
    event: Array
    matching: Array
    """`[row]`: its event, and the code that says that the event happens with the row's letter."""
    matched_by: Lists
    """For each code, the rows whose `matching` it is."""
    first_row: Array
    end_row: Array
    """`[bundle]`: where the rows of its tables begin and end."""
    precedes: Array
    """`[bundle, side, row, row]`: the tables in whose traces, read from that side, the first row comes first."""
    points: Lists
    """For each table, the rows of its points, by rising position."""
    position: Array
    """Beside `points.items`, each point's position in the trace."""
    bit: Array
    lowest: Array
    rungs: Array
    """`[table]`: its bit, and its ladder of *totals*. The total `c` must be true if it has a chain of `c` matches."""
    totalled: Array
    """`[variable]`: the table of which it is a total, or −1."""


class Problem(NamedTuple):
    """All but the clauses. The kernel does not change it, so threads can share it."""

    sums: Sums
    order: Order
    tables: Tables


class Clauses(NamedTuple):
    """Those of the model, and then the learnt ones. Each is *watched* at its first two literals."""

    codes: Lists
    first_watch: Array
    """`[code]`: the start of its linked list of watches, or −1. A watch is twice its clause, plus 0 or 1."""
    next_watch: Array
    """`[watch]`"""


class Trail(NamedTuple):
    """The literals that are true, in the order in which they became so. Each decision begins a new *level*."""

    codes: Array
    value: Array
    """`[code]`: 1 if it is true, −1 if it is false, and else 0."""
    place: Array
    level: Array
    rule: Array
    cause: Array
    """`[variable]`: where it is on the trail, and what implied it: the kind of constraint, and which one."""
    start: Array
    changes_at_start: Array
    """`[level]`: the sizes of the trail and of `Reach.changed` before the decision that ended this level."""
    due_sums: Array
    is_due: Array
    """A stack of the sums that have gained a true rung, and for each sum whether it is on that stack."""


class Reach(NamedTuple):
    """What the true literals say about chains. `kernel/chains.py` explains the two sides."""

    relation: Array
    """`[row, row]`: how their events are ordered."""
    reached: Array
    pending: Array
    """`[bundle, side, count, row]`: the tables in which the row has this count, and those in which it is to get it."""
    is_pending: Array
    """`[bundle, side, count]`: whether any row has pending tables."""
    changed: Array
    gained: Array
    """A stack of indices into `reached`, with the tables that each gained, for backtracking."""


class Analysis(NamedTuple):
    """For learning from a conflict, and for choosing the next decision."""

    activity: Array
    """`[variable]`: how much it has lately been in conflicts. One with less than 0 is not decided."""
    negated: Array
    """`[variable]`: 1 if it was last false. A decision gives it that value again."""
    bump: Array
    """One number: what a conflict adds to an activity."""
    marked: Array
    marks: Array
    """Whether each variable is in the clause that is being learnt, and how many of each level are."""
    longest: Array
    """`[point of one table]`: scratch space for the longest chain that ends there."""


class State(NamedTuple):
    """All that one thread's search changes."""

    registers: Array
    clauses: Clauses
    trail: Trail
    reach: Reach
    analysis: Analysis
