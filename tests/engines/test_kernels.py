"""Each call of a compiled search kernel is repeated in plain Python, and must leave every array the same."""

import copy
import random
from collections import Counter

import numba
import numpy as np
import pytest

import aa_cp
from aa_cp.engines.farthest.annealing import engine as annealing
from aa_cp.engines.farthest.branching import BranchAndBound, runner
from aa_cp.engines.farthest.ordering import search
from aa_cp.engines.learning import searcher
from aa_cp.engines.learning.kernel import loop
from aa_cp.engines.nearest.branching import space
from aa_cp.support.clock import Clock
from aa_cp.support.compiler import Kernel, load_together
from tests.engines.test_local_search import annealed
from tests.nets import net, parallel

pytestmark = pytest.mark.skipif(numba.config.DISABLE_JIT, reason="needs numba's compiler")

CONCURRENT = net("a: s > p q", "b: p > r", "-: r > p", "c: q > q", "d: r q > e", initial="s", final="e")


def assert_same(compiled, plain):
    if isinstance(compiled, tuple):
        for one, other in zip(compiled, plain, strict=True):
            assert_same(one, other)
    elif np.asarray(compiled).dtype.kind == "f":
        np.testing.assert_allclose(compiled, plain, rtol=1e-9)
    else:
        np.testing.assert_array_equal(compiled, plain)


@pytest.fixture
def checked(monkeypatch):
    """Given some kernels, load them and return a counter of their results, by kernel and result."""
    call = Kernel.__call__
    results = Counter()

    def call_both(kernel, *arguments):
        if not kernel.fast:
            return call(kernel, *arguments)
        plain = copy.copy(kernel)
        plain._compiled = None
        copies = copy.deepcopy(arguments)
        result = call(kernel, *arguments)
        assert result == call(plain, *copies)
        assert_same(arguments, copies)
        results[kernel, result] += 1
        return result

    def load(*kernels):
        load_together(kernels, Clock())
        monkeypatch.setattr(Kernel, "__call__", call_both)
        return results

    return load


def random_case(seed):
    """A state machine with loops and repeated labels, and a log that does not fit it."""
    draw = random.Random(seed)
    arcs = [f"{draw.choice('abc')}: p{draw.randrange(3)} > p{draw.randrange(3)}" for _ in range(10)]
    log = [draw.choices("abcd", [3, 3, 3, 1], k=draw.randrange(3, 10)) for _ in range(12)]
    return net(*arcs, initial="p0", final="p0 | p1"), log


def test_the_branch_and_bound_for_the_farthest_run(checked, metric, monkeypatch):
    monkeypatch.setattr(annealing.LocalSearch, "share", lambda _: 0)
    results = checked(runner.SEARCH, runner.FILL_LEAST)
    for seed in range(4):
        aa_cp.precision(*random_case(seed), backend="search", distance=metric, epsilon="0", max_length=8, workers=1)
    assert results[runner.FILL_LEAST, None]
    assert results[runner.SEARCH, runner.kernel.FOUND]
    assert results[runner.SEARCH, runner.kernel.REFUTED]


def test_the_order_search(checked, monkeypatch):
    monkeypatch.setattr(annealing.LocalSearch, "share", lambda _: 0)
    monkeypatch.setattr(BranchAndBound, "share", lambda _: 0)
    monkeypatch.setattr(search, "FEWEST_NEW_TRACES", 70)  # So that the last bit of a bundle is used.
    results = checked(searcher.SEARCH)
    draw = random.Random(0)
    log = [draw.choices("abcde", k=5) for _ in range(150)]
    aa_cp.precision(parallel("abcde"), log, backend="search", workers=1)
    assert results[searcher.SEARCH, loop.SOLVED]
    assert results[searcher.SEARCH, loop.REFUTED]


def test_the_branch_and_bound_for_the_nearest_run(checked, monkeypatch):
    monkeypatch.setattr(space, "NOGOOD_CELLS", 2_000)
    results = checked(space.SEARCH, space.FILL_TABLE)
    for seed in range(4):
        aa_cp.multi_align(*random_case(seed), backend="search", workers=1)
    assert results[space.FILL_TABLE, None]
    assert results[space.SEARCH, space.kernel.FOUND]
    assert results[space.SEARCH, space.kernel.REFUTED]


def test_the_annealing(checked, metric, monkeypatch):
    """The traces are more than the working set, and some need two words of bits."""
    monkeypatch.setattr(annealing, "COMPILED_PORTION", 20_000)
    monkeypatch.setattr("aa_cp.engines.effort.ANNEALING_WORK", 1e-7)
    monkeypatch.setattr("aa_cp.engines.farthest.annealing.arrays.WORKING_SET", 3)
    results = checked(annealing.ANNEAL)
    draw = random.Random(0)
    log = [draw.choices("abcdx", k=size) for size in (70, 80, 2, 3, 5, 6, 8, 9)]
    annealed(CONCURRENT, log, metric, 9)
    assert results[annealing.ANNEAL, True]
    assert results[annealing.ANNEAL, False]
