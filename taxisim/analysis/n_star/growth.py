"""How the backlog of one fleet size grows with time, in runs that start empty.

Where demand, travel times or shifts vary, a queue that builds up in a peak is no sign of growth.
Whole periods are compared then, and runs that cover too few of them are left unjudged.
"""

import functools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from taxisim.analysis.ensemble import Estimate, amount_interval, mean_interval
from taxisim.base.arrays import Bools, Floats

LEAST_SAMPLES = LEAST_PERIODS = 4
_SAMPLES_TO_SEE_A_PERIOD = 8
_TRIPS_OF_BACKLOG = 2.5
_SPREADS_OF_BACKLOG = 2.0
_GROWING = 0.25
_STILL_GROWING = 1.5
"""From T/2 to T, a backlog that grows steadily doubles, and one that only wanders gains 41%."""


class Ensemble:
    """The runs of one fleet size: their rows of `runs`, and their series."""

    def __init__(self, rows: Sequence[dict[str, Any]], series: Sequence[pa.Table]) -> None:
        self.rows = rows
        self.size: int = rows[0]["fleet_size"]
        self.rate: float = rows[0]["demand_rate"]
        self.horizon: float = min(rows[0]["horizon"], rows[0].get("replay_end") or math.inf)
        """Growth is judged up to here: once replayed trips have ended, any backlog drains."""
        samples = int(np.count_nonzero(series[0]["time"].to_numpy() < self.horizon + 1))
        self._series = [run.slice(0, samples) for run in series]
        self.replicates: list[int] = [row["replicate"] for row in rows]
        self.times: Floats = np.append(0.0, self._series[0]["time"].to_numpy())
        self.mean_wait = amount_interval(row["mean_wait"] for row in rows)
        self.share_abandoned = amount_interval(
            row.get("abandoned", 0) / max(row.get("requests", 0), 1) for row in rows
        )
        self.period: float | None = rows[0].get("period")
        """Seconds after which the conditions repeat, if they vary."""
        self._periods = math.floor(self.horizon / (self.period or math.inf) + 1e-6)

    def column(self, name: str) -> Floats:
        """(replicates, times): a column of the series, from 0 at time 0."""
        return np.array([np.append(0.0, run[name].to_numpy()) for run in self._series])

    def sample_near(self, share: float) -> int:
        """The sample nearest to that share of the horizon."""
        return int(np.argmin(np.abs(self.times - share * self.horizon)))

    def rise(self, name: str, start: float, end: float) -> Floats:
        """Each run's rise in a column between two shares of the horizon, over the demand then."""
        first, last = self.sample_near(start), self.sample_near(end)
        values = self.column(name)
        rise: Floats = values[:, last] - values[:, first]
        return rise / float(self.rate * (self.times[last] - self.times[first]))

    @property
    def can_tell(self) -> bool:
        return len(self.times) > LEAST_SAMPLES

    @property
    def shows_trend(self) -> bool:
        """Whether conditions are steady, or the runs cover enough periods to compare them."""
        return self.period is None or self._periods >= LEAST_PERIODS

    @functools.cached_property
    def runaway_backlog(self) -> float:
        """More than the demand in 2.5 times the occupied time a ride, and than chance gives."""
        occupied, rides = self.column("occupied")[:, 1:], self.column("picked_up")[:, -1]
        trip = float(occupied.mean() * self.horizon / max(rides.mean(), 1))
        chance = _SPREADS_OF_BACKLOG * math.sqrt(self.rate * self.horizon)
        return max(_TRIPS_OF_BACKLOG * self.rate * trip, chance, self._unseen_swing)

    @functools.cached_property
    def ran_away(self) -> Bools:
        """Whether each run is seen to end with a runaway backlog that is still growing."""
        if not self.can_tell or (self.period and not self._periods):
            return np.zeros(len(self.rows), bool)
        queued = self.column("queued")
        if self.period is None:
            early, late = queued[:, self.sample_near(0.5)], queued[:, -1]
        elif self.shows_trend:
            early, late = (queued[:, stretch].min(axis=1) for stretch in self._stretches)
        else:
            # A fleet that falls behind at all hours falls behind from one period to the next.
            marks = sorted({self.sample_near(eighth / 8) for eighth in range(9)})
            rose = (np.diff(queued[:, marks[1:]]) > 0).all(axis=1) & (queued[:, marks[1]] > 0)
            early, late = np.zeros(len(queued)), queued[:, -1] * rose
        away: Bools = late >= np.maximum(self.runaway_backlog, _STILL_GROWING * early)
        return away

    def lasting(self) -> "Ensemble":
        """The runs that have not run away. There has to be one."""
        kept = np.flatnonzero(~self.ran_away).tolist()
        return Ensemble([self.rows[run] for run in kept], [self._series[run] for run in kept])

    @property
    def ends_in_doubt(self) -> Bools:
        """Whether each run ends with a long queue that may be a peak's, or may be growing."""
        if self.shows_trend or not self.can_tell:
            return np.zeros(len(self.rows), bool)
        doubtful: Bools = (self.column("queued")[:, -1] >= self.runaway_backlog) & ~self.ran_away
        return doubtful

    @property
    def share_runaway(self) -> float | None:
        """None if the runs cannot tell."""
        sees_all = self.period is None or self._periods > 0
        is_known = self.can_tell and sees_all and not self.ends_in_doubt.any()
        return float(self.ran_away.mean()) if is_known else None

    @property
    def omega0(self) -> Estimate:
        """The limit of mean_wait / T if the backlog went on as in the second half."""
        if not (self.can_tell and self.shows_trend):
            return mean_interval([])
        if self.period is None:
            return mean_interval((self.rise("queued", 0.5, 1) / 2).tolist())
        early, late = (self.column("queued")[:, part].mean(axis=1) for part in self._stretches)
        apart = np.diff([self.times[part].mean() for part in self._stretches])
        return mean_interval(((late - early) / (2 * self.rate * apart)).tolist())

    @property
    def is_growing(self) -> bool:
        """Whether the mean wait is seen to be still rising with the horizon."""
        return (self.exponent or 0) > _GROWING

    @functools.cached_property
    def exponent(self) -> float | None:
        """The power of T with which the mean wait grows from T/4 to T (Yang and Li, equation 6)."""
        if not (self.can_tell and self.shows_trend):
            return None
        waiting = self.column("waiting").mean(axis=0)
        if self.period is None:
            ends = self.sample_near(0.25), len(waiting) - 1
            times = [self.times[end] for end in ends]
            early, late = (
                np.trapezoid(waiting[: end + 1], self.times[: end + 1]) / self.times[end]
                for end in ends
            )
        else:
            times = [self.times[part].mean() for part in self._stretches]
            early, late = (waiting[part].mean() for part in self._stretches)
        if not waiting.any() or abs(late - early) < self._unseen_swing:
            return 0.0
        return math.log(late / early) / math.log(times[1] / times[0]) if early and late else None

    @property
    def _stretches(self) -> list[Bools]:
        """The samples of the same number of whole periods, before half time and at the end."""
        length = (self.period or 0) * (self._periods // 4)
        ends = (self.period or 0) * np.array([self._periods // 2, self._periods]) + 1e-6
        return [(self.times > end - length) & (self.times <= end) for end in ends]

    @property
    def _unseen_swing(self) -> float:
        """By how much a queue may rise and fall between samples that are too few for a period."""
        is_coarse = len(self.times) < _SAMPLES_TO_SEE_A_PERIOD * self._periods
        return self.rate * self.period if self.period and is_coarse else 0.0
