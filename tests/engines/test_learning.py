"""The clause-learning search finds just the runs that keep the caps, and its answers are those of an enumeration."""

import random
from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import permutations, product

import pytest
from rapidfuzz import process
from rapidfuzz.distance import Indel

import aa_cp
from aa_cp.antialignment.scheduling import policy, tightening
from aa_cp.backends.interface import Sum
from aa_cp.engines.farthest.annealing import LocalSearch
from aa_cp.engines.farthest.branching import BranchAndBound
from aa_cp.engines.farthest.ordering import OrderSearch, search
from aa_cp.engines.inequalities import inequalities_of
from aa_cp.engines.learning import Team, problem, searcher, team
from aa_cp.engines.tally import Tally
from aa_cp.support.clock import Clock
from tests import oracle
from tests.encoding.test_partial_order import Case, block_net
from tests.nets import parallel

EIGHT = "abcdefgh"


def solutions(case):
    """The words of all solutions. Each is excluded once it is found, so the model keeps growing."""
    members = Team(case.model, case.runs.order, case.runs.implicit_tables, 0, Tally(), Clock())
    found = set()
    while True:
        members.load()
        answer = members.solve(case.runs.variables, 100, cores=1)
        if answer.status == "refuted":
            assert members.solve(case.runs.variables, 100, cores=1).status == "refuted"
            return found
        found.add(case.runs.word(answer.values))
        case.runs.exclude(answer.values)


@pytest.mark.parametrize(("kind", "seeds"), [("blocks", 60), ("prefix", 8), ("other", 12)])
def test_the_solutions_are_the_runs_that_keep_the_caps(kind, seeds):
    for seed in range(seeds):
        case = Case(kind, seed, implicit=True)
        remaining = case.narrow()
        found = solutions(case)
        assert remaining <= found
        assert all(map(case.keeps_caps, found))
        assert found == remaining or not case.exact


@pytest.fixture
def alone(monkeypatch):
    """The order search must find every run and close every length itself, in short turns and with little room."""
    monkeypatch.setattr(policy, "FIRST_ROUND", 1e-3)
    monkeypatch.setattr(policy, "SHORT_ROUND", 1e-3)
    monkeypatch.setattr(policy, "HEAD_START", 0)
    monkeypatch.setattr(tightening, "SHARE_PER_EFFORT", 1e6)
    monkeypatch.setattr(LocalSearch, "share", lambda _: 0)
    monkeypatch.setattr(BranchAndBound, "share", lambda _: 0)
    monkeypatch.setattr(OrderSearch, "share", lambda _: 1)
    monkeypatch.setattr(search, "HARD", 0)
    monkeypatch.setattr(search, "LEAST_STALL", 0)
    monkeypatch.setattr(searcher, "FIRST_ROOM", 8)
    monkeypatch.setattr(searcher, "ROOM_GROWTH", 4)
    monkeypatch.setattr(team, "SOLO_EFFORT", 1e-6)
    monkeypatch.setattr(team, "SHIFT", 2e-5)
    monkeypatch.setattr(team, "CONFLICTS_PER_EXCHANGE", 1)
    calls = Counter()

    def count(name):
        method = getattr(searcher.Searcher, name)
        monkeypatch.setattr(searcher.Searcher, name, lambda *args: (calls.update([name]), method(*args))[1])

    count("adopt")
    count("_forget_longer_half")
    return calls


def noisy(word, chance):
    """A word with an event lost, and another put in anywhere."""
    trace = list(word)
    del trace[chance.randrange(len(trace))]
    trace.insert(chance.randint(0, len(trace)), chance.choice("abcdex"))
    return trace


@pytest.mark.usefixtures("alone")
@pytest.mark.parametrize("seed", range(12))
def test_precision_on_random_blocks_with_more_than_one_bundle_of_traces(monkeypatch, seed):
    monkeypatch.setattr(search, "FEWEST_NEW_TRACES", 80)
    chance = random.Random(seed)
    words = []
    while not 30 <= len(words) <= 300:
        net = block_net(chance, 8)
        words = sorted(word for word in oracle.candidates(net, 6)[0] if word)
    log = [noisy(chance.choice(words), chance) + chance.choices("abcde", k=2) for _ in range(100)]
    result = aa_cp.precision(net, log, min_length=1, max_length=6, backend="search", workers=1)
    assert (result.status, result.value) == ("optimal", max(oracle.value(w, log, epsilon="0.05") for w in words))


@cache
def shuffled(seed):
    """A log for eight activities in parallel, with the greatest distance that any order of them has."""
    chance = random.Random(seed)
    log = [chance.sample(EIGHT, 8) for _ in range(20)]
    runs = ["".join(run) for run in permutations(EIGHT)]
    edits = process.cdist(runs, ["".join(trace) for trace in log], scorer=Indel.distance)
    return log, Fraction(int(edits.min(axis=1).max()), 16)


@pytest.mark.parametrize("workers", [2, 3, 16])
def test_a_team_that_shares_and_forgets_clauses(alone, workers):
    for seed in range(2):
        log, best = shuffled(seed)
        options = {"epsilon": 0, "backend": "search", "workers": workers}
        results = [aa_cp.precision(parallel(EIGHT), log, **options) for _ in range(2)]
        assert {(result.status, result.value) for result in results} == {("optimal", best)}
        assert results[0].run == results[1].run
    assert alone["adopt"]
    assert alone["_forget_longer_half"]


@pytest.mark.usefixtures("alone")
def test_a_model_too_large_proves_nothing_but_a_projection_bounds_the_value(monkeypatch):
    monkeypatch.setattr(problem, "MOST_BYTES", 500)
    log = [list("abcdef"), list("fedcba")]
    result = aa_cp.precision(parallel("abcdef"), log, backend="search", epsilon=0)
    best = max(oracle.value(word, log) for word in permutations("abcdef"))
    assert result.status == "feasible"
    assert best <= result.value_bounds[1] < 1
    assert any("too much memory" in warning for warning in result.warnings)


@pytest.mark.parametrize("when", [1, 2, -2, 5, -5])
def test_the_inequalities_say_what_the_sum_does(when):
    chance = random.Random(when)
    for _ in range(40):
        terms = {variable: chance.choice([-3, -1, 1, 2]) for variable in (2, 3, 4)}
        low, high = sorted(chance.randint(-5, 5) for _ in range(2))
        inequalities = list(inequalities_of([], [Sum(terms, low, high, when)]))
        for values in product([1, -1], repeat=4):
            true = {1, *(sign * variable for variable, sign in enumerate(values, 2))}
            total = sum(factor for variable, factor in terms.items() if variable in true)
            holds = all(sum(weights.get(literal, 0) for literal in true) <= limit for weights, limit in inequalities)
            assert holds == (when not in true or low <= total <= high)
