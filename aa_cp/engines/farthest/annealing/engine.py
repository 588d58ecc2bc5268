"""The engine of the local search: it cools the temperature again and again, and hands on the runs that it finds."""

import math
from collections.abc import Sequence
from typing import Any

from aa_cp.engines import effort
from aa_cp.engines.farthest.annealing import kernel
from aa_cp.engines.farthest.annealing.arrays import UNLIMITED, flat_net, most_traces, new_walk, trace_columns
from aa_cp.engines.farthest.protocol import Candidate, Engine, Finder, Instance, Outcome, Request, Undecided
from aa_cp.engines.farthest.scoring import Scoring
from aa_cp.engines.farthest.traces import Traces
from aa_cp.language.steps import Firings
from aa_cp.model.net import Net
from aa_cp.support.clock import Clock
from aa_cp.support.compiler import Kernel

# The temperatures and the smoothing are in matches, like the kernel's scores.
HOT = 0.05
COLD = 0.004
SMOOTHING = 0.6

FIRST_COOLING = 0.05
"""The effort from hot to cold."""
COOLING_GROWTH = 1.5
"""Each cooling takes so many times as long as the one before."""

COMPILED_PORTION = 2_000_000
PLAIN_SLOWDOWN = 100
"""The work of one call at one temperature, and how much slower it goes with numba's compiler switched off."""

LEAST_SHARE = 0.07
PROMISING_SHARE = 0.28
"""The engine's share of the effort is the first, and as much of the second as it shows promise."""

# The arrays are rebuilt when the incumbent's length exceeds the one they were made for by this factor and these steps.
OUTGROWN_FACTOR = 1.5
OUTGROWN_STEPS = 8
# A sequence has room for so many times the incumbent's firings, so many of each transition, and some more.
ROOM_PER_FIRING = 4
ROOM_PER_TRANSITION = 2
SPARE_ROOM = 64

SEED_SPACING = 1_000_003
"""A prime that keeps the random generator's states for neighbouring seeds far apart."""


def _example() -> tuple[Any, ...]:
    net = Net((), (), (), ())
    columns = trace_columns(Traces(net, {}, Scoring(), Clock()), [], 0, 0)
    return flat_net(net), columns, new_walk(net, columns), 0.0, 0.0, 0


ANNEAL = Kernel(kernel.anneal, _example, kernel.HELPERS, family="farthest")


class LocalSearch(Engine):
    """Hands out the same `Annealing` each time, so that a cooling goes on from one turn to the next."""

    first_effort = 20.0
    least_effort = 0.02
    refutes = False
    takes_all_lengths = True

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        self._annealing: Annealing | None = None
        self._applies = bool(instance.traces.sizes) and _suits_the_kernel(instance.language.net)

    @classmethod
    def load(cls, clock: Clock) -> None:
        ANNEAL.load(clock)

    def share(self) -> float:
        if not self._applies:
            return 0
        promise = self._annealing.promise if self._annealing else 1
        return LEAST_SHARE + PROMISING_SHARE * promise

    def finder(self, lengths: Sequence[int]) -> Finder:
        self.load(self.instance.language.clock)
        if self._annealing is None:
            self._annealing = Annealing(self.instance)
        self._annealing.lengths = lengths
        self._annealing.effort = 0.0
        return self._annealing


def _suits_the_kernel(net: Net) -> bool:
    """Whether the net has places and labels, and no number so large that a marking could overflow."""
    if not net.places or not net.labels:
        return False
    weights = [weight for transition in net.transitions for _, weight in transition.takes + transition.gives]
    return max(*net.initial, *weights, *map(sum, net.finals), 0) < UNLIMITED


class Annealing(Finder):
    """Coolings of growing length. Every other one starts from the incumbent, the rest from where the last ended."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._net = flat_net(instance.language.net)
        self._traces: dict[int, None] = {}
        """Those that the kernel sees, as an ordered set: a sample of the log, and every trace that was chosen."""
        self._arrays: tuple[kernel.TraceColumns, kernel.Walk] | None = None
        self._usual_length = 0
        """The length of the runs for which the arrays were made."""
        self._coolings = 0
        self._effort_in_cooling = 0.0
        self._effort_in_all = 0.0
        self._effort_at_last_find = 0.0

    @property
    def promise(self) -> float:
        """From 0 to 1. It falls while no better run is found."""
        return min(1, (FIRST_COOLING + self._effort_at_last_find) / max(self._effort_in_all, FIRST_COOLING))

    def find(self, request: Request, until: float) -> Outcome:
        language = self._instance.language
        columns, walk = self._prepare(request)
        while self.effort < until:
            language.clock.check()
            period = FIRST_COOLING * COOLING_GROWTH**self._coolings
            if self._effort_in_cooling >= period:
                self._reheat(walk, request.incumbent)
                continue
            temperature = HOT * (COLD / HOT) ** (self._effort_in_cooling / period)
            if not self._anneal(columns, walk, temperature):
                continue
            firings = tuple(map(int, walk.best[: walk.counts[kernel.BEST_SIZE]]))
            word = language.word(firings)
            # The kernel's scores are rounded, and leave out the ends of long traces. So they are checked exactly.
            too_near = request.traces.violated(word, request.goal, len(request.traces.sizes))
            if self._traces.keys().isdisjoint(too_near):
                self._effort_at_last_find = self._effort_in_all
                return Candidate(word, firings=firings)
        return Undecided()

    def _reheat(self, walk: kernel.Walk, incumbent: Firings | None) -> None:
        self._coolings += 1
        self._effort_in_cooling = 0.0
        if self._coolings % 2 and incumbent:
            _start_from(walk, incumbent)

    def _anneal(self, columns: kernel.TraceColumns, walk: kernel.Walk, temperature: float) -> bool:
        """Do one portion of work, and return whether it ended with a better run."""
        slowdown = 1 if ANNEAL.fast else PLAIN_SLOWDOWN
        walk.counts[kernel.REFRESH_AT] -= walk.counts[kernel.WORK]
        walk.counts[kernel.WORK] = 0
        improved = ANNEAL(self._net, columns, walk, temperature, SMOOTHING, COMPILED_PORTION // slowdown)
        spent = int(walk.counts[kernel.WORK]) * effort.ANNEALING_WORK * slowdown
        self.effort += spent
        self._effort_in_cooling += spent
        self._effort_in_all += spent
        return bool(improved)

    def _prepare(self, request: Request) -> tuple[kernel.TraceColumns, kernel.Walk]:
        """The arrays, with the request's traces, its limits on the length, and its goal as the score to beat."""
        language = self._instance.language
        columns, walk = self._arrays_for(request)
        shortest, longest = self._length_limits(request, len(walk.trial))
        prefix = -1 if language.prefix is None else min(language.prefix, UNLIMITED)
        undiscounted = request.goal.value * (1 + request.traces.scoring.epsilon) ** self._usual_length
        margin = kernel.MARGIN if request.goal.strict else -kernel.MARGIN
        walk.values[kernel.TO_BEAT] = float(undiscounted) * columns.scale[self._usual_length] + margin
        return columns._replace(shortest=shortest, longest=longest, prefix=prefix), walk

    def _length_limits(self, request: Request, room: int) -> tuple[int, int]:
        """The fewest and the most steps that a run may have."""
        longest = self._instance.language.longest
        if request.incumbent is not None and not request.goal.strict:
            return self._instance.min_length, request.lengths[-1]
        return self._instance.min_length, room if longest is None else min(room, longest)

    def _sample(self, request: Request, length: int) -> range:
        """The traces that the kernel sees beside the chosen ones: as many as fit, evenly spread over the log."""
        variants = len(request.traces.sizes)
        return range(0, variants, math.ceil(variants / most_traces(self._instance.language.net, length)))

    def _arrays_for(self, request: Request) -> tuple[kernel.TraceColumns, kernel.Walk]:
        """The last arrays, unless the runs have outgrown them or they lack a chosen trace."""
        language = self._instance.language
        length = request.lengths[0] if request.incumbent is None else len(language.word(request.incumbent))
        if self._arrays is None or length > OUTGROWN_FACTOR * self._usual_length + OUTGROWN_STEPS:
            self._traces = dict.fromkeys(self._sample(request, length))
            self._usual_length = length
        elif self._traces.keys() >= set(request.chosen):
            return self._arrays
        self._traces.update(dict.fromkeys(request.chosen))
        self._arrays = self._new_arrays(request, length)
        return self._arrays

    def _new_arrays(self, request: Request, length: int) -> tuple[kernel.TraceColumns, kernel.Walk]:
        """The new walk goes on where the last one was. The first starts from the incumbent, if there is one."""
        net = self._instance.language.net
        previous = self._arrays[1] if self._arrays else None
        firings = max(len(request.incumbent or ()), length)
        room = ROOM_PER_FIRING * firings + ROOM_PER_TRANSITION * len(net.transitions) + SPARE_ROOM
        if previous:
            room = max(room, len(previous.trial))
        columns = trace_columns(request.traces, list(self._traces), self._usual_length, room)
        walk = new_walk(net, columns)
        if previous:
            walk.counts[:] = previous.counts
            walk.current[: len(previous.current)] = previous.current
        else:
            walk.counts[kernel.RANDOM] = 1 + (self._instance.settings.seed + 1) * SEED_SPACING % (kernel.MODULUS - 1)
            walk.counts[kernel.SIZE] = kernel.NO_RUN
            if request.incumbent is not None:
                _start_from(walk, request.incumbent)
        # The working set and the anchor were those of the old columns.
        walk.counts[kernel.REFRESH_AT] = 0
        walk.counts[kernel.MOVES_LEFT] = 0
        return columns, walk


def _start_from(walk: kernel.Walk, firings: Firings) -> None:
    """Make this the current sequence, if there is room for it."""
    if len(firings) <= len(walk.trial):
        walk.current[: len(firings)] = firings
        walk.counts[kernel.SIZE] = len(firings)
        walk.counts[kernel.REFRESH_AT] = 0
