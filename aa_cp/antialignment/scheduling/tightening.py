"""Tightening: refuting values between the incumbent's and the highest ceiling.

A proof must refute every value above the incumbent's, and may not come in time. Higher values mean lower caps and are
easier to refute. That brings the proof no nearer, but it narrows the bounds that are reported at the time limit.

The constants here were chosen by trial. They decide what is tried, never what is concluded.
"""

from fractions import Fraction
from typing import NamedTuple

CLOSE_ENOUGH = Fraction(199, 200)
"""Bounds whose ratio is this or more are not worth tightening."""
MOST_SHARE = 0.9
SHARE_PER_EFFORT = 1 / 10
"""At first nearly all effort goes into the proof, which may come at once."""
SHARE_PER_WIDTH = 6

GRID = 256
"""A target lies on a grid of so many steps across the gap, which keeps its fraction short."""
FIRST_STRIDE = 0.25
LONGEST_STRIDE = 0.3
SHORTEST_STRIDE = 0.12
"""After a refutation. Costs vary so much by chance that many small steps would take longer than one large one."""
LENGTHEN = 1.3
SHORTEN = 0.7
CHEAP_FACTOR = 1.5
CHEAP_ALLOWANCE = 0.05
"""A refutation was cheap if it cost less than `CHEAP_FACTOR` times the one before, plus this effort."""
GIVE_UP_FACTOR = 4
GIVE_UP_ALLOWANCE = 1
"""A target is given up once it has cost more than `GIVE_UP_FACTOR` times the last refutation, plus this effort."""


class Gap(NamedTuple):
    """The values among which a refutation would narrow the bounds."""

    low: Fraction
    high: Fraction


def tightening_share(effort: float, gap: Gap) -> float:
    """The share of an engine's effort that goes into tightening. It grows with the effort so far and with the gap."""
    relative_width = float(1 - gap.low / gap.high)
    return min(MOST_SHARE, SHARE_PER_EFFORT * effort, SHARE_PER_WIDTH * relative_width)


class Ladder:
    """Chooses the *targets*: the values to refute, one below the other, on the way down from the ceiling.

    The *stride* is the share of the gap by which a target lies below the ceiling. It is adjusted so that each
    refutation costs about twice as much as the one before.
    """

    def __init__(self) -> None:
        self.hopeless = Fraction(0)
        """The highest target at which the engine has met an obstacle. Lower ones are not tried."""
        self._target: Fraction | None = None
        self._stride = FIRST_STRIDE
        self._cost = 0.0
        """The effort spent on the present target."""
        self._last_cost = 0.0

    def target(self, gap: Gap) -> Fraction:
        """The value to refute next. It stays the same until it is refuted, given up, or outside the gap."""
        if self._target is None or not gap.low < self._target < gap.high:
            stride = Fraction(max(1, round(GRID * self._stride)), GRID)
            self._target = gap.high - (gap.high - gap.low) * stride
            self._cost = 0.0
        return self._target

    def record(self, cost: float, refuted: bool) -> None:
        """Take note of an attempt at the target."""
        self._cost += cost
        if refuted:
            was_cheap = self._cost < CHEAP_FACTOR * self._last_cost + CHEAP_ALLOWANCE
            stride = self._stride * (LENGTHEN if was_cheap else SHORTEN)
            self._stride = max(SHORTEST_STRIDE, min(LONGEST_STRIDE, stride))
            self._last_cost = self._cost
            self._target = None
        elif self._cost > GIVE_UP_FACTOR * self._last_cost + GIVE_UP_ALLOWANCE:
            self._stride /= 2
            self._last_cost = self._cost / 2
            self._target = None
