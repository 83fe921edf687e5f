"""Where the roots of ever deeper probes are heading.

With unlimited booking the root is the same at every depth. With sharing, a limited range or
hailing, a deeper backlog gives taxis more choice, and the root falls. The interval includes what
may remain of that fall.
"""

import itertools
import math
from dataclasses import dataclass

from taxisim.analysis.ensemble import Estimate
from taxisim.analysis.levels import Level

_LEAST_RATIO, MOST_RATIO = 0.25, 0.75
"""Bounds on how much of its last move the root makes at the next depth."""


@dataclass(frozen=True)
class Limit:
    """Where the levels so far are heading."""

    estimate: Estimate
    reach: float
    """From the estimate to the farther end of its interval."""
    depth_doubt: float
    is_confirmed: bool
    """Two depths agree, or three show how fast the root settles."""


def limit_of(levels: list[Level]) -> Limit:
    last = levels[-1]
    deepenings = [
        (a, b) for a, b in itertools.pairwise(levels) if a.depth.backlog < b.depth.backlog
    ]
    moves = [b.root - a.root for a, b in deepenings] or [math.inf]
    is_moving = bool(deepenings) and abs(moves[-1]) > math.hypot(*(x.noise for x in deepenings[-1]))
    to_come, ends = 0.0, [-abs(moves[-1]), abs(moves[-1])]
    if is_moving and len(moves) > 1 and moves[-1] * moves[-2] > 0:
        ratio = min(max(moves[-1] / moves[-2], _LEAST_RATIO), MOST_RATIO)
        to_come = moves[-1] * ratio / (1 - ratio)
        ends = [0.0, moves[-1], 2 * to_come]
    value = last.root + to_come
    low = last.root - last.noise + min(ends)
    high = last.root + last.noise + max(ends) + last.unsettled
    return Limit(
        Estimate(value, max(low, 0.0), high),
        reach=max(value - low, high - value),
        depth_doubt=max(abs(end - to_come) for end in ends),
        is_confirmed=bool(deepenings) and (not is_moving or len(moves) > 1),
    )
