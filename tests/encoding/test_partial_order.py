"""The solutions of the partial-order model, against the runs that plain enumeration finds."""

import random
from collections import Counter
from itertools import count

import pytest

from aa_cp.backends import Model, load_backend
from aa_cp.encoding import order
from aa_cp.encoding.partial_order import PartialOrder
from aa_cp.language import Language
from aa_cp.language.threads import bounded_threads
from aa_cp.model.net import Net
from aa_cp.support.clock import Clock
from tests import oracle
from tests.nets import net

MOST_RUNS = 40
MOST_VARIABLES = 45, 20
"""Of a model with threads, whole or projected. It has a solution for each way to place a run's silent firings."""


def block_net(rng, leaves, labels="abcde--"):
    rows, places = [], (f"p{number}" for number in count())

    def block(start, end, size):
        if size == 1:
            rows.append(f"{rng.choice(labels)}: {start} > {end}")
            return
        a, b, c, d = (next(places) for _ in range(4))
        sequence = [], [(start, a), (a, end)]
        choice = [], [(start, end), (start, end)]
        loop = [f"{start} > {a}", f"{b} > {end}"], [(a, b), (b, a)]
        parallel = [f"{start} > {a} {b}", f"{c} {d} > {end}"], [(a, c), (b, d)]
        glue, (first, second) = rng.choices([sequence, choice, loop, parallel], [3, 3, 1.5, 4])[0]
        rows.extend(f"{rng.choice(labels + '-' * 60)}: {arcs}" for arcs in glue)
        block(*first, cut := rng.randint(1, size - 1))
        block(*second, size - cut)

    block("i", "o", leaves)
    return net(*rows)


def other_net(rng, size, labels="abcd--"):
    """Weights, silent cycles and unbounded places. The final markings are met on a random walk."""
    places = [f"p{number}" for number in range(size)]

    def tokens(*counts):
        return Counter(rng.choices(places, k=rng.choice(counts)))

    rows = [(rng.choice(labels), tokens(1, 1, 1, 2), tokens(0, 1, 1, 1, 2)) for _ in range(size + 1)]
    markings = [tokens(2, 3, 4)]
    for _ in range(rng.randint(3, 8)):
        if enabled := [row for row in rows if not row[1] - markings[-1]]:
            _, takes, gives = rng.choice(enabled)
            markings.append(markings[-1] - takes + gives)
    transitions = [(f"t{n}", None if label == "-" else label, *arcs) for n, (label, *arcs) in enumerate(rows)]
    return Net.build(places, transitions, markings[0], [markings[-1], rng.choice(markings)][: rng.randint(1, 2)])


def matches(metric, word, trace):
    edits = oracle.edits(metric, word, trace)
    return max(len(word), len(trace)) - edits if metric == "hamming" else (len(word) + len(trace) - edits) // 2


class Case:
    """A net with a few runs, and a model of them that is given caps as an engine would give them."""

    def __init__(self, kind, seed, metric="levenshtein", width=None, implicit=False):
        self.rng, self.metric = random.Random(f"{kind} {seed} {metric} {width}"), metric
        while not self._draw(kind, width, implicit):
            pass

    def _draw(self, kind, width, implicit):
        rng = self.rng
        self.net = other_net(rng, rng.randint(3, 5)) if kind == "other" else block_net(rng, rng.randint(4, 8))
        longest = rng.randint(3, 4 if kind == "prefix" else 5)
        prefix = longest if kind == "prefix" or (kind == "other" and rng.random() < 0.3) else None
        lengths = [length for length in range(longest) if rng.random() < 0.8] + [longest]
        words, complete = oracle.candidates(self.net, longest, prefix)
        self.words = {tuple(self.net.letters[label] for label in word) for word in words if len(word) in lengths}
        if not (complete and 6 <= len(self.words) <= MOST_RUNS):
            return False
        language = Language(self.net, longest, prefix, Clock())
        assert kind == "other" or language.blocks
        self.exact = kind == "blocks" or not bounded_threads(self.net, longest, bool(prefix), Clock())[1]
        self.model = Model()
        self.runs = PartialOrder(self.model, language, lengths, width, implicit)
        self.caps = []
        return self.runs.projected == bool(width) and (
            kind == "blocks" or len(self.runs.variables) <= MOST_VARIABLES[bool(width)]
        )

    def cap(self):
        """Traces are runs or earlier traces, with noise. At each length, the cap is just what some run needs."""
        rng, words = self.rng, sorted(self.words)
        trace = list(self.caps[-1][0] if self.caps and rng.random() < 0.5 else rng.choice(words))
        for _ in range(rng.randint(0, 3)):
            trace.insert(rng.randint(0, len(trace)), rng.randrange(-1, len(self.net.labels)))
        trace = tuple(trace[rng.randint(0, 1) :])
        caps = {}
        for length in self.runs.lengths:
            counts = [matches(self.metric, word, trace) for word in words if len(word) == length]
            caps[length] = rng.choice(counts or [length])
        self.runs.cap(trace, caps, self.metric == "hamming")
        self.caps.append((trace, caps))

    def keeps_caps(self, word):
        lengths = self.runs.lengths
        return len(word) in lengths and all(matches(self.metric, word, t) <= caps[len(word)] for t, caps in self.caps)

    def narrow(self):
        """Return the runs that remain."""
        self.cap()
        self.runs.keep(
            [length for length in self.runs.lengths[:-1] if self.rng.random() < 0.8] + self.runs.lengths[-1:]
        )
        self.cap()
        return set(filter(self.keeps_caps, self.words))

    def solutions(self, backend="cpsat"):
        solver, found = load_backend(backend)(self.model, 1, 0), {}
        while True:
            solver.load(lambda: None)
            answer = solver.solve(self.runs.variables, 100)
            if answer.status == "refuted":
                return set(found.values())
            solution = tuple(answer.values.values())
            assert solution not in found
            found[solution] = word = self.runs.word(answer.values)
            assert self.keeps_caps(word)
            self.runs.exclude(answer.values)


def check_whole(kind, seed, metric="levenshtein", backend="cpsat"):
    case = Case(kind, seed, metric)
    runs, found = case.narrow(), case.solutions(backend)
    assert runs == found if case.exact else runs <= found, seed


def check_projection(kind, seed, width):
    case = Case(kind, seed, width=width)
    runs, found = case.narrow(), case.solutions()
    blank = len(case.net.labels)
    for run in runs:
        shadows = (word for word in found if len(word) == len(run))
        assert any(matches("levenshtein", word, run) + word.count(blank) == len(run) for word in shadows), seed


@pytest.mark.parametrize(("kind", "cases"), [("blocks", 60), ("prefix", 6), ("other", 20)])
def test_the_solutions_are_the_runs_that_keep_the_caps(kind, cases):
    for seed in range(cases):
        check_whole(kind, seed)


@pytest.mark.parametrize(("kind", "cases"), [("blocks", 12), ("other", 5)])
def test_the_solutions_are_the_runs_that_keep_the_caps_of_hamming(kind, cases):
    for seed in range(cases):
        check_whole(kind, seed, "hamming")


@pytest.mark.parametrize("backend", ["cpsat", "z3", "cadical"])
@pytest.mark.parametrize(("kind", "cases"), [("blocks", 8), ("other", 3)])
def test_positions_order_the_events_as_triangles_do(kind, cases, backend, monkeypatch):
    monkeypatch.setattr(order, "MOST_TRIANGLES", -1)
    for seed in range(cases):
        check_whole(kind, f"{backend} {seed}", backend=backend)


@pytest.mark.parametrize(("kind", "width", "cases"), [("blocks", 1, 12), ("blocks", 2, 6), ("other", 1, 14)])
def test_a_projection_has_a_solution_for_every_run_that_keeps_the_caps(kind, width, cases):
    for seed in range(cases):
        check_projection(kind, seed, width)
