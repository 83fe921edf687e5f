"""How well one run keeps the promise to riders: in all, by time, by area and by length of trip."""

import math
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
import pyarrow as pa

from taxisim.base.arrays import Bools, Floats, Int32s, Int64s
from taxisim.base.errors import SettingError
from taxisim.base.wording import duration
from taxisim.config.agents import AgentsScenario
from taxisim.config.service import Service
from taxisim.config.stations import StationsScenario
from taxisim.model.activities import ACTIVITIES
from taxisim.model.clock import Clock
from taxisim.model.columns import ratio, ratios
from taxisim.model.interface import Model, SteadyState

HOUR = 3600.0
MAX_PERIODS = 10_000
OUTSIDE = "outside the zones"
"""The name of the area that the user's zones leave over."""

_REQUESTS, _IN_TIME, _ABANDONED, _WAITED, _WAITED_IN_VAIN, *_OF_WHEELCHAIRS = _SUMS = range(7)
_TRIP_LENGTHS = 60.0 * np.array([0, 2, 5, 10, 20, 40])
_FEWEST_IN_AN_AREA, _LATE_RIDERS_ALLOWED = 20, 3


class ServiceModel(Model, Protocol):
    """A model with single requests, for which `size` can find a fleet."""

    def busy_taxis(self, inputs: Any, scenario: Any) -> float:
        """The mean number of taxis that carry a rider, if nobody shares."""

    def steady_state(self, inputs: Any, scenario: Any) -> SteadyState: ...


@dataclass(frozen=True, eq=False)
class Areas:
    area_of: Int32s
    """The area of each place at which riders ask."""
    names: dict[str, pa.Array]
    """The columns that say which area is which. `area` is its name, and `judged_as` that of the
    areas that are judged together, or null if it lies outside the promise."""
    judged_as: Int32s
    """For each area, the number of those that it is judged with. -1 if they expect too few."""

    @property
    def judged_area_of(self) -> Int32s:
        """For each place, numbered from 0. -1 where no floor applies."""
        return self.judged_as[self.area_of]


def fewest_in_an_area(promise: Service) -> int:
    """The requests in a run that it takes to judge an area: its floor then allows 3 late ones."""
    needed = math.ceil(round(_LATE_RIDERS_ALLOWED / (1 - (promise.areas or 0)), 6))
    return max(_FEWEST_IN_AN_AREA, needed)


class ServiceTally:
    """Counts the requests made from the warm-up to the horizon. Times are in steps.

    Each request is entered by `ask`, and again by `pick_up` or `lose` if it ends in that way.
    `direct` is the time of its trip by the direct route.
    Without `areas` there are no tables, and only the share in time is counted.
    """

    def __init__(
        self, scenario: AgentsScenario | StationsScenario, clock: Clock, areas: Areas | None
    ) -> None:
        self.longest_wait = int(scenario.steps_within(scenario.service.wait))
        self._first, self._horizon = map(scenario.steps, (scenario.warmup, scenario.horizon))
        self._time_step, self._clock, self._areas = scenario.time_step, clock, areas
        self._requests = self._in_time = 0
        self._starts = _starts_by_table(scenario, clock) if areas else {}
        self._cuts = np.unique(np.concatenate([[self._first], *self._starts.values()]))
        self._marks = np.append(self._cuts[1:], self._horizon) if areas else np.empty(0, int)
        area_count = int(areas.area_of.max()) + 1 if areas else 0
        self._by_time = np.zeros((len(_SUMS), len(self._cuts)))
        self._by_area = np.zeros((len(_SUMS), area_count))
        self._by_length = np.zeros((len(_SUMS), len(_TRIP_LENGTHS)))
        self._taxi_steps = np.zeros((len(self._cuts) + 1, len(ACTIVITIES)))
        self._vacant_steps = np.zeros(area_count)
        self._marks_done = 0
        self.has_wheelchairs = False
        """Whether the tables count those riders apart too."""

    def ask(self, asked: Int32s, origin: Int32s, direct: Int32s) -> None:
        """Until more is known, each waits to the horizon."""
        counted = self._counts(asked)
        self._requests += int(np.count_nonzero(counted))
        if self._areas:
            self._add(asked, origin, direct, {_REQUESTS: 1.0, _WAITED: self._horizon - asked})

    def pick_up(
        self,
        asked: Int32s,
        origin: Int32s,
        direct: Int32s,
        pickup: Int32s,
        in_time: Bools | None = None,
    ) -> None:
        """`in_time` is for riders whom the wait alone does not judge."""
        in_time = pickup - asked <= self.longest_wait if in_time is None else in_time
        self._in_time += int(np.count_nonzero(in_time & self._counts(asked)))
        if self._areas:
            spared = np.maximum(self._horizon - pickup, 0)
            self._add(asked, origin, direct, {_IN_TIME: in_time, _WAITED: -spared})

    def lose(self, asked: Int32s, origin: Int32s, direct: Int32s, left: Int32s) -> None:
        """Riders who gave up or were refused before the horizon."""
        if self._areas:
            left = np.maximum(left, asked)
            sums = {_ABANDONED: 1.0, _WAITED: left - self._horizon, _WAITED_IN_VAIN: left - asked}
            self._add(asked, origin, direct, sums)

    def count_wheelchairs(
        self, asked: Int32s, origin: Int32s, direct: Int32s, requests: Any = 0, in_time: Any = 0
    ) -> None:
        """Of these riders, `requests` and `in_time` mark those in wheelchairs who are to count."""
        if self._areas:
            amounts = dict(zip(_OF_WHEELCHAIRS, (requests, in_time), strict=True))
            self._add(asked, origin, direct, amounts)

    def undecided_until(self, asked: Int32s) -> int:
        """The step from which none of these waiting riders can be in time."""
        counted = asked[self._counts(asked)]
        return int(counted.max()) + self.longest_wait + 1 if len(counted) else 0

    @property
    def next_mark(self) -> int | None:
        """The step at whose start `mark` has to be called."""
        return int(self._marks[self._marks_done]) if self._marks_done < len(self._marks) else None

    def mark(self, taxi_steps: Int64s, vacant_at: Int32s) -> None:
        """`taxi_steps` are by state since the warm-up; `vacant_at` is where vacant taxis are."""
        assert self._areas is not None
        steps = self._marks[self._marks_done] - self._cuts[self._marks_done]
        np.add.at(self._vacant_steps, self._areas.area_of[vacant_at], steps)
        self._marks_done += 1
        self._taxi_steps[self._marks_done] = taxi_steps

    @property
    def late_and_all(self) -> tuple[int, int]:
        """Of the requests that have been entered."""
        return self._requests - self._in_time, self._requests

    @property
    def summary(self) -> dict[str, float | None]:
        return {"share_in_time": ratio(self._in_time, self._requests)}

    @property
    def tables(self) -> dict[str, pa.Table]:
        if self._areas is None:
            return {}
        vacant = self._vacant_steps / (self._horizon - self._first)
        areas = pa.table({**self._areas.names, **self._columns(self._by_area), "vacant": vacant})
        ends = {"direct_from": _TRIP_LENGTHS, "direct_to": [*_TRIP_LENGTHS[1:], None]}
        lengths = pa.table(ends | self._columns(self._by_length))
        over_time = {name: self._over_time(at) for name, at in self._starts.items()}
        return over_time | {"areas": areas, "trip_lengths": lengths}

    def _counts(self, asked: Int32s) -> Bools:
        return (asked >= self._first) & (asked < self._horizon)

    def _add(self, asked: Int32s, origin: Int32s, direct: Int32s, amounts: dict[int, Any]) -> None:
        assert self._areas is not None
        counted = self._counts(asked)
        when = np.maximum(self._cuts.searchsorted(asked, side="right") - 1, 0)
        where = self._areas.area_of[origin]
        length = _TRIP_LENGTHS[1:].searchsorted(direct * self._time_step, side="right")
        for row, amount in amounts.items():
            weights = np.where(counted, amount, 0.0)
            np.add.at(self._by_time[row], when, weights)
            np.add.at(self._by_area[row], where, weights)
            np.add.at(self._by_length[row], length, weights)

    def _over_time(self, starts: Int64s) -> pa.Table:
        cuts, steps = self._cuts.searchsorted(starts), np.diff(starts, append=self._horizon)
        taxis = np.diff(self._taxi_steps[np.append(cuts, -1)], axis=0) / steps[:, None]
        return pa.table(
            {
                "time": starts * self._time_step,
                "time_of_day": self._clock.time_of_day(starts.astype(float) * self._time_step),
                "duration": steps * self._time_step,
                **self._columns(np.add.reduceat(self._by_time, cuts, axis=1)),
                **dict(zip(ACTIVITIES, taxis.T.copy(), strict=True)),
            }
        )

    def _columns(self, sums: Floats) -> dict[str, Any]:
        requests, in_time, abandoned, waited, in_vain = sums[: _OF_WHEELCHAIRS[0]]
        names = ("wheelchair_requests", "wheelchair_in_time") * self.has_wheelchairs

        def mean(totals: Floats, counts: Floats) -> pa.Array:
            return pa.array(ratios(totals, counts), mask=counts == 0)

        return {
            "requests": requests.astype(np.int64),
            "in_time": in_time.astype(np.int64),
            "abandoned": abandoned.astype(np.int64),
            "share_in_time": mean(in_time, requests),
            "mean_wait": mean(waited * self._time_step, requests),
            "mean_wait_served": mean((waited - in_vain) * self._time_step, requests - abandoned),
            **dict(zip(names, sums[_OF_WHEELCHAIRS].astype(np.int64), strict=False)),
        }


def _starts_by_table(
    scenario: AgentsScenario | StationsScenario, clock: Clock
) -> dict[str, Int64s]:
    starts = {"hours": clock.period_starts(HOUR, scenario)}
    if (every := scenario.service.every) is not None:
        if scenario.horizon > MAX_PERIODS * every:
            problem = (
                f"cuts the run of {duration(scenario.horizon)} into over {MAX_PERIODS:,} periods "
                f"of {duration(every)}. Take longer ones, as in `1 h`."
            )
            raise SettingError("service.every", problem)
        starts["periods"] = clock.period_starts(every, scenario)
    return starts
