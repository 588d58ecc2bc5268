"""The inner loops of the branch and bound for `max`. They run as plain Python, or compiled.

A node is a state of the automaton with a number of steps left. A trace's *row* holds, for each count `c`, the earliest
position from which `c` more matches would be enough; the trace's length + 1 stands for none. A *barrier* holds a
position for each count too, and a row is *behind* it if it is nowhere earlier.

- The table has a barrier for each node and trace: no way on from the node satisfies a row that is behind it.
- A nogood has barriers for several traces at one node: no way on satisfies all, if each row is behind its own.

Both are facts about the automaton and the traces alone, so they serve every length and every limit.
"""

from typing import Any, NamedTuple

PAUSED, FOUND, REFUTED = 0, 1, 2
DEPTH, WORK, NODES = 0, 1, 2
"""The places in `Stack.state`."""
USED, COUNT = 0, 1
"""The places in `Nogoods.state`."""
HOPELESS = 1 << 40
MOST_SCANNED = 2_000
"""Nogoods of one node. Those that have not helped for longest are forgotten."""


class Graph(NamedTuple):
    """Node `v` has the edges from `first[v]` up to `first[v + 1]`, which lead to lower nodes. None is a dead end."""

    first: Any
    letter: Any
    target: Any
    left: Any


class Tables(NamedTuple):
    """The chosen traces. `cell`, `table` and `moves` say where each one's part of a longer array begins."""

    size: Any
    width: Any
    """The counts in a row or barrier."""
    cell: Any
    table: Any
    moves: Any
    barriers: Any
    after: Any
    """For a letter and a position, the position after the letter's next occurrence."""
    before: Any
    """For a letter and a position, the first one from which `after` is no earlier than that."""


class Nogoods(NamedTuple):
    """A list for each node. In `pool`, a nogood is its number of traces, then each trace and its barrier."""

    state: Any
    head: Any
    following: Any
    start: Any
    pool: Any


class Stack(NamedTuple):
    """For each depth: a node, its edges in the order to try, its rows, and the nogood being gathered."""

    traces: int
    cells: int
    degree: int
    state: Any
    node: Any
    tried: Any
    order: Any
    scores: Any
    rows: Any
    low: Any
    high: Any
    """A row counts from `low` to `high` only: outside, it is behind the table's barrier."""
    blamed: Any
    gathered: Any


def fill_table(graph: Graph, tables: Tables, trace: int, start: int, stop: int) -> None:
    """Fill a trace's barriers for some nodes, after those of all lower ones."""
    width, size, barriers = tables.width[trace], tables.size[trace], tables.barriers
    for node in range(start, stop):
        here = tables.table[trace] + node * width
        barriers[here] = size + 1
        for edge in range(graph.first[node], graph.first[node + 1]):
            there = tables.table[trace] + graph.target[edge] * width
            moves = tables.moves[trace] + graph.letter[edge] * (size + 2)
            _pull_back(tables.before, moves, barriers, there, barriers, here, min(width, graph.left[node] + 1))


def _pull_back(before: Any, moves: int, source: Any, there: int, into: Any, here: int, counts: int) -> None:
    """Push a barrier so far that a row behind it is, after one letter, behind the source's."""
    for c in range(1, counts):
        if source[there + c - 1] == 0:
            break
        into[here + c] = max(into[here + c], source[there + c], before[moves + source[there + c - 1]])


def search(graph: Graph, tables: Tables, nogoods: Nogoods, stack: Stack, work: int) -> int:
    """Go on depth first until `state[WORK]` reaches `work`. When a word is found, the stack holds its edges."""
    state = stack.state
    while state[WORK] < work:
        depth = state[DEPTH]
        node = stack.node[depth]
        if stack.tried[depth] < 0:
            _enter(graph, tables, stack, depth)
        if stack.tried[depth] == graph.first[node + 1] - graph.first[node]:
            start = _store(graph, tables, nogoods, stack, depth)
            if depth == 0:
                return REFUTED
            depth = state[DEPTH] = depth - 1
        else:
            edge = stack.order[depth * stack.degree + stack.tried[depth]]
            stack.tried[depth] += 1
            child = graph.target[edge]
            trace = _advance(graph, tables, stack, depth, edge) - HOPELESS
            if trace >= 0:
                barrier = tables.table[trace] + child * tables.width[trace]
                _blame(graph, tables, stack, depth, trace, tables.barriers, barrier)
                continue
            if graph.left[child] == 0:
                return FOUND
            start = _recall(graph, tables, nogoods, stack, depth + 1, child)
            if start < 0:
                stack.node[depth + 1], stack.tried[depth + 1], state[DEPTH] = child, -1, depth + 1
                continue
        at = start + 1
        for _ in range(nogoods.pool[start]):
            trace = nogoods.pool[at]
            _blame(graph, tables, stack, depth, trace, nogoods.pool, at + 1)
            at += 1 + min(tables.width[trace], graph.left[stack.node[depth]] + 1)
    return PAUSED


def _enter(graph: Graph, tables: Tables, stack: Stack, depth: int) -> None:
    """Sort a node's edges, the most promising first."""
    node, base = stack.node[depth], depth * stack.degree
    stack.tried[depth] = 0
    stack.state[NODES] += 1
    for trace in range(stack.traces):
        stack.blamed[depth * stack.traces + trace] = 0
    for edge in range(graph.first[node], graph.first[node + 1]):
        score, place = _advance(graph, tables, stack, depth, edge), edge - graph.first[node]
        while place > 0 and stack.scores[place - 1] > score:
            stack.scores[place], stack.order[base + place] = stack.scores[place - 1], stack.order[base + place - 1]
            place -= 1
        stack.scores[place], stack.order[base + place] = score, edge


def _advance(graph: Graph, tables: Tables, stack: Stack, depth: int, edge: int) -> int:
    """Write the rows after an edge, and score how tight they are. `HOPELESS + trace` if one is behind its barrier.

    Of several such traces, one that is blamed already keeps the nogood small.
    """
    score, hopeless, rows, work = 0, -1, stack.rows, 0
    for trace in range(stack.traces):
        old, new = depth * stack.traces + trace, (depth + 1) * stack.traces + trace
        if hopeless >= 0 and not stack.blamed[old]:
            continue
        low, high, size = stack.low[old], stack.high[old], tables.size[trace]
        row = depth * stack.cells + tables.cell[trace]
        if low == 0:
            stack.low[new] = stack.high[new] = rows[row + stack.cells] = 0
            continue
        moves = tables.moves[trace] + graph.letter[edge] * (size + 2)
        barrier = tables.table[trace] + graph.target[edge] * tables.width[trace]
        room, lowest, highest = 0, -1, -1
        for c in range(low - 1, high + 1):
            position = rows[row + c] if c >= low else size + 1
            if c < high:
                position = min(position, tables.after[moves + rows[row + c + 1]])
            rows[row + stack.cells + c] = position
            if position < tables.barriers[barrier + c]:
                room += tables.barriers[barrier + c] - position
                lowest, highest = c if lowest < 0 else lowest, c
        work += 4 + high - low
        stack.low[new], stack.high[new] = lowest, highest
        if lowest < 0:
            hopeless = trace
            if stack.blamed[old]:
                break
        elif lowest > 0:
            score += 1_000_000 // (1 + room)
    stack.state[WORK] += work + stack.traces + 1
    return score if hopeless < 0 else HOPELESS + hopeless


def _blame(graph: Graph, tables: Tables, stack: Stack, depth: int, trace: int, source: Any, there: int) -> None:
    """Add a barrier of the child that was tried last to this depth's nogood."""
    edge = stack.order[depth * stack.degree + stack.tried[depth] - 1]
    here, size = depth * stack.cells + tables.cell[trace], tables.size[trace]
    counts = min(tables.width[trace], graph.left[stack.node[depth]] + 1)
    if not stack.blamed[depth * stack.traces + trace]:
        stack.blamed[depth * stack.traces + trace] = 1
        for c in range(tables.width[trace]):
            stack.gathered[here + c] = 0
        stack.gathered[here] = size + 1
    moves = tables.moves[trace] + graph.letter[edge] * (size + 2)
    _pull_back(tables.before, moves, source, there, stack.gathered, here, counts)
    stack.state[WORK] += counts


def _store(graph: Graph, tables: Tables, nogoods: Nogoods, stack: Stack, depth: int) -> int:
    """Keep the nogood of a node whose children have all failed, and return its start. A full store is emptied.

    A barrier is stored with one count more than the node has steps left, which the parent reads.
    """
    state, node, pool = nogoods.state, stack.node[depth], nogoods.pool
    if state[COUNT] == len(nogoods.start) or state[USED] + 1 + stack.traces + stack.cells > len(pool):
        state[COUNT] = state[USED] = 0
        for other in range(len(nogoods.head)):
            nogoods.head[other] = -1
    number, start = state[COUNT], state[USED]
    nogoods.start[number], nogoods.following[number], nogoods.head[node] = start, nogoods.head[node], number
    pool[start], at = 0, start + 1
    for trace in range(stack.traces):
        if stack.blamed[depth * stack.traces + trace]:
            pool[start] += 1
            pool[at], counts = trace, min(tables.width[trace], graph.left[node] + 2)
            for c in range(counts):
                pool[at + 1 + c] = stack.gathered[depth * stack.cells + tables.cell[trace] + c]
            at += 1 + counts
    state[COUNT], state[USED] = number + 1, at
    return start  # type: ignore[no-any-return]


def _recall(graph: Graph, tables: Tables, nogoods: Nogoods, stack: Stack, depth: int, node: int) -> int:
    """The start of a nogood that the rows at this depth are behind, or −1. It moves to the front of its list."""
    number, previous, pool, scanned = nogoods.head[node], -1, nogoods.pool, 0
    while number >= 0:
        start = nogoods.start[number]
        at, behind = start + 1, True
        for _ in range(pool[start]):
            trace = pool[at]
            row, index = depth * stack.cells + tables.cell[trace], depth * stack.traces + trace
            stack.state[WORK] += 4
            for c in range(stack.low[index], stack.high[index] + 1):
                if stack.rows[row + c] < pool[at + 1 + c]:
                    behind = False
                    break
            if not behind:
                break
            at += 1 + min(tables.width[trace], graph.left[node] + 2)
        if behind:
            if previous >= 0:
                nogoods.following[previous] = nogoods.following[number]
                nogoods.following[number], nogoods.head[node] = nogoods.head[node], number
            return start  # type: ignore[no-any-return]
        scanned += 1
        if scanned == MOST_SCANNED:
            nogoods.following[number] = -1
        previous, number = number, nogoods.following[number]
    return -1


HELPERS = (_pull_back, _enter, _advance, _blame, _store, _recall)
