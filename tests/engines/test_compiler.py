"""The first compilation of a tiny kernel: it survives a time limit and a fork, and needs no writable cache."""

import importlib
import multiprocessing
import os
import subprocess
import sys
import threading

import numba
import numpy as np
import pytest

from aa_cp.support import compiler, detached
from aa_cp.support.clock import Clock, Stopped

pytestmark = pytest.mark.skipif(
    sys.platform == "win32" or numba.config.DISABLE_JIT, reason="needs fork, file locks and numba's compiler"
)

NUMBERS = np.array([3, 4])


@pytest.fixture
def new_kernel(tmp_path, monkeypatch):
    """Each call gives the kernel as a new run of the program would have it. The cache is empty at first."""
    (tmp_path / "tiny_kernel.py").write_text("def first(numbers):\n    return numbers[0]\n")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    function = importlib.import_module("tiny_kernel").first
    yield lambda family=None: compiler.Kernel(function, lambda: (NUMBERS,), family=family)
    del sys.modules["tiny_kernel"]


def works(kernel):
    kernel.load(Clock(60))
    return kernel.fast and kernel(NUMBERS) == 3


def works_after_a_fork(kernel):
    worker = multiprocessing.get_context("fork").Process(target=lambda: sys.exit(0 if works(kernel) else 1))
    worker.start()
    worker.join()
    return worker.exitcode == 0


def test_a_compilation_that_outlasts_the_limit_fills_the_cache_once(new_kernel, monkeypatch):
    clock = Clock(1e-9)
    with pytest.raises(Stopped):
        new_kernel().load(clock)
    monkeypatch.setattr(compiler.Kernel, "_compile_here", lambda *_: pytest.fail("it was compiled in this process"))
    assert works_after_a_fork(new_kernel())
    assert compiler.compilation_note(clock) == compiler.COMPILED_ONCE

    monkeypatch.setattr(detached, "start", lambda *_: pytest.fail("it was compiled again"))
    later = Clock()
    assert works(new_kernel())
    assert compiler.compilation_note(later) is None


def test_without_a_cache_it_is_compiled_here_and_a_fork_waits_for_that(new_kernel, monkeypatch):
    monkeypatch.setattr(compiler._Source, "caching_dispatcher", lambda _: None)
    compiling = threading.Event()
    monkeypatch.setattr(compiler._Source, "_register_helpers", lambda _: compiling.set())
    kernel, clock = new_kernel(), Clock()
    threading.Thread(target=kernel.load, args=[clock]).start()
    compiling.wait()
    assert works_after_a_fork(kernel)
    assert compiler.compilation_note(clock) == compiler.COMPILED_HERE


def test_a_process_that_dies_and_a_damaged_cache_cost_only_time(new_kernel, monkeypatch, tmp_path):
    monkeypatch.setattr(detached, "_SCRIPT", "")
    assert works(new_kernel())
    (index,) = tmp_path.rglob("*.nbi")
    index.write_bytes(b"damaged")
    assert works(new_kernel())
    assert index.read_bytes() != b"damaged"


def test_a_family_is_compiled_side_by_side(new_kernel, monkeypatch):
    started = []
    monkeypatch.setattr(detached, "start", lambda _, job, __: started.append(job) or True)
    monkeypatch.setattr(compiler, "_families", {})
    wanted, relative, stranger = new_kernel("ours"), new_kernel("ours"), new_kernel("theirs")
    clock = Clock()
    monkeypatch.setattr(clock, "wait_for", lambda work: work())
    clock.interrupted = True
    with pytest.raises(Stopped):
        wanted.load(clock)
    assert len(started) == 2
    assert (wanted._delegated, relative._delegated, stranger._delegated) == (True, True, False)


def test_a_job_is_not_started_twice_nor_awaited_for_ever(new_kernel, monkeypatch, tmp_path):
    def start_elsewhere(file, *_):
        holders.append(open(file.name, "rb"))  # noqa: SIM115 (it stands for a suspended process)
        file.close()
        return detached._lock(holders[-1], exclusive=True)

    holders = []
    monkeypatch.setattr(detached, "start", start_elsewhere)
    monkeypatch.setattr(detached, "MOST_SECONDS", 0.1)
    assert works(new_kernel())
    assert works(new_kernel())
    assert len(holders) == 1
    holders[0].close()


def test_a_change_to_a_helper_in_another_file_is_not_hidden_by_the_cache(tmp_path):
    (tmp_path / "outer.py").write_text("from inner import number\n\n\ndef outer():\n    return number()\n")
    script = (
        "import inner, outer; from aa_cp.support import clock, compiler; "
        "kernel = compiler.Kernel(outer.outer, tuple, [inner.number]); kernel.load(clock.Clock()); "
        "print(kernel.fast, kernel())"
    )
    environment = os.environ | {"PYTHONPATH": str(tmp_path), "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    for number in (1, 22):
        (tmp_path / "inner.py").write_text(f"def number():\n    return {number}\n")
        output = subprocess.check_output([sys.executable, "-c", script], env=environment, text=True)
        assert output == f"True {number}\n"
