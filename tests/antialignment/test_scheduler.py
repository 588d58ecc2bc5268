"""The engines side by side, and what happens when one of them cannot go on."""

import random
import sys
from fractions import Fraction

import pytest
import z3
from hypothesis import given

import aa_cp
from aa_cp.antialignment import lazy, search
from aa_cp.antialignment.scheduling import policy
from aa_cp.antialignment.scheduling.lane import Lane
from aa_cp.encoding import runs
from aa_cp.encoding.runs import TooLarge
from aa_cp.engines import session
from aa_cp.engines.farthest.branching import BranchAndBound
from aa_cp.engines.farthest.ordering import OrderSolver
from aa_cp.language import net_language
from aa_cp.language.firings import Replay
from tests import oracle
from tests.nets import block_nets, log, logs, net, parallel


def shuffles(labels, count):
    chance = random.Random(0)
    return [chance.sample(labels, len(labels)) for _ in range(count)]


@pytest.fixture
def _short_rounds(monkeypatch):
    """So that small questions take many rounds, with threads, tightening and attempts that are taken up again."""
    monkeypatch.setattr(policy, "FIRST_ROUND", 1e-4)
    monkeypatch.setattr(policy, "HEAD_START", 0)
    monkeypatch.setattr(policy, "WARM_START_EFFORT", 0)
    monkeypatch.setattr(search, "FIRST_RUN_WORK", 0)
    monkeypatch.setattr(OrderSolver, "share", lambda _: 1)
    monkeypatch.setattr(Lane, "work", lambda lane, effort: (lane.prove(effort), lane.tighten(effort)))


@pytest.mark.usefixtures("_short_rounds")
@given(block_nets(), logs)
def test_lanes_in_threads_agree_with_enumeration(net, log):
    values = [oracle.value(word, log, epsilon="0.05") for word in oracle.candidates(net, 5)[0]]
    result = aa_cp.precision(net, log, epsilon="0.05", max_length=5, workers=4)
    assert (result.status, result.value) == ("optimal" if values else "infeasible", max(values, default=None))


@pytest.mark.usefixtures("_short_rounds")
def test_a_finished_answer_repeats_with_several_workers():
    results = [aa_cp.precision(parallel("abcdefg"), shuffles("abcdefg", 12), workers=3) for _ in range(5)]
    assert {result.status for result in results} == {"optimal"}
    assert len({result.run for result in results}) == 1


def test_auto_orders_events_where_there_is_no_automaton(monkeypatch):
    question = parallel("abcdef"), shuffles("abcdef", 8)
    expected = max(oracle.value(word, question[1], epsilon="0.05") for word in oracle.candidates(question[0], 6)[0])
    monkeypatch.setattr(net_language, "WIDE", 10)
    monkeypatch.setattr(search, "AUTOMATON_WORK", 0)
    monkeypatch.setattr(BranchAndBound, "share", lambda _: 0)
    result = aa_cp.precision(*question)
    assert (result.status, result.value, result.stats.closed_by[6]) == ("optimal", expected, "order search")
    result = aa_cp.precision(*question, presolve=False)
    assert (result.status, result.value, result.stats.encodings) == ("optimal", expected, ("partial-order",))


def test_a_model_too_large_proves_nothing_but_its_projections_bound_the_value(monkeypatch):
    chains = net("-: i > p q", "a: p > p1", "b: p1 > p2", "c: q > q1", "d: q1 > q2", "-: p2 q2 > o")
    traces, too_large = log("abcd", "cdab"), session.Session.check_size

    def check_size(self):
        if self.model.constraints > 12:
            raise TooLarge
        too_large(self)

    monkeypatch.setattr(policy, "WARM_START_EFFORT", 0)
    monkeypatch.setattr(session.Session, "check_size", check_size)
    result = aa_cp.precision(chains, traces, epsilon=0, presolve=False, net_encoding="partial-order", time_limit=0)
    assert result.status == "feasible"
    assert result.value_bounds[1] == Fraction(1, 2)
    assert any("too much memory" in warning for warning in result.warnings)


@pytest.mark.parametrize("workers", [1, 2, 4])
def test_the_search_ends_when_every_lane_has_met_an_obstacle(monkeypatch, workers):
    monkeypatch.setattr(runs, "MOST_CONSTRAINTS", 0)
    options = {"presolve": False, "net_encoding": "partial-order", "workers": workers, "time_limit": 20}
    result = aa_cp.precision(parallel("abcde"), shuffles("abcde", 6), **options)
    assert (result.status, result.stats.stopped) == ("feasible", None)


@pytest.mark.parametrize("encoding", ["token-game", "partial-order"])
def test_a_candidate_that_was_set_aside_keeps_its_length_open_in_later_rounds(monkeypatch, encoding):
    replay = lazy.replay
    monkeypatch.setattr(lazy, "follow", lambda *_: None)
    monkeypatch.setattr(
        lazy, "replay", lambda s, word, u: Replay(None, None) if word == (2, 1, 0) else replay(s, word, u)
    )
    monkeypatch.setattr(policy, "WARM_START_EFFORT", 0)
    monkeypatch.setattr(search, "FIRST_RUN_WORK", 0)
    monkeypatch.setattr(Lane, "work", lambda lane, _: (lane.prove(0.002), lane.tighten(0.1)))
    result = aa_cp.precision(parallel("abc"), log("abc"), presolve=False, net_encoding=encoding, workers=1)
    assert result.status == "feasible"
    assert result.value_bounds[1] >= oracle.value(tuple("cba"), log("abc"), epsilon="0.05")


@pytest.mark.usefixtures("_short_rounds")
def test_the_search_goes_on_if_the_solver_cannot_be_loaded(monkeypatch):
    question = parallel("abcde"), shuffles("abcde", 6)
    expected = max(oracle.value(word, question[1], epsilon="0.05") for word in oracle.candidates(question[0], 5)[0])
    for module in ("aa_cp.backends.cpsat", "ortools.linear_solver", "highspy"):
        monkeypatch.setitem(sys.modules, module, None)
    monkeypatch.setattr(search, "AUTOMATON_WORK", 0)
    result = aa_cp.precision(*question)
    assert (result.status, result.value) == ("optimal", expected)
    with pytest.raises(aa_cp.InputError, match="highspy"):
        aa_cp.precision(*question, presolve=False)


def test_the_dumped_model_of_a_length_that_tightening_has_closed_has_no_solution(monkeypatch, tmp_path):
    def work(lane, _):
        list(lane.bounds.sweep(most_open=9, most_new=9))
        lane.tighten(1)

    monkeypatch.setattr(Lane, "work", work)
    file = tmp_path / "model.smt2"
    result = aa_cp.precision(parallel("abcde"), shuffles("abcde", 6), workers=1, time_limit=10, dump_model=file)
    assert result.status == "optimal"
    solver = z3.Solver()
    solver.from_file(str(file))
    assert solver.check() == z3.unsat
