"""Calls the kernel as plain Python until that has cost a good part of what loading numba does; then compiled."""

import threading
from collections.abc import Callable
from typing import Any

import numpy as np

from aa_cp.clock import Clock
from aa_cp.search import kernel

PLAIN_WORK = 600_000
"""In the kernel's units: about a fifth of a second of plain Python."""

_lock = threading.Lock()
_compiled: dict[Callable[..., Any], Callable[..., Any]] = {}


class Kernel:
    def __init__(self, clock: Clock) -> None:
        self.clock = clock
        self.plain_work = 0
        """Kept up by the caller."""

    def ready_for(self, work: int) -> int:
        """Load the compiled kernel if this much more work makes it pay. Return how much work to do in one call."""
        if not _compiled and self.plain_work + work > PLAIN_WORK:
            self.clock.wait_for(compile_kernel)
        return 10_000_000 if _compiled else 100_000

    def call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        if _compiled:
            return _compiled[function](*arguments)
        return function(*map(_plain, arguments))


def _plain(value: Any) -> Any:
    """Python indexes a memoryview faster than an array, and gets its own unbounded integers from it."""
    if isinstance(value, tuple):
        return type(value)(*map(_plain, value))
    return value.data if isinstance(value, np.ndarray) else value


def compile_kernel() -> None:
    """Takes a few seconds the first time after installation; numba keeps the result on disk."""
    with _lock:
        if _compiled:
            return
        import numba
        from numba.extending import register_jitable

        for helper in kernel.HELPERS:
            register_jitable(_nrt=False, forceinline=True)(helper)
        small, large, number = np.zeros(0, np.int32), np.zeros(0, np.int64), numba.int64
        graph = numba.typeof(kernel.Graph(*[small] * 5))
        cells = numba.typeof(kernel.Cells(0, small, small, small, small, 0, np.zeros(0, np.uint8), small))
        fields = dict.fromkeys(kernel.Stack._fields, small) | {"registers": large, "danger": large}
        stack = numba.typeof(kernel.Stack(**fields | {"length": 0, "slots": 0, "fan": 0}))  # type: ignore[arg-type]
        signatures: dict[Callable[..., Any], tuple[Any, ...]] = {
            kernel.search: (graph, cells, stack, number),
            kernel.fill_least: (graph, cells, number, number, number, number),
        }

        def compiled(function: Callable[..., Any]) -> Any:
            # The kernel allocates nothing, so it needs none of numba's reference counting.
            try:
                return numba.njit(signatures[function], cache=True, nogil=True, _nrt=False)(function)
            except (OSError, RuntimeError):  # There is no folder in which to keep the result.
                return numba.njit(signatures[function], nogil=True, _nrt=False)(function)

        _compiled.update({function: compiled(function) for function in signatures})
