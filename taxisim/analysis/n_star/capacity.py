"""N*: probes go ever deeper until their roots stand still, or the time is up."""

import math
from contextlib import suppress
from dataclasses import replace

from taxisim.analysis.budget import OutOfTime
from taxisim.analysis.ensemble import Estimate
from taxisim.analysis.n_star.answer import (
    BRACKETED,
    FOUND,
    HORIZON_TOO_SHORT,
    NO_FINITE_N_STAR,
    PROVEN,
    Critical,
    KeepingUp,
)
from taxisim.analysis.n_star.asymptote import LEAST_BACKLOG, MOST_TO_COME
from taxisim.analysis.n_star.deepening import Deepening
from taxisim.analysis.n_star.probes import Depth, Probe, Prober, TooLarge

_WIDEST_FOR_A_NUMBER = 0.1
"""An interval that reaches farther from its estimate than this share is given as its two ends."""
_MOST_SCOUTS, _SCOUTED_WELL = 3, 0.15
_ERRATIC = 0.1
"""A root that moves or scatters by this share is set by unlucky nodes, or by starving ones."""
_STARVING = 0.02
"""With more starvation than this, a backlog that is held by count misleads."""
_BUSY_PLUGS = 0.9
_UNSEEN_NODE = (
    " No node was seen to starve, but one with very few requests could still need more taxis."
)


class CapacitySearch:
    """It ends when the interval is within `precision` (a share) or one taxi of its estimate."""

    def __init__(self, prober: Prober, precision: float, max_fleet: int) -> None:
        self._prober, self._precision, self._max_fleet = prober, precision, max_fleet
        self._deepening: Deepening | None = None
        self._has_tried_count = prober.steady.reaches_everyone

    @property
    def last_probe(self) -> Probe | None:
        return self._deepening.levels[-1].probes[-1] if self._deepening else None

    def start(self) -> Deepening:
        """Make the first probe, at the closed form for N* if there is one.

        Otherwise it errs on the small side, where a fleet is sure to stay saturated.
        """
        if self._deepening is None:
            steady = self._prober.steady
            guess = steady.bounds.get("booking") or steady.bounds.get("hailing") or steady.busy
            first = Depth(125) if steady.reaches_everyone else Depth(500, "age", turnovers=2)
            least = first.backlog if steady.depth_matters else LEAST_BACKLOG
            first = replace(first, backlog=max(least, math.ceil(steady.swing)))
            if self._prober.has_long_periods:
                guess = self._scouted(guess, first)
            self._deepening = Deepening(
                self._prober, first, guess, self._precision, self._max_fleet
            )
        return self._deepening

    def run(self) -> Critical:
        try:
            while not (deepening := self.start()).is_precise:
                if verdict := self._none_finite(deepening):
                    return verdict
                if not self._tries_by_count(deepening):
                    deepening.go_on()
        except TooLarge:
            return self._verdict("limit")
        except OutOfTime:
            with suppress(OutOfTime):
                while not self.start().is_precise:
                    self.start().use_time_left()
        return self._verdict(
            "precision" if self._deepening and self._deepening.is_precise else "budget"
        )

    def _scouted(self, guess: float, depth: Depth) -> float:
        """A better guess, from runs that cost much less than a probe."""
        for _ in range(_MOST_SCOUTS):
            size = min(math.ceil(guess), self._max_fleet)
            guess = size / max(self._prober.scout(size, depth), 0.25)
            if abs(guess / size - 1) < _SCOUTED_WELL or guess > size == self._max_fleet:
                break
        return guess

    def _tries_by_count(self, by_age: Deepening) -> bool:
        """Where thousands of nodes each have a slow queue, the unluckiest sets the pace by age.

        That settles very late. So try once to hold the count, for as long as no node starves.
        """
        if self._has_tried_count or by_age.levels[-1] not in by_age.located:
            return False
        first, last = by_age.levels[0], by_age.levels[-1]
        if max(last.noise, abs(last.root - first.root)) < max(1, _ERRATIC * last.root):
            return False
        self._has_tried_count, guess = True, min(last.root, 2 * self._prober.steady.busy)
        depth = replace(last.depth, by="count")
        deepening = Deepening(self._prober, depth, guess, self._precision, self._max_fleet)
        while deepening.levels[-1].unsettled <= _STARVING * deepening.levels[-1].root:
            if deepening.falls_short(deepening.levels[-1]):
                break
            self._deepening = deepening if deepening.asymptote else by_age
            if deepening.is_precise:
                return True
            deepening.go_on()
        self._deepening = by_age
        return True

    def _none_finite(self, deepening: Deepening) -> Critical | None:
        """If the largest fleet falls short by more than a deeper backlog can make good."""
        last_two = deepening.levels[-2:]
        if len(last_two) < 2 or not all(map(deepening.falls_short, last_two)):
            return None
        shallow, deep = (level.capacity for level in last_two)
        if deep + last_two[1].capacity_noise + max(deep - shallow, 0) * MOST_TO_COME >= 1:
            return None
        reason = (
            f"No finite N* up to {self._max_fleet:,} taxis: with that many, the riders who are "
            f"hardest to reach are served at {deep:.0%} of the rate at which they come."
        )
        if (use := last_two[1].probes[-1].plug_use) > _BUSY_PLUGS:
            reason = (
                f"No finite N*, and the plugs are the cause. With a backlog and "
                f"{self._max_fleet:,} taxis, they are in use {use:.0%} of the time, and supply "
                f"the energy for {deep:.0%} of the riders. Add plugs or power."
            )
        return Critical(NO_FINITE_N_STAR, reason=reason)

    def _verdict(self, stopped_by: str) -> Critical:
        deepening, fewest = self._deepening, self._prober.steady.fewest
        curve = self._curve()
        ended = "The time budget ended"
        advice = " A larger --budget goes on from here."
        if stopped_by == "limit":
            ended, advice = "The probes reached their largest size", ""
        if deepening is None or not curve:
            reason = f"{ended} before any fleet was seen to keep up.{advice}"
            return Critical(HORIZON_TOO_SHORT, reason=reason, stopped_by=stopped_by)
        by_count = deepening.levels[-1].depth.by == "count"
        caveat = _UNSEEN_NODE * (by_count and not self._prober.steady.reaches_everyone)
        found = Critical(FOUND, stopped_by=stopped_by, curve=curve, low_basis=PROVEN)
        ends = Estimate(None, fewest, max(fewest, curve[-1].taxis.high or 0))
        if asymptote := deepening.asymptote:
            found, ends = replace(found, low_basis=asymptote.low_basis), asymptote.estimate
            share, goal = asymptote.reach / max(ends.value or 0, 1), f"{100 * self._precision:g}%"
            reason = f"{ended} at a precision of {share:.1%}, short of {goal}.{advice}"
            if stopped_by == "precision":
                reason = f"The search reached its precision of {goal}, or one taxi."
            if stopped_by == "precision" or share <= _WIDEST_FOR_A_NUMBER:
                return replace(found, n_star=ends, reason=reason + caveat)
        reason = f"{ended} before N* had settled.{advice}{caveat}"
        return replace(found, status=BRACKETED, n_star=ends._replace(value=None), reason=reason)

    def _curve(self) -> tuple[KeepingUp, ...]:
        """A fleet that served more than the demand counts, even if it was far from the root."""
        if self._deepening is None:
            return ()
        located, curve = self._deepening.located, []
        for level in self._deepening.levels:
            taxis = Estimate(level.root, max(level.low, 0), level.high)
            has_room = not located and level.high < level.size
            if (level in located or has_room) and not level.leaves_riders_behind:
                taxis = Estimate(level.size, None, level.size) if has_room else taxis
                curve.append(KeepingUp(taxis, level.wait, level.depth.backlog))
        return tuple(curve)
