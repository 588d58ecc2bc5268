"""Inner loops that run as plain Python, or compiled by numba, with the same results.

Loading numba takes about half a second, so easy questions do without it. The first compilation after installing takes
some seconds more, and numba keeps its result on disk. It is left to a process of its own, which finishes even if a
time limit or Ctrl-C ends this one first. Only where that fails does this process compile, in a thread.
"""

import inspect
import linecache
import math
import time
import zlib
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from types import FunctionType
from typing import Any, BinaryIO

import numpy as np

from aa_cp.support import detached, progress
from aa_cp.support.clock import Clock
from aa_cp.support.forks import lock_that_delays_forks

SHORT_CUT_VERSION = (0, 68)
"""Numba sets up its compiler, and imports SciPy, even to fetch from the cache. A private call spares that third of a
second; it is made only with the version on which it has been tried."""
POLL_SECONDS = 0.05
"""Between two looks at a compilation in another process. It is also how late Ctrl-C can be noticed."""

COMPILED_ONCE = (
    "some of the time went on compiling the search, which is needed only once after installing: "
    "a later run gets further in the same time"
)
COMPILED_HERE = (
    "some of the time went on compiling the search, and the result may not have been kept: "
    "run once with a longer time limit, with NUMBA_CACHE_DIR set to a folder that can be written"
)

_using_numba = lock_that_delays_forks()
_registered_helpers: set[Callable[..., Any]] = set()
_families: dict[str, list["Kernel"]] = {}
_last_waited = {COMPILED_HERE: -math.inf, COMPILED_ONCE: -math.inf}
"""For each note, the last moment at which this process waited for a compilation of that kind."""


def compilation_note(clock: Clock) -> str | None:
    """A note for an answer that was left open, if some of the clock's time was spent waiting for a compilation."""
    for note, moment in _last_waited.items():
        if moment >= clock.started:
            return note
    return None


class Kernel:
    """A function of numbers, flat arrays and named tuples of those. Compiled, it lets other threads run."""

    def __init__(
        self,
        function: Callable[..., Any],
        example: Callable[[], tuple[Any, ...]],
        helpers: Sequence[Callable[..., Any]] = (),
        allocates: bool = False,
        family: str | None = None,
    ) -> None:
        """`example` makes arguments of the right types. `helpers` are the functions that it calls.

        The constants that they use must be in one of their files, since a change to any other is not noticed. A kernel
        that `allocates` arrays, or has arrays that are not flat, is slower, as it needs reference counting. The kernels
        of a `family` serve the same questions, so when one has to be compiled, the others are compiled beside it.
        """
        self._family = _families.setdefault(family, []) if family else []
        self._family.append(self)
        self._source = _Source(function, tuple(helpers), allocates)
        self._example = example
        self._compiled: Callable[..., Any] | None = None
        self._delegated = False
        """Whether we have started a process to compile it. If that leaves nothing in the cache, we start no other."""
        self._patience_ends: float | None = None
        """The moment from which we stop waiting for another process, which must then have been suspended."""
        self.loaded = False
        """Whether `load` has been done. With numba's compiler switched off, a loaded kernel is still not `fast`."""

    @property
    def fast(self) -> bool:
        return self._compiled is not None

    def __call__(self, *arguments: Any) -> Any:
        if self._compiled:
            return self._compiled(*arguments)
        if self._source.allocates:
            return self._source.function(*arguments)
        return self._source.function(*map(_plain, arguments))

    def load(self, clock: Clock) -> None:
        """Fetch it from the cache, or have it compiled. The time limit and Ctrl-C are kept meanwhile."""
        load_together([self], clock)

    def _try_to_load(self) -> None:
        """Load it, unless another process is compiling it or can be started to do so."""
        if self.loaded:
            return
        import numba

        if numba.config.DISABLE_JIT:  # type: ignore[attr-defined, unused-ignore]
            self.loaded = True
            return
        try:
            self._compiled = self._fetch_or_delegate() or self._compile_here()
        except detached.StillRunning:
            now = time.monotonic()
            _last_waited[COMPILED_ONCE] = now
            self._patience_ends = self._patience_ends or now + detached.MOST_SECONDS
            if now < self._patience_ends:
                return
            self._compiled = self._compile_here()
        self.loaded = True

    def _start_family(self) -> None:
        """Have the other kernels of its family compiled, without waiting for them."""
        for relative in self._family:
            if not relative.loaded and not relative._delegated:
                with suppress(detached.StillRunning):
                    relative._compiled = relative._fetch_or_delegate()
                    relative.loaded = relative.fast

    def _fetch_or_delegate(self) -> Any:
        """The kernel from the cache. Raise `StillRunning` if it is on its way there, and return None if it is not."""
        dispatcher = self._source.caching_dispatcher()
        if dispatcher is None:
            return None
        function = self._source.function
        path = Path(dispatcher.stats.cache_path, f"{function.__module__}.{function.__name__}.job")
        with detached.job_file(path) as file:
            if self._source.fetch(dispatcher, self._example()):
                return dispatcher
            if file and not self._delegated and self._delegate(file):
                raise detached.StillRunning
        return None

    def _delegate(self, file: BinaryIO) -> bool:
        import numba

        folder = numba.config.CACHE_DIR  # type: ignore[attr-defined, unused-ignore]
        job = partial(self._source.compile, self._example())
        self._delegated = detached.start(file, job, {"NUMBA_CACHE_DIR": str(folder)})
        return self._delegated

    def _compile_here(self) -> Any:
        _last_waited[COMPILED_HERE] = math.inf  # The wait has no end yet.
        try:
            return self._source.compile(self._example())
        finally:
            _last_waited[COMPILED_HERE] = time.monotonic()


def load_together(kernels: Sequence[Kernel], clock: Clock) -> None:
    """Load several kernels. Those that are not in the cache are compiled side by side."""

    def try_each() -> None:
        with _using_numba:
            for kernel in kernels:
                kernel._try_to_load()
            awaited = [kernel for kernel in kernels if not kernel.loaded]
            for kernel in awaited:
                kernel._start_family()

    if all(kernel.loaded for kernel in kernels):
        return
    progress.show("loading the compiled search")
    clock.wait_for(try_each)
    while not all(kernel.loaded for kernel in kernels):
        progress.show("compiling the search, once after installing")
        clock.check()
        time.sleep(POLL_SECONDS)
        clock.wait_for(try_each)


@dataclass(frozen=True)
class _Source:
    """What numba needs to know of a kernel. A *dispatcher* is numba's callable for it."""

    function: Callable[..., Any]
    helpers: tuple[Callable[..., Any], ...]
    allocates: bool

    def caching_dispatcher(self) -> Any:
        """None if there is no folder in which numba can write its cache."""
        dispatcher = self._dispatcher()
        try:
            dispatcher.enable_caching()
        except (RuntimeError, OSError):
            return None
        return dispatcher

    def fetch(self, dispatcher: Any, example: tuple[Any, ...]) -> bool:
        """Fill the dispatcher from the cache without compiling anything, and return whether the kernel was there."""
        import numba

        short_cut = not self.allocates and numba.version_info[:2] == SHORT_CUT_VERSION
        try:
            load = dispatcher._cache._load_overload if short_cut else dispatcher._cache.load_overload
            overload = load(_types_of(example), dispatcher.targetctx)
        except Exception:  # A damaged cache fails in any way that unpickling can.
            return False
        if overload is None:
            return False
        dispatcher.add_overload(overload)
        dispatcher.disable_compile()
        return True

    def compile(self, example: tuple[Any, ...]) -> Any:
        """Return a dispatcher for arguments like these, and keep it in the cache if that is possible."""
        self._register_helpers()
        types = _types_of(example)
        dispatcher = self.caching_dispatcher()
        if dispatcher is None or not _compile_through_cache(dispatcher, types):
            dispatcher = self._dispatcher()
            dispatcher.compile(types)
        dispatcher.disable_compile()
        return dispatcher

    def _dispatcher(self) -> Any:
        import numba

        return numba.njit(nogil=True, no_cfunc_wrapper=True, error_model="numpy", _nrt=self.allocates)(self._named())

    def _named(self) -> Callable[..., Any]:
        """Numba notices no change outside the function's own file. So its name in the cache stands for the others."""
        function = self.function
        files = {inspect.getfile(helper) for helper in self.helpers} - {inspect.getfile(function)}
        if not files:
            return function
        text = "".join(line for file in sorted(files) for line in linecache.getlines(file))
        renamed = FunctionType(function.__code__, function.__globals__)
        renamed.__qualname__ = f"{function.__qualname__}_{zlib.crc32(text.encode()):08x}"
        return renamed

    def _register_helpers(self) -> None:
        from numba.extending import register_jitable

        for helper in set(self.helpers) - _registered_helpers:
            register = register_jitable(
                _nrt=self.allocates, forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True
            )
            register(helper)
            _registered_helpers.add(helper)


def _compile_through_cache(dispatcher: Any, types: tuple[Any, ...]) -> bool:
    """Return False if the cache can be neither used nor emptied, as on a full disk."""
    try:
        try:
            dispatcher.compile(types)
        except Exception:
            dispatcher.recompile()  # This empties a damaged cache.
            dispatcher.compile(types)
    except Exception:
        return False
    return True


def _types_of(example: tuple[Any, ...]) -> tuple[Any, ...]:
    import numba

    return tuple(map(numba.typeof, example))


def _plain(value: Any) -> Any:
    """Python indexes a memoryview faster than an array, and gets its own unbounded integers from it."""
    if isinstance(value, tuple):
        return type(value)(*map(_plain, value))
    return value.data if isinstance(value, np.ndarray) else value
