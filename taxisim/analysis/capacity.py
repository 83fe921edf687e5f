"""N*: the limit of the probes' root as their backlog and their horizon grow.

With unlimited booking the root is the same at every depth. With sharing, a limited range or
hailing, a deeper backlog gives taxis more choice, and the root falls. So probes go four times
deeper or longer until it stands still, and the interval includes what may remain of its fall.
"""

import itertools
import math
from dataclasses import dataclass

from taxisim.analysis.answer import FOUND, HORIZON_TOO_SHORT, NO_FINITE_N_STAR, Critical
from taxisim.analysis.effort import OutOfTime
from taxisim.analysis.ensemble import Estimate, mean_interval
from taxisim.analysis.levels import Level, locate, measure
from taxisim.analysis.probes import Depth, Prober

_GROWTH = 4
_MOST_BACKLOG = 5_000_000
_WIDEST_USEFUL = 0.25
"""An interval that reaches farther from its estimate than this share is no answer."""
_LEAST_RATIO, _MOST_RATIO = 0.25, 0.75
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
        ratio = min(max(moves[-1] / moves[-2], _LEAST_RATIO), _MOST_RATIO)
        to_come = moves[-1] * ratio / (1 - ratio)
        ends = [0.0, moves[-1], 2 * to_come]
    value = last.root + to_come
    low = last.root - last.noise + min(ends) + min(last.unsettled, 0)
    high = last.root + last.noise + max(ends) + max(last.unsettled, 0)
    return Limit(
        Estimate(value, max(low, 0.0), high),
        reach=max(value - low, high - value),
        depth_doubt=max(abs(end - to_come) for end in ends),
        is_confirmed=bool(deepenings) and (not is_moving or len(moves) > 1),
    )


def find_critical(prober: Prober, guess: float, precision: float, max_fleet: int) -> Critical:
    """Search until the interval is within `precision` (a share) or one taxi of its estimate."""
    levels: list[Level] = []
    try:
        depth = Depth(prober.least_backlog(guess))
        while True:
            centre = locate(prober, depth, guess, max_fleet)
            if centre is not None:
                depth = Depth(max(depth.backlog, prober.least_backlog(centre)), depth.turnovers)
                levels = []
                depth = _climb(prober, levels, depth, centre, precision, max_fleet)
                if _is_precise(levels, precision):
                    return Critical(FOUND, limit_of(levels).estimate, stopped_by="precision")
                levels = []
            depth = Depth(max(depth.backlog, prober.least_backlog(max_fleet)), depth.turnovers)
            if (capacity := _shortfall(prober, depth, max_fleet)) is not None:
                reason = (
                    f"No finite N* up to {max_fleet:,} taxis: with that many, the riders who are "
                    f"hardest to reach are served at {capacity:.0%} of the rate at which they come."
                )
                return Critical(NO_FINITE_N_STAR, reason=reason, stopped_by="precision")
            depth, guess = _deeper(prober, depth), max_fleet
    except OutOfTime:
        return _at_the_deadline(levels, precision)


def _climb(
    prober: Prober, levels: list[Level], depth: Depth, centre: float, precision: float, most: int
) -> Depth:
    """Add levels until they are precise, or the root is lost. Gives the last depth."""
    replicates = 4
    while level := measure(prober, depth, centre, replicates, most):
        levels.append(level)
        if _is_precise(levels, precision):
            break
        limit = limit_of(levels)
        doubt = limit.depth_doubt if limit.is_confirmed else math.inf
        depth = _longer(prober, depth) if abs(level.unsettled) > doubt else _deeper(prober, depth)
        centre = limit.estimate.value or centre
        noise_is_negligible = limit.is_confirmed and 12 * level.noise < limit.reach
        replicates = 2 if noise_is_negligible else 4
    return depth


def _is_precise(levels: list[Level], precision: float) -> bool:
    if not levels:
        return False
    limit = limit_of(levels)
    return limit.is_confirmed and limit.reach <= max(1, precision * (limit.estimate.value or 0))


def _deeper(prober: Prober, depth: Depth) -> Depth:
    if _GROWTH * depth.backlog > _MOST_BACKLOG:
        raise OutOfTime
    return _within_limits(prober, Depth(_GROWTH * depth.backlog, depth.turnovers))


def _longer(prober: Prober, depth: Depth) -> Depth:
    return _within_limits(prober, Depth(depth.backlog, _GROWTH * depth.turnovers))


def _within_limits(prober: Prober, depth: Depth) -> Depth:
    if not prober.can_run(depth):
        raise OutOfTime
    return depth


def _shortfall(prober: Prober, depth: Depth, size: int) -> float | None:
    """The fleet's capacity, if it is short of the demand by more than a deeper backlog can mend."""
    shallow = float(prober.probe([size], depth, 2).served.mean())
    deep = prober.probe([size], _deeper(prober, depth), 4)
    value, _, high = mean_interval(deep.served[0].tolist())
    if value is None or high is None:
        return None
    may_gain = max(value - shallow, 0) * _MOST_RATIO / (1 - _MOST_RATIO)
    return value if high + may_gain < 1 else None


def _at_the_deadline(levels: list[Level], precision: float) -> Critical:
    limit = limit_of(levels) if levels else None
    if limit and limit.is_confirmed and limit.reach < _WIDEST_USEFUL * (limit.estimate.value or 0):
        share = limit.reach / (limit.estimate.value or 1)
        reason = (
            f"The time budget ended at a precision of {share:.1%}, short of the {precision:.1%} "
            "asked for. A larger --budget goes on from here."
        )
        return Critical(FOUND, limit.estimate, reason, stopped_by="budget")
    reason = (
        "The horizon is too short to tell: the time budget ended before the probes settled. "
        "A larger --budget goes on from here."
    )
    return Critical(HORIZON_TOO_SHORT, reason=reason, stopped_by="budget")
