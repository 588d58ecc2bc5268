"""Work that is split among cores gives the answers of an enumeration. Tiny efforts force the splitting."""

import random
from collections import Counter
from itertools import permutations

import pytest

import aa_cp
from aa_cp.antialignment import search
from aa_cp.antialignment.scheduling import policy, tightening
from aa_cp.backends import Answer
from aa_cp.engines.farthest.annealing import LocalSearch
from aa_cp.engines.farthest.branching import engine, team
from aa_cp.engines.farthest.ordering import OrderSearch
from aa_cp.engines.session import Session
from tests import oracle
from tests.nets import parallel

LABELS = "abcdef"


def case(seed):
    """Six activities in parallel, against noisy runs, with the value of the best run."""
    draw = random.Random(seed)
    log = [draw.sample(LABELS, draw.randint(4, 6)) + draw.choices(LABELS, k=draw.randrange(2)) for _ in range(9)]
    distance = draw.choice(["levenshtein", "levenshtein", "hamming"])
    question = {"distance": distance, "epsilon": "0.05"}
    return log, question, max(oracle.value(word, log, **question) for word in permutations(LABELS))


@pytest.fixture(autouse=True)
def _tiny_turns(monkeypatch):
    """The engines that refute must find the runs too, and tighten between their attempts at a proof."""
    monkeypatch.setattr(policy, "FIRST_ROUND", 1e-4)
    monkeypatch.setattr(policy, "HEAD_START", 0)
    monkeypatch.setattr(policy, "WARM_START_EFFORT", 0)
    monkeypatch.setattr(tightening, "SHARE_PER_EFFORT", 1e6)
    monkeypatch.setattr(LocalSearch, "share", lambda _: 0)
    monkeypatch.setattr(OrderSearch, "share", lambda _: 0)
    monkeypatch.setattr(search, "AUTOMATON_WORK", 100_000)


@pytest.fixture
def helped(monkeypatch):
    """Give each search helpers after its first few nodes. Count the events with which they come back."""
    monkeypatch.setattr(engine, "SOLO_EFFORT", 1e-6)
    monkeypatch.setattr(team, "SHIFT", 1e-5)
    monkeypatch.setattr(team, "WORK_PER_BRANCH", 0)
    events = Counter()

    def run(helper, *arguments):
        event = team.NogoodSearcher.run(helper, *arguments)
        events[event] += 1
        return event

    monkeypatch.setattr(team.Helper, "run", run)
    return events


@pytest.mark.parametrize(("workers", "pool_bytes"), [(2, 10**8), (4, 10**8), (16, 10**8), (3, 100)])
def test_the_branch_and_bound_with_helpers(helped, monkeypatch, workers, pool_bytes):
    monkeypatch.setattr(engine.SearchMemory, "pool_bytes", pool_bytes)
    for seed in range(6):
        log, question, best = case(seed)
        result = aa_cp.precision(parallel(LABELS), log, **question, backend="search", workers=workers)
        assert (result.status, result.value) == ("optimal", best)
    assert helped[team.kernel.BRANCH_DONE]
    assert helped[team.kernel.FOUND]


@pytest.fixture
def cubes(monkeypatch):
    """Let the solver settle no model whole unless it has a solution. Count its answers for cubes."""
    solve = Session.solve
    answers = Counter()

    def only_cubes(session, wanted, allowance, assumptions=()):
        answer = solve(session, wanted, allowance, assumptions)
        if assumptions:
            answers[answer.status] += 1
        elif allowance < 1 and (answer.status == "refuted" or session.model.constraints % 2):
            return Answer("unknown", {}, 0.01)
        return answer

    monkeypatch.setattr(Session, "solve", only_cubes)
    return answers


@pytest.mark.parametrize(("workers", "encoding"), [(1, "partial-order"), (3, "partial-order"), (16, "automaton")])
def test_the_solver_on_cubes(cubes, workers, encoding):
    for seed in range(3):
        log, question, best = case(seed)
        options = {"presolve": False, "net_encoding": encoding, "workers": workers}
        result = aa_cp.precision(parallel(LABELS), log, **question, **options)
        assert (result.status, result.value) == ("optimal", best)
    assert cubes["refuted"]
    assert cubes["solved"]


@pytest.mark.usefixtures("helped", "cubes")
@pytest.mark.parametrize("options", [{"backend": "search"}, {"presolve": False, "net_encoding": "partial-order"}])
def test_the_answer_repeats(options):
    log, question, _ = case(1)
    results = [aa_cp.precision(parallel(LABELS), log, **question, **options, workers=4) for _ in range(3)]
    assert len({result.run for result in results}) == 1
