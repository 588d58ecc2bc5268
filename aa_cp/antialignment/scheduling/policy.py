"""Who gets which effort: the plan of each round. Nothing here runs an engine or starts a thread.

Each engine is owed its *share* of all effort, and each core goes to the engine that is owed most. The share of an
engine that can refute grows with what it has lately gained (see `gain.py`).

A policy can only change how soon an answer comes, never whether it holds. For answers to repeat, it may read whatever
the lanes have counted or proven by the end of a round, but never a clock.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from aa_cp.antialignment.bounds import Bounds
from aa_cp.antialignment.scheduling.lane import Lane
from aa_cp.antialignment.scheduling.lanes import Lanes
from aa_cp.engines.farthest.protocol import Engine

FIRST_ROUND = 0.02
"""The effort of the first round, in which most easy questions end. It doubles until it is that of a short round."""
SHORT_ROUND = 0.16
ROUND_PER_AGE = 1 / 8
"""Later rounds last this share of all the rounds before them."""
HEAD_START = 0.29
"""Until the rounds add up to this, the first engine works alone if it suits the net. Nothing else is loaded."""
HEAD_START_INTERLEAVINGS = 2_000
"""It suits a net with no more. With more, the order search is nearly always faster."""
WARM_START_EFFORT = 0.2
"""For each engine that looks for a good run before the long attempts at a proof."""
WARM_START_FOR_TRACES = 5
"""Without presolve, an engine that can refute gets so many times as much, to find the traces that the solver needs."""
MOST_ADVANTAGE = 4
"""An engine that makes all the gains gets so many times the effort of one that suits the net as well, and makes none.

It is no more, since an engine that closes many lengths at once shows no gain until then.
"""
SLIGHT_GAIN = 0.1
"""Gains that add up to less count as little evidence. So the shares even out again while nobody gains."""
FORGETTING = 2
"""A round weighs as this power of the search's age at that time, so the first half of the search counts a quarter."""


class Turn(NamedTuple):
    """What one lane has in a round: so much effort, on each of so many cores."""

    lane: Lane
    effort: float
    cores: int = 1


@dataclass
class _Record:
    """What an engine has lately done."""

    owed: float = 0.0
    """Its share of the effort, less what it has had on all its cores."""
    gain: float = 0.0


class Policy:
    """Plans one round after another, and learns from each."""

    def __init__(self, bounds: Bounds, lanes: Lanes) -> None:
        self._bounds = bounds
        self._lanes = lanes
        self._age = 0.0
        """The effort of all rounds so far, each counted for its busiest core."""
        self._records: dict[type[Engine], _Record] = defaultdict(_Record)
        self._planned: Mapping[type[Engine], float] = {}
        """The shares in the last plan."""
        self._warmed_up = False

    def warm_up(self) -> Iterator[list[Turn]]:
        """Rounds to do once, after the head start.

        They go to the engines that will only find runs. A good run lowers every cap, which shortens every proof.
        """
        if self._warmed_up or self._in_head_start or not WARM_START_EFFORT:
            return
        self._warmed_up = True
        for kind in self._lanes.kinds:
            if kind.uses_solver or (kind.refutes and self._lanes.presolve):
                continue
            if not self._lanes.of(kind).engine.share() or self._bounds.proven:
                continue
            if kind.refutes:
                yield [Turn(self._lanes.of(kind), WARM_START_EFFORT * WARM_START_FOR_TRACES)]
            elif crew := self._lanes.crew(kind, self._lanes.cores, self._bounds):
                yield [Turn(lane, WARM_START_EFFORT) for lane in crew]

    def plan(self) -> list[Turn]:
        """The turns of the next round, to be taken side by side; none if no engine that can refute has work left."""
        shares = self._shares()
        if not shares:
            return []
        effort = max(min(FIRST_ROUND + self._age, SHORT_ROUND), ROUND_PER_AGE * self._age)
        self._planned = shares
        cores = self._deal_cores(shares, effort)
        return [
            Turn(lane, effort, lane_cores)
            for kind in shares
            for lane, lane_cores in self._lanes.crew(kind, cores[kind], self._bounds).items()
        ]

    def learn(self, turns: Sequence[Turn]) -> None:
        """Take note of how the turns of a round went."""
        age_before = self._age
        self._age += max(max(turn.effort, turn.lane.last_turn.effort) for turn in turns)
        kept = (age_before / self._age) ** FORGETTING
        for record in self._records.values():
            record.owed *= kept
            record.gain *= kept
        for turn in turns:
            record = self._records[type(turn.lane.engine)]
            spent = max(turn.effort, turn.lane.last_turn.effort) * turn.cores
            record.owed -= spent
            record.gain += turn.lane.last_turn.gain
            for kind, share in self._planned.items():
                self._records[kind].owed += spent * share / sum(self._planned.values())

    @property
    def _in_head_start(self) -> bool:
        """Whether the first engine works alone. On a highly concurrent net, it has only one round."""
        if not self._lanes.presolve or self._age >= HEAD_START:
            return False
        language = self._bounds.language
        return self._age == 0 or language.interleavings <= HEAD_START_INTERLEAVINGS

    def _shares(self) -> dict[type[Engine], float]:
        """For each engine that has work. Those that refute divide 1 by their gains; the others say what they need."""
        shares = self._suitability()
        gains = {kind: self._records[kind].gain for kind in shares if kind.refutes}
        evidence = SLIGHT_GAIN + sum(gains.values())
        weights = {kind: shares[kind] * MOST_ADVANTAGE ** (gain / evidence) for kind, gain in gains.items()}
        if not weights:
            return {}
        return shares | {kind: weight / sum(weights.values()) for kind, weight in weights.items()}

    def _suitability(self) -> dict[type[Engine], float]:
        """What each engine that has work thinks of its chances on this net."""
        shares = {}
        for kind in self._lanes.kinds:
            if not (self._lanes.presolve or kind.uses_solver):
                continue
            lanes = self._lanes.with_work(kind, self._bounds)
            share = lanes[0].engine.share() if lanes else 0
            if share:
                shares[kind] = share
                if kind.refutes and self._in_head_start:
                    break
        return shares

    def _deal_cores(self, shares: Mapping[type[Engine], float], effort: float) -> Counter[type[Engine]]:
        """Give out the cores one at a time, each to the engine that would be owed most at the end of the round."""
        cores: Counter[type[Engine]] = Counter()

        def claim(kind: type[Engine]) -> float:
            due = effort * self._lanes.cores * shares[kind] / sum(shares.values())
            return self._records[kind].owed + due - max((cores[kind] + 1) * effort, kind.least_effort)

        most = {kind: self._lanes.useful_cores(kind, self._bounds) for kind in shares}
        for _ in range(1 if self._in_head_start else self._lanes.cores):
            takers = [kind for kind in shares if cores[kind] < most[kind]]
            if takers:
                cores[max(takers, key=claim)] += 1
        return cores
